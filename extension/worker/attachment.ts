import browser from 'webextension-polyfill';
import type { Consent } from '../../native-host/shared/protocol/consent.ts';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { messageOf } from '../../native-host/shared/protocol/errors.ts';
import { HANDED_OVER, TAKING_BACK } from '../../native-host/shared/protocol/person.ts';
import type {
  EndReason,
  Obstacle,
  TabInfo,
  TimeSpan,
  WatcherDetails,
  WatcherMemo,
} from '../../native-host/shared/protocol/relay.ts';
import { isOnSite } from '../../native-host/shared/text/sites.ts';
import { ERROR_PAGE_URL, ErrorPageEvents } from './blank-page.ts';
import { sendCommand } from './debugger.ts';
import { clearForeignFrames, foreignExtensionOf } from './foreign-frames.ts';
import { HeldInput } from './held-input.ts';
import type { Host } from './host-link.ts';
import {
  foreignFrameObstacle,
  obstacleAt,
  obstacleOfBlankPage,
  obstacleOfRefusal,
  obstacleOfTab,
} from './obstacles.ts';
import { Sessions } from './sessions.ts';
import { SiteLimit } from './site-limit.ts';

/** What outlives the service worker, until the browser closes. */
export interface AttachmentRecord {
  /** The tab's first id. Chrome gives a tab a new one when it replaces its contents. */
  lane: number;
  tabId: number;
  watcherId?: string;
  memo?: WatcherMemo;
  consent: Consent;
  /** Since when the person has had the tab for an `ask`. The debugger stays off it meanwhile. */
  handedOverAt?: number;
  /** When the person had it before. Chrome replays the logs of those times to the next debugger. */
  privateSpans?: TimeSpan[];
  /** The address that the person allowed a new tab to open. Even a read-only tab may go there, once. */
  firstUrl?: string;
}

export interface AttachmentOwner {
  changed(): void;
  end(attachment: Attachment, reason: EndReason): Promise<void>;
}

const RETRY_MS = 400;
const COMMIT_RETRY_MS = 50;
const COMMIT_RETRIES = 20;

export function infoOf(tab: browser.Tabs.Tab): TabInfo {
  const url = tab.url || tab.pendingUrl || '';
  return url === ERROR_PAGE_URL ? { title: '', url: 'about:blank' } : { title: tab.title ?? '', url };
}

/** A script could take the tab back to the popup's page, and the debugger might not leave in time. */
async function forgetOwnPages(tabId: number): Promise<void> {
  const { entries } = await sendCommand({ tabId }, 'Page.getNavigationHistory');
  if (entries.some(({ url }) => url.startsWith(browser.runtime.getURL(''))))
    await sendCommand({ tabId }, 'Page.resetNavigationHistory');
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
  mainFrameId?: string;
  /** The last other extension whose frame was seen to load. */
  foreignExtension?: string;
  /** A dialog that opened before the host had a watcher to hear of it. */
  earlyDialog?: object;
  readonly held = new HeldInput();
  readonly errorPage = new ErrorPageEvents();
  sessions = new Sessions(0);
  /** Set while the tab must stay on its site. */
  siteLimit?: SiteLimit;
  private over = false;
  private notBefore = 0;
  private reportedTo?: Host;
  private steps: Promise<unknown> = Promise.resolve();
  private retryTimer?: ReturnType<typeof setTimeout>;

  constructor(
    readonly record: AttachmentRecord,
    private readonly owner: AttachmentOwner,
  ) {}

  /** Puts the debugger on the tab, or says what is in the way. `early` is an attach that has been asked for already. */
  async attachDebugger(
    mayClear = true,
    early?: Promise<unknown>,
    commitRetries = COMMIT_RETRIES,
  ): Promise<Obstacle | undefined> {
    const { tabId, consent } = this.record;
    const tab = await browser.tabs.get(tabId);
    if (this.record.handedOverAt) return HANDED_OVER;
    // Where a navigation that led off the site will end is not known until it has.
    const obstacle =
      obstacleOfTab(tab, consent) ?? (tab.pendingUrl && this.obstacle?.kind === 'off_site' ? this.obstacle : undefined);
    if (obstacle) return obstacle;
    // A session left by an earlier worker or host would not announce its frames and contexts again.
    if (!early) await this.detachDebugger();
    try {
      await (early ?? chrome.debugger.attach({ tabId }, '1.3'));
      this.sessions = new Sessions(tabId);
      this.siteLimit = consent.site ? new SiteLimit(tabId, consent.site, this.sessions) : undefined;
      await forgetOwnPages(tabId);
      const { targetInfo } = await sendCommand({ tabId }, 'Target.getTargetInfo');
      this.mainFrameId = targetInfo.targetId;
      const moved = obstacleAt(targetInfo.url, consent) ?? (await obstacleOfBlankPage(tabId, targetInfo.url, consent));
      if (moved) await this.detachDebugger();
      this.live = !moved;
      return moved;
    } catch (error) {
      // Chrome says this while a navigation commits in another process, as a new popup's first one does.
      if (commitRetries > 0 && messageOf(error).includes('Not attached to an active page')) {
        await new Promise((resolve) => setTimeout(resolve, COMMIT_RETRY_MS));
        return this.attachDebugger(mayClear, early, commitRetries - 1);
      }
      await this.detachDebugger();
      if (!messageOf(error).includes('chrome-extension://'))
        return obstacleOfRefusal(infoOf(tab).url, messageOf(error));
      if (!mayClear || !(await clearForeignFrames(tabId)))
        return foreignFrameObstacle((await foreignExtensionOf(tabId)) ?? this.foreignExtension);
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS / 2));
      return this.attachDebugger(false);
    }
  }

  /** The tab is going to `url`. If that is out of bounds, the debugger leaves before anything of it is seen. */
  headingFor(url: string): void {
    const obstacle = this.live ? obstacleAt(url, this.record.consent) : undefined;
    if (!obstacle) return;
    this.live = false;
    this.report(obstacle);
    void this.inTurn(() => this.detachDebugger()).then(() => this.retrySoon());
  }

  /** Takes the debugger off the tab, so that nothing of what the person does there can be seen. */
  handOver(): Promise<void> {
    this.record.handedOverAt ??= Date.now();
    this.live = false;
    this.report(HANDED_OVER);
    this.owner.changed();
    return this.inTurn(() => this.detachDebugger());
  }

  takeBack(): Promise<void> {
    const { handedOverAt, privateSpans = [] } = this.record;
    if (!handedOverAt) return Promise.resolve();
    this.record.privateSpans = [...privateSpans, [handedOverAt, Date.now()]];
    this.record.handedOverAt = undefined;
    this.report(TAKING_BACK);
    return this.recover();
  }

  /** Nothing of another site reaches the host, not even its title. */
  shownInfo(tab: browser.Tabs.Tab): TabInfo {
    const info = infoOf(tab);
    return isOnSite(this.record.consent.site, info.url) ? info : { title: '', url: '' };
  }

  /** Asks `host` for a watcher, under the id that this tab had before. */
  register(host: Host, opener?: number): Promise<void> {
    return this.inTurn(async () => {
      if (this.host === host) return;
      const { lane, tabId, watcherId, memo, consent } = this.record;
      const tab = this.shownInfo(await browser.tabs.get(tabId));
      this.record.watcherId = (await host.call(lane, 'watch', { tab, id: watcherId, memo, opener, consent })).id;
      this.host = host;
      if (this.live) host.notify(lane, 'connected', { privateSpans: this.record.privateSpans });
      else void this.recover();
      if (this.live && this.earlyDialog)
        host.notify(lane, 'event', { method: 'Page.javascriptDialogOpening', params: this.earlyDialog });
      this.earlyDialog = undefined;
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
    // Chrome detaches as a foreign frame begins to load. Attached again before it has, the debugger could do nothing, not even leave.
    this.notBefore = Date.now() + RETRY_MS;
    this.retrySoon();
  }

  recover(): Promise<void> {
    return this.inTurn(async () => {
      clearTimeout(this.retryTimer);
      // A new session leaves behind the scripts, breakpoints and handles of the time before a limit changed.
      if ((this.live && this.siteLimit?.site === this.record.consent.site) || !this.host) return;
      if (Date.now() < this.notBefore) return this.retrySoon();
      const obstacle = await this.attachDebugger();
      // The tab may have been handed over during the attach.
      if (this.record.handedOverAt) this.live = false;
      this.report(obstacle);
      if (obstacle && !this.record.handedOverAt) this.retrySoon();
    }).catch(async () => {
      // A tab that is being discarded is missing for a moment, until its new id is announced.
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      if (await browser.tabs.get(this.record.tabId).catch(debugError)) this.retrySoon();
      else await this.owner.end(this, 'tab_closed');
    });
  }

  /** No event says that a foreign frame has gone, or that a navigation was given up, so the only way is to try. */
  private retrySoon(): void {
    clearTimeout(this.retryTimer);
    this.retryTimer = setTimeout(() => this.recover(), RETRY_MS);
  }

  async finish(reason: EndReason): Promise<void> {
    this.over = true;
    clearTimeout(this.retryTimer);
    const told = this.host;
    told?.notify(this.record.lane, 'ended', { reason });
    await this.steps;
    // The tab may have closed while the host was making its watcher.
    if (this.host !== told) this.host?.notify(this.record.lane, 'ended', { reason });
    await this.detachDebugger();
  }

  private report(given: Obstacle | undefined): void {
    const obstacle = this.record.handedOverAt ? HANDED_OVER : given;
    if (this.over || (obstacle && obstacle.cause === this.obstacle?.cause && this.reportedTo === this.host)) return;
    this.obstacle = obstacle;
    this.reportedTo = this.host;
    if (obstacle) this.host?.notify(this.record.lane, 'interrupted', obstacle);
    else this.host?.notify(this.record.lane, 'connected', { privateSpans: this.record.privateSpans });
    this.owner.changed();
  }

  private async detachDebugger(): Promise<void> {
    this.live = false;
    this.siteLimit?.frames.close();
    await this.held.letGo(this.record.tabId);
    await chrome.debugger.detach({ tabId: this.record.tabId }).catch(debugError);
  }

  private inTurn(step: () => Promise<void>): Promise<void> {
    const result = this.steps.then(() => (this.over ? undefined : step()));
    this.steps = result.catch(debugError);
    return result;
  }
}
