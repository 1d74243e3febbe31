import { clock, plural, shorten } from '../shared/text/layout.ts';
import type { Frames } from './frames.ts';
import type { TabContext } from './tab-context.ts';

/** Where a new document of the tab begins in a capture. */
export interface PageLoad {
  url: string;
  loaderId: string;
  /** When it arrived, and the id of the newest item then. */
  time: number;
  arrivedAfter: number;
  /** Its items have higher ids. The request for a document is older than the arrival. */
  afterId: number;
}

/** A line between the items of a listing. It stands for `count` navigations with nothing shown between them. */
export interface NavigationMark {
  /** The index of the item that follows it. */
  at: number;
  url: string;
  time: number;
  count: number;
}

const KEPT = 200;

/** Divides a capture by the tab's documents. A change of address within one is no new page. */
export class PageLoads {
  private readonly all: PageLoad[] = [];

  constructor(
    watcher: TabContext & { frames: Frames },
    lastId: () => number,
    firstIdOf?: (loaderId: string) => number | undefined,
  ) {
    let known: string | undefined;
    let connectedAfter: number | undefined;
    const add = (url: string, loaderId: string, arrivedAfter: number): void => {
      const first = firstIdOf?.(loaderId) ?? 0;
      // A page from the back/forward cache was requested long ago.
      const afterId = first > (this.current?.arrivedAfter ?? 0) ? first - 1 : arrivedAfter;
      if (this.all.push({ url: url.slice(0, 2000), loaderId, time: Date.now(), arrivedAfter, afterId }) > KEPT)
        this.all.shift();
    };
    watcher.events.on('navigated', ({ parentId, url, document }, newDocument) => {
      if (parentId || !newDocument) return;
      [known, connectedAfter] = [document.loaderId, undefined];
      add(url, known, lastId());
    });
    // No event tells of a navigation that happened while the debugger was off the tab.
    watcher.events.on('connected', () => {
      connectedAfter = lastId();
    });
    watcher.events.on('change', () => {
      const { top } = watcher.frames;
      if (connectedAfter === undefined || !top?.url) return;
      if (known !== undefined && known !== top.document.loaderId) add(top.url, top.document.loaderId, connectedAfter);
      [known, connectedAfter] = [top.document.loaderId, undefined];
    });
  }

  /** Undefined while the tab shows the page that it was attached on. */
  get current(): PageLoad | undefined {
    return this.all.at(-1);
  }

  of(id: number): PageLoad | undefined {
    return this.all.findLast(({ afterId }) => afterId < id);
  }

  /** For a listing of the items with these ids. One that is all from the current page needs no marks. */
  marksAmong(ids: number[]): NavigationMark[] {
    const [first] = ids;
    if (first === undefined || this.of(first) === this.current) return [];
    const marks = new Map<number, NavigationMark>();
    const opening = this.of(first);
    for (const { afterId, url, time } of this.all.slice(opening ? this.all.indexOf(opening) : 0)) {
      const next = ids.findIndex((id) => id > afterId);
      const at = next < 0 ? ids.length : next;
      marks.set(at, { at, url, time, count: (marks.get(at)?.count ?? 0) + 1 });
    }
    return [...marks.values()];
  }
}

export function withMarks(rows: string[], marks: NavigationMark[] = []): string {
  const marked = [...rows];
  for (const { at, url, time, count } of marks.toReversed()) {
    const others = count > 1 ? `, after ${plural(count - 1, 'other navigation')}` : '';
    marked.splice(at, 0, `-- navigated to ${shorten(url, 200)} at ${clock(time)}${others}`);
  }
  return marked.join('\n');
}
