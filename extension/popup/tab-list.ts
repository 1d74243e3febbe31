import browser from 'webextension-polyfill';
import type { WorkerState } from '../popup-protocol.ts';
import { readSettings } from '../settings.ts';
import { find, showText } from './parts.ts';
import { renderRequests } from './request-list.ts';
import { TabRow } from './tab-row.ts';

type Tab = browser.Tabs.Tab & { id: number };

const FILTER_FROM_TABS = 9;

const list = find(document, '#tabs');
const filter = find<HTMLInputElement>(document, '#filter');
const rows = new Map<number, TabRow>();
/** The tabs that were attached when the popup opened. Sorting by these keeps a row from moving under the pointer. */
let attachedAtOpen: Set<number> | undefined;
let renderCount = 0;
let hasFocused = false;

export async function renderTabs(state: WorkerState): Promise<void> {
  const turn = ++renderCount;
  const [all, here, settings] = await Promise.all([
    browser.tabs.query({}),
    browser.windows.getCurrent(),
    readSettings(),
  ]);
  if (turn !== renderCount) return;
  attachedAtOpen ??= new Set(state.attached.map(({ tabId }) => tabId));

  const tabs = all.filter(
    (tab): tab is Tab => tab.id !== undefined && !tab.url?.startsWith(browser.runtime.getURL('')),
  );
  const current = currentTab(tabs, here.id);
  const rank = (tab: Tab): number =>
    tab === current ? 0 : attachedAtOpen?.has(tab.id) ? 1 : tab.windowId === here.id ? 2 : 3;
  tabs.sort((a, b) => rank(a) - rank(b));

  for (const [tabId, row] of rows) {
    if (tabs.some(({ id }) => id === tabId)) continue;
    row.element.remove();
    rows.delete(tabId);
  }
  const wanted = filter.value.toLowerCase();
  for (const [at, tab] of tabs.entries()) {
    const row = rows.get(tab.id) ?? new TabRow(tab.id);
    rows.set(tab.id, row);
    const url = tab.url || tab.pendingUrl || '';
    const title = tab.title || url || 'Untitled';
    const attached = state.attached.find(({ tabId }) => tabId === tab.id);
    row.update({
      title,
      url,
      attached,
      settings,
      current: tab === current,
      hostConnected: state.host.state === 'connected',
    });
    row.element.hidden = !`${title} ${url}`.toLowerCase().includes(wanted);
    if (list.children[at] !== row.element) list.insertBefore(row.element, list.children[at] ?? null);
  }
  filter.hidden = tabs.length < FILTER_FROM_TABS && !wanted;
  const anyShown = [...rows.values()].some(({ element }) => !element.hidden);
  showText(find(document, '#empty'), anyShown ? undefined : wanted ? 'No tab matches.' : 'No other tabs are open.');
  // A request comes first. Attach cannot take the focus until the host has connected.
  renderRequests(state, tabs);
  hasFocused ||= document.activeElement !== document.body;
  if (!hasFocused && current) hasFocused = rows.get(current.id)?.focus() ?? false;
}

/** Where the popup is itself the active tab, the current one is the tab that the person came from. */
function currentTab(tabs: Tab[], windowId: number | undefined): Tab | undefined {
  return (
    tabs.find((tab) => tab.active && tab.windowId === windowId) ??
    tabs.toSorted((a, b) => (b.lastAccessed ?? 0) - (a.lastAccessed ?? 0))[0]
  );
}

export function onTabListChange(listener: () => void): void {
  const { onCreated, onUpdated, onRemoved, onActivated, onReplaced } = browser.tabs;
  for (const event of [onCreated, onUpdated, onRemoved, onActivated, onReplaced]) event.addListener(listener);
  filter.addEventListener('input', listener);
}
