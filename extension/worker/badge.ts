import browser from 'webextension-polyfill';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import type { AttachedTab } from '../popup-protocol.ts';

interface Badge {
  text: string;
  title: string;
  color: string;
}

const ON_COLOUR = '#0f766e';
const NONE: Badge = { text: '', title: 'Tabwire', color: ON_COLOUR };

/** What each tab shows. Every change makes the browser draw its toolbar again, so none is made needlessly. */
const shown = new Map<number, Badge>();

export function markAttachedTabs(attached: AttachedTab[]): void {
  for (const tabId of shown.keys()) {
    if (attached.some((tab) => tab.tabId === tabId)) continue;
    shown.delete(tabId);
    draw(tabId, NONE);
  }
  for (const { tabId, watcherId, interruption } of attached) {
    const badge = interruption
      ? { text: '!', title: `Tabwire: ${interruption}`, color: '#b45309' }
      : { text: 'ON', title: `Tabwire: attached as ${watcherId}`, color: ON_COLOUR };
    if (shown.get(tabId)?.title !== badge.title) draw(tabId, badge);
    shown.set(tabId, badge);
  }
}

/** Chrome clears a tab's badge when a new document arrives in it. */
export function keepBadges(): void {
  browser.tabs.onUpdated.addListener((tabId, { status }) => {
    const badge = shown.get(tabId);
    if (badge && status === 'loading') draw(tabId, badge);
  });
}

function draw(tabId: number, { text, title, color }: Badge): void {
  // The tab may have closed.
  Promise.all([
    browser.action.setBadgeBackgroundColor({ tabId, color }),
    browser.action.setBadgeText({ tabId, text }),
    browser.action.setTitle({ tabId, title }),
  ]).catch(debugError);
}
