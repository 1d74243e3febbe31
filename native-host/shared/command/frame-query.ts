/** Values of `--iframe` that say what to match, where a plain one may be a selector, a name or a part of a URL. */
import { badInput } from '../protocol/errors.ts';
import { text } from './fields.ts';

type FrameKey = 'url' | 'title' | 'id' | 'size';

export function frameQuery(by: FrameKey, value: string): string {
  return `iframe-${by}=${value}`;
}

export function readFrameQuery(given: string): { by: FrameKey; value: string } | undefined {
  const [, by, value = ''] = /^iframe-(url|title|id|size)=(.*)$/s.exec(given) ?? [];
  return by ? { by: by as FrameKey, value } : undefined;
}

/** Names a frame by as little of its address as tells it from the others, so that it is found after a reload too. */
export function lastingQuery(frame: { id: string; url: string }, frames: { url: string }[]): string {
  const part = [/^https?:\/\/[^/]+\//, /^https?:[^?#]+/, /^https?:.+/]
    .map((start) => start.exec(frame.url)?.[0])
    .find((start) => start && frames.filter(({ url }) => url.includes(start)).length === 1);
  return part ? frameQuery('url', part) : frameQuery('id', frame.id);
}

export const frameChoiceFields = {
  iframe: text('css or url', 'The frame; auto is the largest').optional(),
  iframeUrl: text('part', 'The frame with this in its address').optional(),
  iframeTitle: text('part', "The frame with this in its document's title").optional(),
};

/** The value of `--iframe` that these flags amount to. */
export function chosenFrame(input: { iframe?: string; iframeUrl?: string; iframeTitle?: string }): string | undefined {
  const { iframe, iframeUrl, iframeTitle } = input;
  if ([iframe, iframeUrl, iframeTitle].filter((given) => given !== undefined).length > 1)
    throw badInput('--iframe, --iframe-url and --iframe-title exclude each other', 'use one');
  if (iframeUrl !== undefined) return frameQuery('url', iframeUrl);
  return iframeTitle === undefined ? iframe : frameQuery('title', iframeTitle);
}
