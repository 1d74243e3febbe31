import type { TabCall } from '../call/tab-call.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { ifFrameAnswers, pageIn } from './elements/page-api.ts';

/** Takes a picture while the fields that show a secret are painted black. */
export async function withSecretsCovered<T>(call: TabCall, capture: () => Promise<T>): Promise<T> {
  const frames = call.showValues ? [] : call.watcher.frames.within();
  call.defer(() => {
    for (const frame of frames) pageIn(call.forCleanup(), frame).uncoverSecrets().catch(debugError);
  });
  await Promise.all(
    frames.map((frame, at) => {
      const covered = pageIn(call, frame).coverSecrets();
      return at === 0 ? covered : ifFrameAnswers(call, covered);
    }),
  );
  return capture();
}
