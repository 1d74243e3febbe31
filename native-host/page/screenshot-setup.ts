import type { TabCall } from '../call/tab-call.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { SHARED } from '../watcher/desired-state.ts';
import { ifFrameAnswers, pageIn } from './elements/page-api.ts';

export interface ScreenshotSetup {
  size?: [number, number];
  still?: boolean;
  mask?: string[];
}

/** Sets the page up for a picture. Returns the step that puts it back, which also runs if the call fails. */
export async function stagePage(
  call: TabCall,
  { size, still = false, mask = [] }: ScreenshotSetup,
): Promise<() => Promise<unknown>> {
  const { page, desired, frames } = call.watcher;
  const staged = still || mask.length > 0 ? frames.within() : [];
  let restored: Promise<unknown> | undefined;
  const restore = (): Promise<unknown> => {
    const resized = (): unknown =>
      size && page?.send('Emulation.clearDeviceMetricsOverride').then(() => desired.reapply(SHARED.size));
    restored ??= Promise.all([resized(), ...staged.map((frame) => pageIn(call.forCleanup(), frame).unstage())]).catch(
      debugError,
    );
    return restored;
  };
  call.defer(restore);
  await call.keepAwake();
  if (size)
    await call.send('Emulation.setDeviceMetricsOverride', {
      width: size[0],
      height: size[1],
      deviceScaleFactor: 1,
      mobile: false,
    });
  await Promise.all(
    staged.map((frame, at) =>
      at === 0 ? pageIn(call, frame).stage(still, mask) : ifFrameAnswers(call, pageIn(call, frame).stage(still, mask)),
    ),
  );
  return restore;
}
