import browser from 'webextension-polyfill';
import { ignore } from '../../native-host/wire/errors.ts';
import type { AttachedTab } from '../popup-protocol.ts';

let marked = new Set<number>();

export function markAttachedTabs(attached: AttachedTab[]): void {
  const current = new Set(attached.map(({ tabId }) => tabId));
  for (const tabId of marked) if (!current.has(tabId)) setBadge(tabId, '', 'Tabwire');
  for (const { tabId, watcherId, interruption } of attached) {
    if (interruption) setBadge(tabId, '!', `Tabwire: ${interruption}`, '#b45309');
    else setBadge(tabId, 'ON', `Tabwire: attached as ${watcherId}`);
  }
  marked = current;
}

function setBadge(tabId: number, text: string, title: string, color = '#0f766e'): void {
  // The tab may have closed.
  Promise.all([
    browser.action.setBadgeText({ tabId, text }),
    browser.action.setBadgeBackgroundColor({ tabId, color }),
    browser.action.setTitle({ tabId, title }),
  ]).catch(ignore);
}
