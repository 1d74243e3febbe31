import { debugError } from '../shared/protocol/debug-log.ts';
import { TabwireError } from '../shared/protocol/errors.ts';
import type { Watcher } from './watcher.ts';

/** A browser that takes longer than this over a question of its own is busy, and may be what holds the page's answer. */
const BUSY_BROWSER_MS = 300;
const PING_EVERY_MS = 250;

interface Probe {
  /** Since when the page's silence has had no other explanation. */
  since: number;
  answered: Promise<unknown>;
  pingSent?: number;
  lastPing: number;
}

/** Finds out whether a page that keeps a command waiting is stuck in a script. Nothing is asked of a page otherwise. */
export class Responsiveness {
  private probe?: Probe;

  constructor(private readonly watcher: Watcher) {
    // A question to a document that has gone may never be answered.
    watcher.events.on('navigated', ({ parentId }) => {
      if (!parentId) this.probe = undefined;
    });
  }

  /** While a navigation waits for its server, Chrome holds back all questions. */
  get isNavigating(): boolean {
    return this.watcher.frames.top?.pendingRequestId !== undefined;
  }

  /** Asks the page a trivial question, unless one is open. Resolves when it has answered. */
  ask(): Promise<unknown> {
    if (this.probe) return this.probe.answered;
    const answered = (this.watcher.page?.send('Runtime.getIsolateId') ?? Promise.resolve())
      .catch(debugError)
      .then(() => {
        if (this.probe === probe) this.probe = undefined;
      });
    const probe = { since: Date.now(), answered, lastPing: Date.now() };
    this.probe = probe;
    return answered;
  }

  /** How long the page has been silent while the browser answered. Whoever waits for the page should look often. */
  silentMs(): number {
    const { probe } = this;
    if (!probe) return 0;
    const now = Date.now();
    if (this.isNavigating || this.watcher.blockers.current || now - (probe.pingSent ?? now) > BUSY_BROWSER_MS)
      probe.since = now;
    if (probe.pingSent === undefined && now - probe.lastPing >= PING_EVERY_MS) void this.pingBrowser(probe);
    return now - probe.since;
  }

  error(): TabwireError {
    return new TabwireError(
      'tab_unresponsive',
      'the tab is not responding: a script is running without a pause',
      `\`tabwire reload ${this.watcher.id}\` ends that; to wait for it instead, pass --timeout`,
    );
  }

  private async pingBrowser(probe: Probe): Promise<void> {
    const sent = Date.now();
    probe.pingSent = sent;
    await this.watcher.page?.send('Target.getTargetInfo').catch(debugError);
    probe.pingSent = undefined;
    probe.lastPing = Date.now();
    if (probe.lastPing - sent > BUSY_BROWSER_MS) probe.since = probe.lastPing;
  }
}
