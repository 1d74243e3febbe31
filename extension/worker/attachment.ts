import browser from 'webextension-polyfill';
import { ignore, messageOf } from '../../native-host/wire/errors.ts';
import type { EndReason, Obstacle, TabInfo, WatcherDetails, WatcherMemo } from '../../native-host/wire/relay.ts';
import { restrictionOf } from '../restrictions.ts';
import type { Host } from './host-link.ts';
import { obstacleOf } from './obstacles.ts';

/** What outlives the service worker, until the browser closes. */
export interface AttachmentRecord {
  /** The tab's first id. Chrome gives a tab a new one when it replaces its contents. */
  lane: number;
  tabId: number;
  watcherId?: string;
  memo?: WatcherMemo;
}

export interface AttachmentOwner {
  changed(): void;
  end(attachment: Attachment, reason: EndReason): Promise<void>;
}

const RETRY_MS = 400;

export function infoOf(tab: browser.Tabs.Tab): TabInfo {
  return { title: tab.title ?? '', url: tab.url || tab.pendingUrl || '' };
}

/** One tab that the user has attached. Keeps the debugger on it for as long as that consent stands. */
export class Attachment {
  obstacle?: Obstacle;
  /** The host that has a watcher for this tab. */
  host?: Host;
  /** Whether the debugger is on the tab. */
  live = false;
  details?: WatcherDetails;
  downloadUrls: string[] = [];
  private over = false;
  private reportedTo?: Host;
  private steps: Promise<unknown> = Promise.resolve();
  private retryTimer?: ReturnType<typeof setTimeout>;

  constructor(
    readonly record: AttachmentRecord,
    private readonly owner: AttachmentOwner,
  ) {}

  /** Puts the debugger on the tab, or says what is in the way. */
  async attachDebugger(): Promise<Obstacle | undefined> {
    const { tabId } = this.record;
    const { url } = infoOf(await browser.tabs.get(tabId));
    if (restrictionOf(url)) return obstacleOf(url, '');
    // A session left by an earlier worker or host would not announce its frames and contexts again.
    await this.detachDebugger();
    try {
      await chrome.debugger.attach({ tabId }, '1.3');
      this.live = true;
      return undefined;
    } catch (error) {
      return obstacleOf(url, messageOf(error));
    }
  }

  /** Asks `host` for a watcher, under the id that this tab had before. */
  register(host: Host, opener?: number): Promise<void> {
    return this.inTurn(async () => {
      if (this.host === host) return;
      const { lane, tabId, watcherId, memo } = this.record;
      const tab = infoOf(await browser.tabs.get(tabId));
      this.record.watcherId = (await host.call(lane, 'watch', { tab, id: watcherId, memo, opener })).id;
      this.host = host;
      if (this.live) host.notify(lane, 'connected', null);
      else void this.recover();
      this.owner.changed();
    });
  }

  /** Without a host, nothing would resume the frames and requests that the debugger pauses. */
  hostLost(): void {
    this.host = undefined;
    void this.inTurn(() => this.detachDebugger());
  }

  /** Chrome took the debugger away without the user asking for it. */
  debuggerLost(): void {
    this.live = false;
    this.report({ cause: 'Chrome detached the debugger', hint: 'try again in a moment' });
    void this.recover();
  }

  recover(): Promise<void> {
    return this.inTurn(async () => {
      clearTimeout(this.retryTimer);
      if (this.live || !this.host) return;
      const obstacle = await this.attachDebugger();
      this.report(obstacle);
      // No event says that a foreign frame has gone, so the only way to find out is to try.
      if (obstacle) this.retryTimer = setTimeout(() => this.recover(), RETRY_MS);
    }).catch(() => this.owner.end(this, 'tab_closed'));
  }

  async finish(reason: EndReason): Promise<void> {
    this.over = true;
    clearTimeout(this.retryTimer);
    this.host?.notify(this.record.lane, 'ended', { reason });
    await this.steps;
    await this.detachDebugger();
  }

  private report(obstacle: Obstacle | undefined): void {
    if (this.over || (obstacle && obstacle.cause === this.obstacle?.cause && this.reportedTo === this.host)) return;
    this.obstacle = obstacle;
    this.reportedTo = this.host;
    if (obstacle) this.host?.notify(this.record.lane, 'interrupted', obstacle);
    else this.host?.notify(this.record.lane, 'connected', null);
    this.owner.changed();
  }

  private async detachDebugger(): Promise<void> {
    this.live = false;
    await chrome.debugger.detach({ tabId: this.record.tabId }).catch(ignore);
  }

  private inTurn(step: () => Promise<void>): Promise<void> {
    const result = this.steps.then(() => (this.over ? undefined : step()));
    this.steps = result.catch(ignore);
    return result;
  }
}
