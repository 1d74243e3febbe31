/** Walks the page into the few nodes that a reader needs. */

import { drawnEditorOf, EDITOR_ROOTS, EDITOR_SURFACES } from '../dom/editors.ts';
import { rowIndexOf } from '../dom/grids.ts';
import { listening } from '../dom/listening.ts';
import { SILENT_TAGS } from '../dom/names.ts';
import { INTERACTIVE_ROLES, isEditingHost, NAMED_BY_CONTENT } from '../dom/roles.ts';
import { isLeftOut, shownNameOf, shownRoleOf } from '../dom/shown.ts';
import { squeeze } from '../dom/tree.ts';
import { byAriaIndex, childrenAsSeen } from '../dom/visual-order.ts';
import { addressOf, cellFactsOf, clueTo, factsOf, LONGEST_VALUE } from './facts.ts';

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
  display: string;
  shown: boolean;
  pointer: boolean;
}

const WRAPPER_ROLES =
  /^(generic|none|paragraph|rowgroup|document|code|term|definition|caption|separator|strong|emphasis|time|mark|subscript|superscript|insertion|deletion|section\w+)$/;
export const CELL_ROLES = /^(cell|gridcell|columnheader|rowheader)$/;
const CHILDLESS = /^(input|textarea|select|iframe|frame|img|canvas|video|audio|object|progress|meter)$/;
const NAMED_BY_ITS_TEXT = /^(button|link|heading|clickable)$/;
const BREAK = '\0';
const LARGEST_ICON_PX = 48;

const elementOf = (part: Content): Element | undefined => (typeof part === 'string' ? undefined : part.element);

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
    typeof part === 'object' &&
    ((part.name.replace(/ ?[:*]$/, '') === text.replace(/ ?[:*]$/, '') && !NAMED_BY_ITS_TEXT.test(part.role)) ||
      (part.role === 'combobox' && part.facts.endsWith(` = ${JSON.stringify(text)}`)));
  return joined.filter(
    (part, at) =>
      typeof part !== 'string' ||
      !(part === parentName || labels(joined[at - 1], part) || labels(joined[at + 1], part)),
  );
}

/** A grid may draw its rows in any order, and each in parts, one for its pinned columns. */
function inRowOrder(children: Content[]): Content[] {
  const rows = new Map<number, Item>();
  const others = children.filter((part) => {
    const index = typeof part !== 'string' && part.role === 'row' ? rowIndexOf(part.element) : 0;
    if (!index || typeof part === 'string') return true;
    const first = rows.get(index);
    const cells = byAriaIndex([...(first?.children ?? []), ...part.children], 'aria-colindex', elementOf);
    rows.set(index, { ...(first ?? part), children: cells, leadsToRef: part.leadsToRef || Boolean(first?.leadsToRef) });
    return false;
  });
  return [...[...rows].sort(([a], [b]) => a - b).map(([, row]) => row), ...others];
}

/** Icon buttons are often hidden from screen readers, who are given a shortcut. A pointer has only the icon. */
function isHiddenIconButton(element: Element): boolean {
  if (!(listening.has(element) || element.hasAttribute('onclick')) || element.textContent?.trim()) return false;
  const { width, height } = element.getBoundingClientRect();
  const { cursor, visibility } = getComputedStyle(element);
  const isIcon = width > 0 && height > 0 && Math.max(width, height) <= LARGEST_ICON_PX;
  return isIcon && cursor === 'pointer' && visibility === 'visible' && !element.hasAttribute('inert');
}

/** Scroll bars and the handles that resize a column listen to the mouse, and are nothing to click. */
function isFurniture(element: Element): boolean {
  const { width, height } = element.getBoundingClientRect();
  return (Math.min(width, height) < 8 && !element.textContent?.trim()) || element.closest(EDITOR_ROOTS) !== null;
}

interface OutlineOptions {
  urls?: boolean;
  skips?(element: Element, style: CSSStyleDeclaration): boolean;
}

export function outline(root: Element, showValues: boolean, { urls, skips }: OutlineOptions = {}): Content[] {
  // An editor's text is shown as the value of its input.
  const surfaces = new Set(
    [...root.querySelectorAll(EDITOR_SURFACES)].filter(
      (surface) => !surface.matches('[contenteditable=true]') && hasInput(surface),
    ),
  );

  const inside = (element: Element, look: CachedStyle, into: Content[], inControl: boolean): void => {
    const { style, display, shown, pointer } = look;
    if (CHILDLESS.test(element.localName) || isEditingHost(element) || style.contentVisibility === 'hidden') return;
    // A drawing is one picture, unless it has controls of its own.
    if (element.localName === 'svg' && !element.querySelector('a,[role=button],[role=link],[tabindex]')) return;
    const shut = element instanceof HTMLDetailsElement && !element.open;
    const showsText = shown && !shut;
    for (const child of childrenAsSeen(element, style, display)) {
      if (child instanceof Text && showsText) into.push(child.data);
      else if (child instanceof Element && (!shut || child.localName === 'summary'))
        visit(child, into, pointer, inControl);
    }
  };

  const visit = (element: Element, into: Content[], inPointer: boolean, inControl: boolean): void => {
    if (SILENT_TAGS.test(element.localName) || surfaces.has(element)) return;
    if (isLeftOut(element)) {
      if (inControl || !isHiddenIconButton(element)) return;
      const name = shownNameOf(element);
      const facts = name ? '' : clueTo(element, true);
      into.push({ element, role: 'clickable', name, facts, hasRef: true, leadsToRef: true, children: [] });
      return;
    }
    const style = getComputedStyle(element);
    const { display, cursor } = style;
    if (display === 'none' || skips?.(element, style)) return;
    const look = { style, display, shown: style.visibility === 'visible', pointer: cursor === 'pointer' };
    let role = look.shown ? shownRoleOf(element) : 'none';
    const isControl = INTERACTIVE_ROLES.has(role);
    const isLabel =
      element instanceof HTMLLabelElement && element.control?.checkVisibility({ visibilityProperty: true });
    const mayClick =
      !isControl &&
      !inControl &&
      !isLabel &&
      look.shown &&
      !/^(html|body)$/.test(element.localName) &&
      !(cursor.endsWith('-resize') && role !== 'separator');
    const isHandle =
      mayClick && /^(grab|move)$/.test(cursor) && getComputedStyle(element.parentElement ?? element).cursor !== cursor;
    const looksClickable =
      mayClick &&
      ((look.pointer && !inPointer) ||
        isHandle ||
        element.hasAttribute('onclick') ||
        element.getAttribute('draggable') === 'true');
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
    const isWidgetBox = (): boolean =>
      raw.some((part) => typeof part !== 'string' && /^(row|option|combobox)$/.test(part.role));
    const isNoise = (): boolean =>
      holdsRef ? tidy(raw, '').length === 1 || isWidgetBox() : !looksClickable && isFurniture(element);
    if (isWrapper && (!hasRef || (!isHandle && isNoise()))) {
      into.push(gap);
      for (const part of raw) into.push(part);
      into.push(gap);
      return;
    }
    const isCell = CELL_ROLES.test(role);
    let name = isCell || role === 'row' || role === 'listitem' ? '' : shownNameOf(element);
    if (role === 'heading' && holdsRef) name = '';
    let children = tidy(raw, name);
    if (NAMED_BY_CONTENT.has(role) && name)
      children = children.filter((part) => (typeof part === 'string' ? !name.includes(part) : part.leadsToRef));
    if (/^(table|grid|treegrid)$/.test(role)) children = inRowOrder(children);
    if (role === 'row') children = byAriaIndex(children, 'aria-colindex', elementOf);
    if (isWrapper) role = 'clickable';
    if (isWrapper && !name && typeof children[0] === 'string' && children[0].length <= LONGEST_VALUE)
      name = children.shift() as string;
    const needsClue = !name && (isControl || (isWrapper && (children.length === 0 || isHandle)));
    const facts = isCell
      ? cellFactsOf(element, role)
      : `${needsClue ? clueTo(element, isWrapper) : ''}${factsOf(element, role, showValues)}${urls ? addressOf(element) : ''}`;
    // Its value says the same.
    if (children.length === 1 && typeof children[0] === 'string' && facts.endsWith(` = ${JSON.stringify(children[0])}`))
      children = [];
    if (!hasRef && !name && !facts && children.length === 0 && !isCell) return;
    into.push({ element, role, name, facts, hasRef, leadsToRef: hasRef || holdsRef, children });
  };

  const top: Content[] = [];
  visit(root, top, false, false);
  return tidy(top, '');
}

function hasInput(surface: Element): boolean {
  const inputs = surface.closest(EDITOR_ROOTS)?.querySelectorAll('textarea,[role=textbox]') ?? [];
  return [...inputs].some((input) => drawnEditorOf(input)?.surface === surface);
}
