import browser from 'webextension-polyfill';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { isOnSite } from '../../native-host/shared/text/sites.ts';
import type { Attachments } from './attachments.ts';

/**
 * Attaches the tabs that an attached tab opens. A tab's `openerTabId` would not do: Chrome also sets it on a tab that
 * the person opens with Ctrl+T.
 */
export function followOpenedTabs(attachments: Attachments): void {
  /** The last two active tabs of each window. */
  const active = new Map<number, number[]>();
  const activated = (windowId: number, tabId: number): void =>
    void active.set(windowId, [tabId, ...(active.get(windowId) ?? [])].slice(0, 2));
  void browser.tabs.query({ active: true }).then((tabs) => {
    for (const { windowId, id } of tabs)
      if (!active.has(windowId as number)) activated(windowId as number, id as number);
  });
  browser.tabs.onActivated.addListener(({ windowId, tabId }) => activated(windowId, tabId));

  /** The person cannot have clicked in a tab that was not in front, so the one that they were in gets the focus back. */
  async function giveFocusBack(tabId: number, openerId: number): Promise<void> {
    const [tab, opener] = await Promise.all([browser.tabs.get(tabId), browser.tabs.get(openerId)]);
    const before = active.get(opener.windowId as number)?.find((id) => id !== tabId);
    if (!tab.active || before === undefined || before === openerId) return;
    if (tab.windowId === opener.windowId) await browser.tabs.update(before, { active: true });
    else await browser.windows.update(opener.windowId as number, { focused: true });
  }

  browser.webNavigation.onCreatedNavigationTarget.addListener(async ({ sourceTabId, tabId, url }) => {
    await attachments.loaded;
    const opener = attachments.ofTab(sourceTabId);
    // A sign-in window is the person's as much as the tab that opened it. It counts as detached, even if always attached.
    if (opener?.record.handedOverAt) attachments.former.set(tabId, opener.record.consent);
    else if (opener)
      await Promise.all([
        isOnSite(opener.record.consent.site, url) &&
          attachments.attach(tabId, { opener, atOnce: /^(https?:|about:blank$)/.test(url) }).catch(debugError),
        giveFocusBack(tabId, sourceTabId).catch(debugError),
      ]);
  });
}
