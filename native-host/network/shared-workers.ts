/** Chrome gives a tab's debugger no session for a shared worker. All that can be done is to notice one, and to say so. */

import type { TabCall } from '../call/tab-call.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { Emitter } from '../shared/protocol/emitter.ts';
import { evictOldest } from '../shared/protocol/evict.ts';
import { shorten } from '../shared/text/layout.ts';
import type { Frame } from '../watcher/frame.ts';
import type { Watcher } from '../watcher/watcher.ts';

interface Sighting {
  origin: string;
  url?: string;
  /** Whether the only sign is a worker's script that no session followed. */
  isGuess?: boolean;
}

const REMEMBERED = 100;
const SEARCH_MS = 1000;
const OBJECT_GROUP = 'shared-workers';

const originOf = (url: string): string => (URL.canParse(url) ? new URL(url).origin : 'null');

export class SharedWorkers {
  readonly events = new Emitter<{ seen: [] }>();
  /** Whether the page may have started one while nothing was listening. */
  missedStart = true;
  private readonly sightings = new Map<string, Sighting>();

  constructor(private readonly watcher: Watcher) {
    watcher.events.on('connected', () => {
      this.missedStart = true;
    });
    watcher.cdp.on('Page.frameNavigated', ({ frame, type }) => {
      if (!frame.parentId && type === 'Navigation') this.missedStart = watcher.capture === 'light';
    });
  }

  add(key: string, pageUrl: string, worker: Omit<Sighting, 'origin'> = {}): void {
    const origin = originOf(worker.url?.startsWith('http') ? worker.url : pageUrl);
    this.sightings.set(key, { origin, ...worker });
    evictOldest(this.sightings, REMEMBERED);
    this.events.emit('seen');
  }

  forget(key: string): void {
    this.sightings.delete(key);
  }

  /** A worker can outlive the document that started it, and the origin's next one then joins it without a sign. */
  warning(consequence: string): string | undefined {
    const origins = new Set(this.watcher.frames.within().map(({ url }) => originOf(url)));
    const near = [...this.sightings.values()].filter(({ origin }) => origins.has(origin));
    if (near.length === 0) return undefined;
    const url = near.findLast((it) => it.url)?.url;
    const uses = near.every(({ isGuess }) => isGuess) ? 'seems to use' : 'uses';
    return `this site ${uses} a shared worker${url ? ` (${shorten(url, 200)})` : ''}, which Chrome hides from a tab's debugger: ${consequence}`;
  }

  /** Finds a worker that was running already, which makes no request. It costs the page a garbage collection. */
  async search(): Promise<void> {
    this.missedStart = false;
    // One search for each process, as each collects the whole heap.
    const frames = this.watcher.frames.within().filter((frame) => frame.session !== this.parentSession(frame));
    await Promise.all(frames.map((frame) => this.searchIn(frame).catch(debugError)));
  }

  private parentSession({ parentId }: Frame): Frame['session'] | undefined {
    return this.watcher.frames.within().find(({ id }) => id === parentId)?.session;
  }

  private async searchIn({ session, url }: Frame): Promise<void> {
    const objectGroup = OBJECT_GROUP;
    try {
      const expression = 'globalThis.SharedWorker?.prototype';
      const { result } = await session.send('Runtime.evaluate', { expression, objectGroup, silent: true });
      if (!result.objectId) return;
      const { objects } = await session.send('Runtime.queryObjects', {
        prototypeObjectId: result.objectId,
        objectGroup,
      });
      if (objects.description !== 'Array(0)') this.add(originOf(url), url);
    } finally {
      await session.send('Runtime.releaseObjectGroup', { objectGroup });
    }
  }
}

/** The page is searched once for each attach, or on request. */
export async function warnOfSharedWorkers(call: TabCall, consequence: string, search = false): Promise<void> {
  const workers = call.watcher.part(SharedWorkers);
  const canAsk = call.watcher.page && !call.watcher.blockers.current;
  if ((search || workers.missedStart) && canAsk && !workers.warning(consequence))
    await call.within(SEARCH_MS, workers.search());
  const warning = workers.warning(consequence);
  if (warning) call.warn(warning);
}
