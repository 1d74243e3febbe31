/** With light capture, the requests that Chrome has not reported are read from each frame's Resource Timing. */

import type { TabCall } from '../call/tab-call.ts';
import type { TimedRequest, take } from '../injected/resource-timing.ts';
import { LightCapture, TIMING_SCRIPT } from '../network/light-capture.ts';
import { NetworkCapture } from '../network/network-capture.ts';
import type { RequestRecord } from '../network/request-record.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import type { Frame, FrameDocument } from '../watcher/frame.ts';
import type { Watcher } from '../watcher/watcher.ts';
import { worldOf } from './scripts.ts';

const ANSWER_MS = 2000;
/** How far the page's time for a request may be from Chrome's. */
const SLACK_MS = 150;
const LOG_SLACK_MS = 2000;

const TYPE_OF_INITIATOR: Record<string, string> = {
  navigation: 'document',
  iframe: 'document',
  frame: 'document',
  fetch: 'fetch',
  xmlhttprequest: 'xhr',
  beacon: 'ping',
  script: 'script',
  img: 'image',
  image: 'image',
  audio: 'media',
  video: 'media',
};
const TYPE_OF_CONTENT: [RegExp, string][] = [
  [/javascript|\.m?js$/, 'script'],
  [/^text\/css|\.css$/, 'stylesheet'],
  [/^font\/|\.(woff2?|[ot]tf)$/, 'font'],
  [/^image\/|\.(png|jpe?g|gif|svg|webp|avif|ico)$/, 'image'],
];

function typeOf({ initiator, mime, url }: TimedRequest): string {
  const content = `${mime} ${url.replace(/[?#].*/s, '')}`;
  return TYPE_OF_INITIATOR[initiator] ?? TYPE_OF_CONTENT.find(([pattern]) => pattern.test(content))?.[1] ?? 'other';
}

export class ResourceTiming {
  /** Documents that made more requests than were kept. */
  readonly withGaps = new WeakSet<FrameDocument>();
  /** Records that an entry has been matched with, and the attachment in which that was. */
  private matched = new WeakSet<RequestRecord>();

  constructor(private readonly watcher: Watcher) {
    // A new attachment may get a new isolated world, which gives the page's entries again.
    watcher.events.on('connected', () => {
      this.matched = new WeakSet();
    });
  }

  /** Adds to the capture what it lacks. Resolves with false if a frame has not answered in time. */
  async read(withinMs = ANSWER_MS): Promise<boolean> {
    const { capture, blockers, frames } = this.watcher;
    if (capture === 'full') return true;
    if (blockers.current || !frames.top) return false;
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<false>((resolve) => {
      timer = setTimeout(resolve, withinMs, false);
    });
    const all = Promise.all(frames.within().map((frame) => this.readFrame(frame).catch(debugError)));
    return Promise.race([all.then(() => true), late]).finally(() => clearTimeout(timer));
  }

  private async readFrame(frame: Frame): Promise<void> {
    const { document, session } = frame;
    const { result } = await session.send('Runtime.evaluate', {
      expression: `JSON.stringify(${TIMING_SCRIPT}.take())`,
      contextId: await worldOf(frame),
    });
    if (typeof result.value !== 'string') return;
    const { requests, hasGaps } = JSON.parse(result.value) as ReturnType<typeof take>;
    if (hasGaps) this.withGaps.add(document);
    if (requests.length === 0) return;
    const network = this.watcher.part(NetworkCapture);
    const known = new Map<string, RequestRecord[]>();
    for (const record of network.requests.after()) {
      if (!known.get(record.url)?.push(record)) known.set(record.url, [record]);
    }
    for (const entry of requests.sort((a, b) => a.time - b.time)) {
      // A frame's document is listed by that frame, which knows more of it than its parent.
      if (!/^https?:/.test(entry.url) || /^i?frame$/.test(entry.initiator)) continue;
      if (entry.time <= network.clearedAt || this.isPrivate(entry)) continue;
      const url = entry.url.replace(/#.*/s, '');
      const isDocument = entry.initiator === 'navigation';
      const record = this.recordOf(entry, known.get(url) ?? [], isDocument ? document.loaderId : undefined);
      if (record?.unfollowed) Object.assign(record, this.outcomeOf(entry, url, record), { unfollowed: undefined });
      const type = typeOf(entry);
      this.matched.add(
        record ??
          network.addTimed({
            requestId: '',
            session,
            frameId: frame.id,
            loaderId: document.loaderId,
            time: entry.time,
            started: 0,
            method: /^(script|image|stylesheet|font|media)$/.test(type) ? 'GET' : '?',
            url,
            type,
            requestHeaders: {},
            protocol: entry.protocol || undefined,
            servedFrom: entry.isCached ? 'cache' : undefined,
            ...this.outcomeOf(entry, url),
          }),
      );
    }
    this.watcher.changed();
  }

  /** The record that the capture has of this request already. */
  private recordOf(entry: TimedRequest, sameUrl: RequestRecord[], loaderId?: string): RequestRecord | undefined {
    if (loaderId) return sameUrl.find((it) => it.type === 'document' && it.loaderId === loaderId);
    const distance = ({ time }: RequestRecord): number =>
      Math.min(Math.abs(time - entry.time), Math.abs(time - entry.timeFromOrigin));
    return sameUrl
      .filter((it) => it.type !== 'preflight' && !this.matched.has(it) && distance(it) <= SLACK_MS)
      .sort((a, b) => distance(a) - distance(b))[0];
  }

  private outcomeOf(entry: TimedRequest, url: string, known?: RequestRecord): Partial<RequestRecord> {
    const end = entry.time + entry.duration;
    const failures = this.watcher.part(LightCapture).failures.get(url) ?? [];
    const at = failures.findIndex(
      ({ time, status = entry.status }) =>
        time >= entry.time - SLACK_MS && time <= end + LOG_SLACK_MS && (!entry.status || status === entry.status),
    );
    const [failure] = at < 0 ? [] : failures.splice(at, 1);
    return {
      status: known?.status ?? (entry.status || failure?.status),
      error: failure?.error,
      mime: known?.mime ?? (entry.mime || undefined),
      size: entry.size || (entry.isCached ? 0 : undefined),
      duration: entry.duration,
      answeredAt: known?.answeredAt ?? end,
    };
  }

  /** Whether it began while the person had the tab. */
  private isPrivate({ time, timeFromOrigin }: TimedRequest): boolean {
    return this.watcher.privateSpans.some(([from, to]) => [time, timeFromOrigin].some((at) => at >= from && at <= to));
  }
}

/** For a command that looks back at the tab's requests. It does nothing with full capture. */
export async function catchUpOnRequests(call: TabCall): Promise<void> {
  const timing = call.watcher.part(ResourceTiming);
  if (!(await call.race(timing.read())))
    call.warn('capture is light, and the page or one of its frames does not answer, so requests may be missing');
  else if (
    call.watcher.capture === 'light' &&
    call.watcher.frames.within().some((it) => timing.withGaps.has(it.document))
  )
    call.warn('the page has made more requests than Resource Timing has kept, so some are missing');
}
