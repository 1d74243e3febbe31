import { requireOnSite } from '../call/consent.ts';
import type { TabCall } from '../call/tab-call.ts';
import { TabwireError } from '../shared/protocol/errors.ts';
import { indent, shorten } from '../shared/text/layout.ts';
import type { Frame } from '../watcher/frame.ts';
import { retryUntilActionable } from './retry.ts';

async function framesNamed(call: TabCall, wanted: string): Promise<Frame[]> {
  const { ifFrameAnswers, ownerOf, pageIn } = await import('./elements/page-api.ts');
  const frames = call.watcher.frames.within().slice(1);
  const isOwner = async (frame: Frame): Promise<boolean> => {
    const { parent, ref } = await ownerOf(call, frame);
    return pageIn(call, parent).matchesSelector(ref, wanted);
  };
  const selected = await Promise.all(frames.map((frame) => ifFrameAnswers(call, isOwner(frame))));
  const ways = [
    (_: Frame, at: number) => selected[at],
    ({ url, name }: Frame) => url === wanted || name === wanted,
    ({ url }: Frame) => url.includes(wanted),
  ];
  return ways.map((way) => frames.filter(way)).find((found) => found.length > 0) ?? [];
}

/** The frame that `--iframe` names, or the watcher's default frame, as things stand now. */
export async function currentFrame(call: TabCall, iframe: string | undefined): Promise<Frame> {
  const top = await call.topFrame();
  const wanted = iframe ?? call.watcher.memo.frame;
  if (wanted === undefined) return top;
  const found = await framesNamed(call, wanted);
  const [only] = found;
  // A new frame holds an empty stand-in until its document arrives.
  if (only && found.length === 1 && (only.url || !only.loading)) {
    if (only.url.startsWith('http')) requireOnSite(call.watcher.consent, only.url);
    return only;
  }
  const urls = (frames: Frame[]): string =>
    frames
      .slice(0, 10)
      .map(({ url }) => shorten(url, 120))
      .join('\n');
  if (found.length > 1) {
    throw new TabwireError(
      'ambiguous_frame',
      `${found.length} frames match ${JSON.stringify(wanted)}:\n${indent(urls(found))}`,
      'give a selector or a part of the URL that only one has',
    );
  }
  const hint =
    iframe === undefined
      ? 'it is the default frame; `tabwire extension select --page` goes back to the page'
      : '`tabwire page ls` lists the frames';
  throw new TabwireError('no_frame', `no frame matches ${JSON.stringify(wanted)}`, hint);
}

/** The same, with some patience for a frame that comes late. */
export function chooseFrame(call: TabCall, iframe: string | undefined): Promise<Frame> {
  return retryUntilActionable(call, () => currentFrame(call, iframe));
}
