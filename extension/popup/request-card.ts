import type browser from 'webextension-polyfill';
import { matchesTab } from '../../native-host/shared/protocol/person.ts';
import type { PersonRequest, TabQuery } from '../../native-host/shared/protocol/relay.ts';
import type { WaitingRequest } from '../popup-protocol.ts';
import { restrictionOf } from '../restrictions.ts';
import { askWorker, find, fromTemplate, shortAddress, showText } from './parts.ts';

type Tab = browser.Tabs.Tab;

/** A button that has just come under the pointer takes no click, which was meant for what was there before. */
const HOLD_OFF_MS = 600;

function wordsOf(request: PersonRequest): Record<'heading' | 'caption' | 'text' | 'note', string> {
  if (request.kind === 'ask')
    return {
      heading: 'The terminal asks you to take over',
      caption: 'Message from the terminal',
      text: request.message,
      note: 'Tabwire sees nothing of what you do in the tab. Come back here when you are done.',
    };
  if (request.kind === 'open')
    return {
      heading: `The terminal asks to open ${new URL(request.url).host || 'a page'}`,
      caption: 'Address from the terminal',
      text: request.url,
      note: 'It can then read and drive the new tab, with your logins.',
    };
  return {
    heading: 'The terminal asks for a tab',
    caption: 'Search from the terminal',
    text: [request.match, request.url, request.tab && `tab number ${request.tab}`].filter(Boolean).join(', '),
    note: 'It can then read and drive the tab that you allow, with your logins.',
  };
}

/** One request from the terminal. Its text is only ever set as text. */
export class RequestCard {
  readonly element = fromTemplate('request');
  private readonly rows = new Map<number, HTMLElement>();
  private holdTimer?: ReturnType<typeof setTimeout>;
  private hasListed = false;

  constructor(private readonly waiting: WaitingRequest) {
    const { element } = this;
    const { kind } = waiting.request;
    const { heading, caption, text, note } = wordsOf(waiting.request);
    element.ariaLabel = heading;
    showText(find(element, 'h2'), heading);
    showText(find(element, 'figcaption'), caption);
    // Marks that reverse the text around them could disguise an address.
    showText(
      find(element, 'blockquote'),
      text.replace(/[\u202a-\u202e\u2066-\u2069]/g, '').replace(/\s*\n\s*\n\s*/g, '\n\n'),
    );
    showText(find(element, '.note'), note);
    find(element, '.limits').hidden = kind === 'ask';
    find(element, 'ul').hidden = kind !== 'attach';
    showText(find(element, '.answers .agree'), { ask: 'Done', open: 'Allow', attach: undefined }[kind]);
    find(element, '.answers .agree').addEventListener('click', () => this.answer(true));
    find(element, '.decline').addEventListener('click', () => this.answer(false));
  }

  update(own: Tab | undefined, unattached: Tab[]): void {
    const { request } = this.waiting;
    find(this.element, '.about').hidden = !own;
    if (own) showText(find(this.element, '.about bdi'), `In the tab “${own.title || shortAddress(own.url ?? '')}”`);
    if (request.kind === 'attach') this.listCandidates(request, unattached);
  }

  holdOffClicks(): void {
    const disable = (disabled: boolean): void => {
      // Not `disabled`, which would take the keyboard's focus away.
      for (const button of this.element.querySelectorAll('.agree')) button.ariaDisabled = disabled ? 'true' : null;
    };
    disable(true);
    clearTimeout(this.holdTimer);
    this.holdTimer = setTimeout(() => {
      this.holdTimer = undefined;
      disable(false);
    }, HOLD_OFF_MS);
  }

  private listCandidates(query: TabQuery, unattached: Tab[]): void {
    const list = find(this.element, 'ul');
    const before = [...this.rows.keys()].join();
    const candidates = unattached
      .map(({ id, title = '', url = '' }) => ({ tab: id as number, title, url }))
      .filter((tab) => !restrictionOf(tab.url) && matchesTab(query, tab));
    for (const [tab, row] of this.rows) {
      if (candidates.some((it) => it.tab === tab)) continue;
      row.remove();
      this.rows.delete(tab);
    }
    for (const { tab, title, url } of candidates) {
      const row = this.rows.get(tab) ?? list.appendChild(fromTemplate('candidate-row'));
      if (!this.rows.has(tab)) find(row, 'button').addEventListener('click', () => this.answer(true, tab));
      this.rows.set(tab, row);
      showText(find(row, '.title'), title || url);
      showText(find(row, '.where'), shortAddress(url));
      find(row, 'button').ariaLabel = `Allow ${title || url}`;
    }
    find(this.element, '.limits').hidden = candidates.length === 0;
    showText(
      find(this.element, '.note'),
      candidates.length > 0 ? wordsOf(this.waiting.request).note : 'No tab matches. If you open one, it shows here.',
    );
    if (this.hasListed && [...this.rows.keys()].join() !== before) this.holdOffClicks();
    this.hasListed = true;
  }

  private async answer(agrees: boolean, tabId?: number): Promise<void> {
    if (agrees && this.holdTimer) return;
    const isOn = (name: string): boolean => find<HTMLInputElement>(this.element, `[name=${name}]`).checked;
    const choice = { tabId, readOnly: isOn('readOnly'), stay: isOn('stay') };
    showText(find(this.element, '.error'), await askWorker({ type: 'answer', id: this.waiting.id, agrees, ...choice }));
  }
}
