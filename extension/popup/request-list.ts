import type browser from 'webextension-polyfill';
import type { WorkerState } from '../popup-protocol.ts';
import { find } from './parts.ts';
import { RequestCard } from './request-card.ts';

const list = find(document, '#requests');
const cards = new Map<string, RequestCard>();
let isFirstRender = true;

export function renderRequests({ requests, attached }: WorkerState, tabs: browser.Tabs.Tab[]): void {
  const before = [...cards.keys()].join();
  const hadFocus = list.contains(document.activeElement);
  for (const [id, card] of cards) {
    if (requests.some((request) => request.id === id)) continue;
    card.element.remove();
    cards.delete(id);
  }
  const unattached = tabs.filter(({ id }) => !attached.some(({ tabId }) => tabId === id));
  for (const waiting of requests) {
    const card = cards.get(waiting.id) ?? new RequestCard(waiting);
    if (!cards.has(waiting.id)) list.append(card.element);
    cards.set(waiting.id, card);
    card.update(
      tabs.find(({ id }) => id === waiting.tabId),
      unattached,
    );
  }
  if (!isFirstRender && [...cards.keys()].join() !== before) for (const card of cards.values()) card.holdOffClicks();
  // The card and not its button, so that a stray Enter allows nothing.
  if (isFirstRender || (hadFocus && !list.contains(document.activeElement)))
    cards.values().next().value?.element.focus();
  isFirstRender = false;
}
