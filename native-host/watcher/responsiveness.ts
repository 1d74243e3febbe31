import { ignore, TabwireError } from '../wire/errors.ts';
import type { Watcher } from './watcher.ts';

/** Finds out whether a page that keeps a command waiting is stuck in a script. Nothing is asked of a page otherwise. */
export class Responsiveness {
  private probe?: { since: number; answered: Promise<unknown> };

  constructor(private readonly watcher: Watcher) {
    // A question to a document that has gone may never be answered.
    watcher.events.on('navigated', ({ parentId }) => {
      if (!parentId) this.probe = undefined;
    });
  }

  /** Asks the page a trivial question. Resolves when it has answered. */
  ask(): Promise<unknown> {
    if (this.probe) return this.probe.answered;
    const answered = (this.watcher.page?.send('Runtime.getIsolateId') ?? Promise.resolve()).catch(ignore);
    this.probe = { since: Date.now(), answered: answered.then(() => (this.probe = undefined)) };
    return this.probe.answered;
  }

  get isNavigating(): boolean {
    const { network, frames } = this.watcher;
    return [...network.open.values()].some(
      ({ type, status, frameId }) => type === 'document' && status === undefined && frameId === frames.top?.id,
    );
  }

  /** How long the question has been open. While a navigation waits for its server, Chrome holds back all questions. */
  get silentMs(): number {
    if (this.probe && (this.isNavigating || this.watcher.blockers.current)) this.probe.since = Date.now();
    return this.probe ? Date.now() - this.probe.since : 0;
  }

  error(): TabwireError {
    return new TabwireError(
      'tab_unresponsive',
      'the tab is not responding: a script is running without a pause',
      `\`tabwire reload ${this.watcher.id}\` ends that; to wait for it instead, pass --timeout`,
    );
  }
}
