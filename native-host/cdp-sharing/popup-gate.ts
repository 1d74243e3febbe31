/** Keeps a tab's popups empty until the outside CDP clients have given them their routes and init scripts. */

import popupDelay from '../injected/popup-delay.ts?injected';
import { debugError } from '../shared/protocol/debug-log.ts';
import { StartScripts } from '../watcher/start-scripts.ts';
import type { Watcher } from '../watcher/watcher.ts';
import type { ClientRoutes } from './client-routes.ts';

export interface PopupClient {
  /** It has routes or init scripts, which it may want in a popup too. */
  readonly preparesPopups: boolean;
  /** It has told the page to run, which clients do when they have set it up. */
  readonly isSetUp: boolean;
  readonly routes: ClientRoutes;
}

/** How long a new popup, frame or worker waits for a client. */
export const SET_UP_MS = 5000;
const KEY = 'popup delay';

export class PopupGate {
  private readonly clients = new Set<PopupClient>();
  private isDelaying = false;
  private switching: Promise<void> = Promise.resolve();
  /** Set while this tab is a popup that the clients of its opener have yet to set up. */
  private pending?: { opener: PopupGate; timer: NodeJS.Timeout };

  constructor(private readonly watcher: Watcher) {
    watcher.events.on('opened', (popup) => this.isDelaying && popup.part(PopupGate).awaitClientsOf(this));
  }

  /** Returns the way to leave. */
  join(client: PopupClient): () => void {
    this.clients.add(client);
    return () => {
      this.clients.delete(client);
      void this.clientsChanged();
    };
  }

  /** Resolves when the page delays its popups, or no longer does, as the clients now need. */
  clientsChanged(): Promise<void> {
    const setUp = ({ clients }: PopupGate): number => [...clients].filter(({ isSetUp }) => isSetUp).length;
    if (this.pending && setUp(this) >= Math.max(1, setUp(this.pending.opener))) this.release(true).catch(debugError);
    const isNeeded = [...this.clients].some(({ preparesPopups }) => preparesPopups);
    if (isNeeded !== this.isDelaying) {
      this.isDelaying = isNeeded;
      this.switching = this.switching.then(() => (isNeeded ? this.startDelay() : this.stopDelay())).catch(debugError);
    }
    return this.switching;
  }

  async isWaiting(): Promise<boolean> {
    return this.pending !== undefined && (await this.inPage('isWaiting()').catch(debugError)) === true;
  }

  private awaitClientsOf(opener: PopupGate): void {
    this.pending = { opener, timer: setTimeout(() => this.release(false).catch(debugError), SET_UP_MS).unref() };
  }

  private async release(isInTime: boolean): Promise<void> {
    if (!this.pending) return;
    const { opener, timer } = this.pending;
    clearTimeout(timer);
    this.pending = undefined;
    const { url, waited } = (await this.inPage('release()')) as { url: string; waited: boolean };
    for (const { routes } of opener.clients) {
      if (!waited) routes.popupRanAhead(url);
      else if (!isInTime) routes.missed(url, 'Document', 'a client did not set the popup up in time');
    }
  }

  private startDelay(): Promise<void> {
    const source = `(${popupDelay}).start(${JSON.stringify(this.watcher.consent.site)})`;
    return this.watcher.part(StartScripts).add(KEY, source);
  }

  private async stopDelay(): Promise<void> {
    await this.watcher.part(StartScripts).remove(KEY);
    const frames = this.watcher.frames.within().filter(({ session, contextId }) => !session.id && contextId);
    await Promise.all(frames.map(({ contextId }) => this.inPage('stop()', contextId).catch(debugError)));
  }

  private async inPage(call: string, contextId?: number): Promise<unknown> {
    const expression = `(${popupDelay}).${call}`;
    const answer = await this.watcher.page?.send('Runtime.evaluate', { expression, contextId, returnByValue: true });
    return answer?.result.value;
  }
}
