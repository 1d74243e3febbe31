import type { Protocol } from 'devtools-protocol';
import { debugError } from '../shared/protocol/debug-log.ts';
import type { Watcher } from './watcher.ts';

type Request = Protocol.Page.StartScreencastRequest;

const KEY = 'screencast';
/** Makes the browser draw, and sends next to nothing. */
const SILENT: Request = { format: 'jpeg', maxWidth: 16, maxHeight: 16, everyNthFrame: 10_000 };

/**
 * A tab has one screencast, which its users share. While it runs, the browser draws even a hidden tab; without it, a
 * screenshot of a hidden tab waits for a frame that may never come.
 */
export class Screencast {
  private readonly holders = new Set<{ request?: Request }>();
  private running?: Request;

  constructor(private readonly watcher: Watcher) {
    watcher.cdp.on('Page.screencastFrame', ({ sessionId }, session) =>
      session.send('Page.screencastFrameAck', { sessionId }).catch(debugError),
    );
  }

  /** Without `request`, the holder wants no frames. Returns the function that lets go. */
  hold(request?: Request): () => void {
    const holder = { request };
    this.holders.add(holder);
    this.apply();
    return () => this.holders.delete(holder) && this.apply();
  }

  private apply(): void {
    const [best] = [...this.holders]
      .flatMap(({ request }) => request ?? [])
      .sort((a, b) => (b.quality ?? 0) - (a.quality ?? 0));
    const wanted = best ?? (this.holders.size > 0 ? SILENT : undefined);
    if (wanted === this.running) return;
    const { desired } = this.watcher;
    this.running = wanted;
    desired.unset(KEY, (session) => session.send('Page.stopScreencast')).catch(debugError);
    if (wanted) desired.set(KEY, 'page', (session) => session.send('Page.startScreencast', wanted)).catch(debugError);
  }
}
