/** What a snapshot says about an element, after its role and name. */

import { shorten } from '../../shared/text/layout.ts';
import { isWindowed } from '../dom/editors.ts';
import { choiceBeside } from '../dom/fields.ts';
import { isHeaderRow, missingRows, rowIndexOf, rowsOf } from '../dom/grids.ts';
import { checkedState } from '../dom/roles.ts';
import { scrollerAround } from '../dom/scrollers.ts';
import { squeeze } from '../dom/tree.ts';
import { fieldValue } from '../dom/values.ts';

export const LONGEST_VALUE = 200;
const LISTED_OPTIONS = 25;

/** As in `20 of 1000 rows`, for a table, a list or an editor that has drawn only a part of itself. */
export function drawnShareOf(element: Element, role: string): string | undefined {
  if (role === 'textbox') return isWindowed(element) ? 'partly drawn' : undefined;
  if (/^(listbox|list|feed)$/.test(role)) {
    const items = element.querySelectorAll(':scope > [aria-setsize], :scope > * > [aria-setsize]');
    const total = Number(items[0]?.getAttribute('aria-setsize'));
    return total > items.length ? `${items.length} of ${total} items` : undefined;
  }
  if (!/^(table|grid|treegrid)$/.test(role)) return undefined;
  // Most tables are plain ones, and asking each of their rows would cost a snapshot much of its time.
  const mayBeVirtual =
    !(element instanceof HTMLTableElement) ||
    element.hasAttribute('aria-rowcount') ||
    (element.rows.length < 200 && scrollerAround(element, 'y'));
  const rows = mayBeVirtual ? rowsOf(element) : [];
  const missing = rows.length > 0 ? missingRows(element, rows) : 0;
  if (missing === 0) return undefined;
  const drawn = new Set(rows.filter((row) => !isHeaderRow(row)).map((row) => rowIndexOf(row) || row)).size;
  return `${drawn} of ${element.hasAttribute('aria-rowcount') ? '' : 'about '}${drawn + missing} rows`;
}

export function cellFactsOf(cell: Element, role: string): string {
  if (!role.endsWith('header')) return cell.getAttribute('aria-checked') === 'true' ? ' [checked]' : '';
  const sort = cell.getAttribute('aria-sort');
  return sort && /^(ascending|descending|other)$/.test(sort) ? ` [sorted${sort === 'other' ? '' : ` ${sort}`}]` : '';
}

export function factsOf(element: Element, role: string, showValues: boolean): string {
  const aria = (name: string): string | null => element.getAttribute(`aria-${name}`);
  const checked = /check|radio|switch/.test(role) ? checkedState(element) : undefined;
  const expanded =
    element.localName === 'summary' ? String(element.parentElement?.hasAttribute('open')) : aria('expanded');
  const isInput = element instanceof HTMLInputElement;
  const states = [
    role === 'heading' && `level ${aria('level') ?? /^h(\d)$/.exec(element.localName)?.[1] ?? 2}`,
    isInput && /^(password|file|color|date|time|month|week)/.test(element.type) && element.type,
    checked && (checked === 'mixed' ? 'mixed' : 'checked'),
    (aria('disabled') === 'true' || element.matches(':disabled')) && 'disabled',
    expanded === 'true' ? 'expanded' : expanded === 'false' && 'collapsed',
    aria('selected') === 'true' && 'selected',
    aria('pressed') === 'true' && 'pressed',
    (aria('current') ?? 'false') !== 'false' && 'current',
    element.hasAttribute('required') && 'required',
    element.hasAttribute('readonly') && 'readonly',
    aria('invalid') === 'true' && 'invalid',
    drawnShareOf(element, role),
  ].filter(Boolean);
  const facts = states.length > 0 ? ` [${states.join(', ')}]` : '';
  if (element instanceof HTMLSelectElement) {
    const labels = (options: Iterable<HTMLOptionElement>): string[] =>
      [...options].map(({ label }) => JSON.stringify(squeeze(label)));
    const all = labels(element.options);
    const rest = all.length > LISTED_OPTIONS ? `, and ${all.length - LISTED_OPTIONS} more` : '';
    return `${facts} = ${labels(element.selectedOptions).join(', ') || '""'} (of ${all.slice(0, LISTED_OPTIONS).join(', ')}${rest})`;
  }
  const holdsValue =
    /^(textbox|searchbox|combobox|slider|spinbutton|progressbar|meter)$/.test(role) ||
    (isInput && element.type === 'file');
  const value = holdsValue && (fieldValue(element, showValues) || (role === 'combobox' && choiceBeside(element)));
  return value ? `${facts} = ${JSON.stringify(shorten(value, LONGEST_VALUE))}` : facts;
}

/** What an icon button is for, when its makers gave it no name. */
export function clueTo(element: Element, orClass: boolean): string {
  const inner = element.querySelector('[data-testid]');
  const clues = ['data-testid', 'name', 'href', 'id'].map((name) => element.getAttribute(name));
  const longestClass = orClass ? [...element.classList].sort((a, b) => b.length - a.length)[0] : undefined;
  const clue = squeeze(clues.find(Boolean) ?? inner?.getAttribute('data-testid') ?? longestClass ?? '');
  return clue && ` (${shorten(clue.replaceAll('"', ''), 40)})`;
}

/** A link's address, without the origin if that is the page's own. */
export function addressOf(element: Element): string {
  if (!(element instanceof HTMLAnchorElement || element instanceof HTMLAreaElement) || !element.href) return '';
  const { href, origin } = element;
  const isOwn = origin === location.origin && href.startsWith(`${origin}/`) && !href.startsWith(`${origin}//`);
  return ` → ${shorten(squeeze(isOwn ? href.slice(origin.length) : href), 500)}`;
}
