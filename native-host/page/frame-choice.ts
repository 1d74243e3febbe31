import { requireOnSite } from '../call/consent.ts';
import type { TabCall } from '../call/tab-call.ts';
import { frameQuery, lastingQuery, readFrameQuery } from '../shared/command/frame-query.ts';
import { TabwireError } from '../shared/protocol/errors.ts';
import { indent, shorten } from '../shared/text/layout.ts';
import { isOnSite } from '../shared/text/sites.ts';
import type { Frame } from '../watcher/frame.ts';
import { retryUntilActionable } from './retry.ts';
import { worldOf } from './scripts.ts';
import { readTitle } from './title.ts';

/** What each frame answers. One that is off the site to which the tab is kept is not asked. */
async function askEach<T>(
  call: TabCall,
  frames: Frame[],
  ask: (frame: Frame) => Promise<T>,
): Promise<(T | undefined)[]> {
  const { ifFrameAnswers } = await import('./elements/page-api.ts');
  const mayAsk = ({ url }: Frame): boolean => !url.startsWith('http') || isOnSite(call.watcher.consent.site, url);
  return Promise.all(frames.map((frame) => (mayAsk(frame) ? ifFrameAnswers(call, ask(frame)) : undefined)));
}

/** The page's own frames that have the largest area, if that is any. */
async function largestFrames(call: TabCall, all: Frame[]): Promise<Frame[]> {
  const frames = all.filter(({ parentId }) => parentId === call.watcher.frames.top?.id);
  const areas = await askEach(call, frames, async (frame) => {
    const params = { expression: 'innerWidth * innerHeight', contextId: await call.fromPage(worldOf(frame)) };
    return Number((await call.send('Runtime.evaluate', params, frame.session)).result.value);
  });
  const largest = Math.max(1, ...areas.map((area) => area ?? 0));
  return frames.filter((_, at) => areas[at] === largest);
}

async function framesNamed(call: TabCall, wanted: string): Promise<Frame[]> {
  const { ifFrameAnswers, ownerOf, pageIn } = await import('./elements/page-api.ts');
  const frames = call.watcher.frames.within().slice(1);
  const query = readFrameQuery(wanted);
  if (query?.by === 'id') return frames.filter(({ id }) => id === query.value);
  if (query?.by === 'url') return frames.filter(({ url }) => url.includes(query.value));
  if (query?.by === 'size') return largestFrames(call, frames);
  if (query) {
    const titles = await askEach(call, frames, (frame) => readTitle(call, frame));
    return frames.filter((_, at) => titles[at]?.toLowerCase().includes(query.value.toLowerCase()));
  }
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

/** For `--iframe auto`: the largest frame, by a name that will not pass to another when sizes change. */
export function nameLikeliestFrame(call: TabCall): Promise<string> {
  return retryUntilActionable(call, async () => {
    if ((await framesNamed(call, 'auto')).length > 0) return 'auto';
    return lastingQuery(await currentFrame(call, frameQuery('size', 'largest')), call.watcher.frames.within().slice(1));
  });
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
