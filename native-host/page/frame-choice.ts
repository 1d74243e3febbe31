import type { TabCall } from '../commands/tab-call.ts';
import { text } from '../declare/fields.ts';
import type { Frame } from '../watcher/frames.ts';
import { TabwireError } from '../wire/errors.ts';

export const iframeField = {
  iframe: text('css or url', 'Work in this frame, named by a selector or part of its URL').optional(),
};

export async function chooseFrame(call: TabCall, iframe: string | undefined): Promise<Frame> {
  const top = await call.topFrame();
  if (iframe === undefined) return top;
  const found = call.watcher.frames.within().filter((frame) => frame !== top && frame.url.includes(iframe));
  if (found.length === 1) return found[0] as Frame;
  throw new TabwireError(
    'no_frame',
    `${found.length} frames match ${iframe}`,
    'give a part of its URL that only it has',
  );
}
