import browser from 'webextension-polyfill';
import type { Consent } from '../../native-host/shared/protocol/consent.ts';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import type { EndReason } from '../../native-host/shared/protocol/relay.ts';
import { isOnSite, siteOf } from '../../native-host/shared/text/sites.ts';
import { changeSettings, originOf } from '../settings.ts';
import { Attachment, type AttachmentOwner, type AttachmentRecord, infoOf } from './attachment.ts';
import type { Host, HostLink } from './host-link.ts';
import { sessionRestored } from './self-update.ts';

/** Chrome lets a debugger answer only the dialogs that open after it has begun to listen, and a new page may open one at once. */
function attachAtOnce(tabId: number): Promise<void> {
  const attached = chrome.debugger.attach({ tabId }, '1.3');
  attached.catch(debugError);
  chrome.debugger.sendCommand({ tabId }, 'Page.enable').catch(debugError);
  return attached;
}

/** The tabs that the user has attached. Nothing else is reachable from the host. */
export class Attachments implements AttachmentOwner {
  /** Resolves once the tabs that an earlier run of the worker held are known again. */
  readonly loaded: Promise<void>;
  /** The limits of open tabs that have been detached. */
  former = new Map<number, Consent>();
  private readonly byTab = new Map<number, Attachment>();
  private host?: Host;

  constructor(
    private readonly link: HostLink,
    private readonly onChange: () => void,
  ) {
    // Session storage ends with the browser, and so does consent.
    const stored = sessionRestored.then(() => browser.storage.session.get(['attached', 'former']));
    this.loaded = stored.then(({ attached = [], former = [] }) => {
      this.former = new Map(former as [number, Consent][]);
      for (const record of attached as AttachmentRecord[]) this.byTab.set(record.tabId, new Attachment(record, this));
    });
  }

  all(): Attachment[] {
    return [...this.byTab.values()];
  }

  ofTab(tabId: number | undefined): Attachment | undefined {
    return tabId === undefined ? undefined : this.byTab.get(tabId);
  }

  ofLane(lane: number): Attachment {
    const attachment = this.all().find(({ record }) => record.lane === lane);
    if (attachment) return attachment;
    throw new TabwireError('not_attached', 'that tab is not attached', 'click Attach in the Tabwire popup');
  }

  /** A tab gets the limits of the one that opened it. */
  async attach(
    tabId: number,
    {
      opener,
      consent = opener?.record.consent ?? {},
      atOnce,
    }: { opener?: Attachment; consent?: Consent; atOnce?: boolean } = {},
  ): Promise<void> {
    if (this.byTab.has(tabId)) return;
    const host = this.link.require();
    const attachment = new Attachment({ lane: tabId, tabId, consent }, this);
    this.byTab.set(tabId, attachment);
    try {
      const obstacle = await attachment.attachDebugger(true, atOnce ? attachAtOnce(tabId) : undefined);
      if (obstacle) throw new TabwireError('cannot_attach', obstacle.cause, obstacle.hint);
      await attachment.register(host, opener?.record.lane);
    } catch (error) {
      const wasDetached = this.former.has(tabId);
      await this.end(attachment, 'detached');
      if (!wasDetached) this.former.delete(tabId);
      throw error;
    }
  }

  async rename(attachment: Attachment, id: string): Promise<void> {
    await this.link.require().call(attachment.record.lane, 'rename', { id });
    attachment.record.watcherId = id;
    this.changed();
  }

  async limit(attachment: Attachment, readOnly: boolean, stay: boolean, always: boolean): Promise<void> {
    const { record } = attachment;
    const { url } = infoOf(await browser.tabs.get(record.tabId));
    record.consent = { readOnly: readOnly || undefined, site: stay ? (record.consent.site ?? siteOf(url)) : undefined };
    // First, so that the limit holds for every frame by the time that the host shows it.
    await attachment.recover();
    await attachment.host?.call(record.lane, 'consented', record.consent);
    const origin = originOf(url);
    if (origin && isOnSite(record.consent.site, url)) {
      await changeSettings(({ alwaysAttach }) =>
        always ? Object.assign(alwaysAttach, { [origin]: record.consent }) : delete alwaysAttach[origin],
      );
    }
    this.changed();
  }

  async end(attachment: Attachment | undefined, reason: EndReason): Promise<void> {
    if (!attachment || this.byTab.get(attachment.record.tabId) !== attachment) return;
    this.byTab.delete(attachment.record.tabId);
    if (reason !== 'tab_closed') this.former.set(attachment.record.tabId, attachment.record.consent);
    this.changed();
    await attachment.finish(reason);
  }

  /** What session storage holds of the tabs. */
  stored(): Record<string, unknown> {
    return { attached: this.all().map(({ record }) => record), former: [...this.former].slice(-500) };
  }

  changed(): void {
    void browser.storage.session.set(this.stored());
    this.onChange();
  }

  /** Hands every tab to a newly connected host, or lets go of them while there is none. */
  async followHost(): Promise<void> {
    await this.loaded;
    const { host } = this.link;
    if (host === this.host) return;
    this.host = host;
    for (const attachment of this.all()) {
      if (host)
        attachment.register(host).catch((error) => {
          debugError(error);
          return this.endIfClosed(attachment);
        });
      else attachment.hostLost();
    }
  }

  listen(): void {
    const whenAttached = (tabId: number | undefined, action: (attachment: Attachment) => unknown): void => {
      void this.loaded.then(() => {
        const attachment = this.ofTab(tabId);
        return attachment && action(attachment);
      });
    };
    chrome.debugger.onDetach.addListener(({ tabId }, reason) =>
      whenAttached(tabId, (attachment) =>
        // Cancel is final. It takes the bar away for all tabs, so it also ends those that were waiting to return.
        reason === 'canceled_by_user' ? this.endAll('canceled_by_user') : attachment.debuggerLost(),
      ),
    );
    browser.webNavigation.onBeforeNavigate.addListener(({ tabId, frameId, url, ...rest }) => {
      if (frameId === 0 && (rest as { documentLifecycle?: string }).documentLifecycle !== 'prerender')
        this.ofTab(tabId)?.headingFor(url);
    });
    browser.tabs.onRemoved.addListener((tabId) => whenAttached(tabId, (it) => this.end(it, 'tab_closed')));
    browser.tabs.onUpdated.addListener((tabId, _change, tab) =>
      whenAttached(tabId, (attachment) => {
        attachment.host?.notify(attachment.record.lane, 'updated', attachment.shownInfo(tab));
        if (tab.discarded && attachment.live) attachment.debuggerLost();
        attachment.headingFor(infoOf(tab).url);
        return attachment.recover();
      }),
    );
    browser.tabs.onReplaced.addListener((addedId, removedId) =>
      this.loaded.then(() => this.replaced(addedId, removedId)),
    );
  }

  /** Chrome gives a tab a new id when it discards it or swaps in a prerendered page. Its limits go with it. */
  private replaced(addedId: number, removedId: number): void {
    const [attachment, limits] = [this.byTab.get(removedId), this.former.get(removedId)];
    if (limits) this.former.set(addedId, limits).delete(removedId);
    if (attachment) {
      this.byTab.set(addedId, attachment).delete(removedId);
      attachment.record.tabId = addedId;
    }
    if (limits || attachment) this.changed();
  }

  async endAll(reason: EndReason): Promise<void> {
    await Promise.all(this.all().map((attachment) => this.end(attachment, reason)));
  }

  private async endIfClosed(attachment: Attachment): Promise<void> {
    if (!(await browser.tabs.get(attachment.record.tabId).catch(debugError))) await this.end(attachment, 'tab_closed');
  }
}
