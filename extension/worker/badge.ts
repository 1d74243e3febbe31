import browser from 'webextension-polyfill';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import type { WorkerState } from '../popup-protocol.ts';

interface Badge {
  text: string;
  title: string;
  color: string;
}

const ON_COLOUR = '#0f766e';
const NONE: Badge = { text: '', title: 'Tabwire', color: ON_COLOUR };
const ASKING: Badge = { text: '?', title: 'Tabwire: the terminal is asking you something', color: '#6d28d9' };

/** What each tab shows. Every change makes the browser draw its toolbar again, so none is made needlessly. */
const shown = new Map<number, Badge>();
/** What every other tab shows. An earlier run of the worker may have left it. */
let elsewhere: Badge | undefined;

export function showBadges({ attached, requests }: WorkerState): void {
  const usual = requests.length > 0 ? ASKING : NONE;
  if (elsewhere !== usual) draw(undefined, usual);
  elsewhere = usual;
  for (const tabId of shown.keys()) {
    if (attached.some((tab) => tab.tabId === tabId)) continue;
    shown.delete(tabId);
    clear(tabId);
  }
  for (const { tabId, watcherId, interruption } of attached) {
    const own = interruption
      ? { text: '!', title: `Tabwire: ${interruption}`, color: '#b45309' }
      : { text: 'ON', title: `Tabwire: attached as ${watcherId}`, color: ON_COLOUR };
    const badge = usual === ASKING ? ASKING : own;
    if (shown.get(tabId)?.title !== badge.title) draw(tabId, badge);
    shown.set(tabId, badge);
  }
}

/** Chrome clears a tab's badge when a new document arrives in it. */
export function keepBadges(): void {
  browser.webNavigation.onCommitted.addListener(({ tabId, frameId }) => {
    const badge = shown.get(tabId);
    if (badge && frameId === 0) draw(tabId, badge);
  });
}

/** Without a text of its own, a tab shows that of all tabs. */
function clear(tabId: number): void {
  Promise.all([
    browser.action.setBadgeBackgroundColor({ tabId, color: ASKING.color }),
    browser.action.setBadgeText({ tabId, text: null }),
    browser.action.setTitle({ tabId, title: NONE.title }),
  ]).catch(debugError);
}

function draw(tabId: number | undefined, { text, title, color }: Badge): void {
  // The tab may have closed.
  Promise.all([
    browser.action.setBadgeBackgroundColor({ tabId, color }),
    browser.action.setBadgeText({ tabId, text }),
    browser.action.setTitle({ tabId, title }),
  ]).catch(debugError);
}
