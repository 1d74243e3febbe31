/** Walks the page into the few nodes that a reader needs. */

import { shorten } from '../../shared/text/layout.ts';
import { listening } from '../dom/listening.ts';
import { nameOf, SILENT_TAGS } from '../dom/names.ts';
import { checkedState, INTERACTIVE_ROLES, isEditingHost, NAMED_BY_CONTENT, roleOf } from '../dom/roles.ts';
import { childrenOf, squeeze } from '../dom/tree.ts';
import { fieldValue } from '../dom/values.ts';

export interface Item {
  element: Element;
  role: string;
  name: string;
  /** States and value, as they follow the ref. */
  facts: string;
  hasRef: boolean;
  /** Whether it, or anything in it, has a ref. */
  leadsToRef: boolean;
  children: Content[];
}
export type Content = Item | string;

/** Reading a computed property is slow, so those that are needed twice are kept. */
interface CachedStyle {
  style: CSSStyleDeclaration;
  shown: boolean;
  pointer: boolean;
}

const WRAPPER_ROLES = /^(generic|none|paragraph|rowgroup|document|code|term|definition|caption|separator)$/;
export const CELL_ROLES = /^(cell|gridcell|columnheader|rowheader)$/;
const CHILDLESS = /^(input|textarea|select|iframe|frame|svg|img|canvas|video|audio|object|progress|meter)$/;
const BREAK = '\0';
const LONGEST_VALUE = 200;
const LISTED_OPTIONS = 25;

function factsOf(element: Element, role: string, showValues: boolean): string {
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
  const value = holdsValue && fieldValue(element, showValues);
  return value ? `${facts} = ${JSON.stringify(shorten(value, LONGEST_VALUE))}` : facts;
}

/** What an icon button is for, when its makers gave it no name. */
function clueTo(element: Element): string {
  const inner = element.querySelector('[data-testid]');
  const clues = ['data-testid', 'name', 'href', 'id'].map((name) => element.getAttribute(name));
  const clue = squeeze(clues.find(Boolean) ?? inner?.getAttribute('data-testid') ?? '');
  return clue && ` (${shorten(clue.replaceAll('"', ''), 40)})`;
}

/** Joins runs of text, and leaves out text that only repeats the name of its parent or of a neighbour. */
function tidy(raw: Content[], parentName: string): Content[] {
  const joined: Content[] = [];
  let run = '';
  const endRun = (): void => {
    const text = run && squeeze(run);
    if (text) joined.push(text);
    run = '';
  };
  for (const part of raw) {
    if (typeof part === 'string' && part !== BREAK) run += part;
    else endRun();
    if (typeof part !== 'string') joined.push(part);
  }
  endRun();
  const labels = (part: Content | undefined, text: string): boolean =>
    typeof part === 'object' && part.name === text && !NAMED_BY_ITS_TEXT.test(part.role);
  return joined.filter(
    (part, at) =>
      typeof part !== 'string' ||
      !(part === parentName || labels(joined[at - 1], part) || labels(joined[at + 1], part)),
  );
}
const NAMED_BY_ITS_TEXT = /^(button|link|heading|clickable)$/;

export function outline(root: Element, showValues: boolean): Content[] {
  const inside = (
    element: Element,
    { style, shown, pointer }: CachedStyle,
    into: Content[],
    inControl: boolean,
  ): void => {
    if (CHILDLESS.test(element.localName) || isEditingHost(element) || style.contentVisibility === 'hidden') return;
    const shut = element instanceof HTMLDetailsElement && !element.open;
    const showsText = shown && !shut;
    for (const child of childrenOf(element)) {
      if (child instanceof Text && showsText) into.push(child.data);
      else if (child instanceof Element && (!shut || child.localName === 'summary'))
        visit(child, into, pointer, inControl);
    }
  };

  const visit = (element: Element, into: Content[], inPointer: boolean, inControl: boolean): void => {
    if (
      SILENT_TAGS.test(element.localName) ||
      element.getAttribute('aria-hidden') === 'true' ||
      element.hasAttribute('inert')
    )
      return;
    const style = getComputedStyle(element);
    const { display } = style;
    if (display === 'none') return;
    const look = { style, shown: style.visibility === 'visible', pointer: style.cursor === 'pointer' };
    let role = look.shown ? roleOf(element) : 'none';
    const isControl = INTERACTIVE_ROLES.has(role);
    const isLabel =
      element instanceof HTMLLabelElement && element.control?.checkVisibility({ visibilityProperty: true });
    const mayClick = !isControl && !inControl && !isLabel && look.shown && !/^(html|body)$/.test(element.localName);
    const looksClickable =
      mayClick &&
      ((look.pointer && !inPointer) || element.hasAttribute('onclick') || element.getAttribute('draggable') === 'true');
    const mayListen =
      mayClick &&
      (listening.has(element) || (element.hasAttribute('tabindex') && (element as HTMLElement).tabIndex >= 0));
    const gap =
      /^(inline|contents)/.test(display) && element.localName !== 'br' ? (display.includes('-') ? ' ' : '') : BREAK;
    const isWrapper = WRAPPER_ROLES.test(role);
    if (isWrapper && !looksClickable && !mayListen) {
      into.push(gap);
      inside(element, look, into, inControl);
      into.push(gap);
      return;
    }

    const raw: Content[] = [];
    inside(element, look, raw, inControl || (isControl && NAMED_BY_CONTENT.has(role)));
    const holdsRef = raw.some((part) => typeof part !== 'string' && part.leadsToRef);
    // A listener on something that holds controls is there for them.
    const hasRef = isControl || role === 'iframe' || looksClickable || (mayListen && !holdsRef);
    if (isWrapper && (!hasRef || (holdsRef && tidy(raw, '').length === 1))) {
      into.push(gap);
      for (const part of raw) into.push(part);
      into.push(gap);
      return;
    }
    let name = CELL_ROLES.test(role) || role === 'row' || role === 'listitem' ? '' : nameOf(element);
    if (role === 'heading' && holdsRef) name = '';
    let children = tidy(raw, name);
    if (NAMED_BY_CONTENT.has(role) && name)
      children = children.filter((part) => (typeof part === 'string' ? !name.includes(part) : part.leadsToRef));
    if (isWrapper) role = 'clickable';
    if (isWrapper && !name && typeof children[0] === 'string' && children[0].length <= LONGEST_VALUE)
      name = children.shift() as string;
    const facts = CELL_ROLES.test(role)
      ? ''
      : `${isControl && !name ? clueTo(element) : ''}${factsOf(element, role, showValues)}`;
    if (!hasRef && !name && !facts && children.length === 0 && !CELL_ROLES.test(role)) return;
    into.push({ element, role, name, facts, hasRef, leadsToRef: hasRef || holdsRef, children });
  };

  const top: Content[] = [];
  visit(root, top, false, false);
  return tidy(top, '');
}
