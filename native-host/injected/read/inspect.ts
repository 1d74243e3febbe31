/** What there is to know about one element. */

import { shorten } from '../../shared/text/layout.ts';
import { maskSource, maskText } from '../../shared/text/masking/masking.ts';
import { describe } from '../dom/describe.ts';
import { drawnEditorOf, isWindowed } from '../dom/editors.ts';
import { choiceBeside, fieldOf, segmentsOf } from '../dom/fields.ts';
import { nameOf } from '../dom/names.ts';
import { elementOf, refMark, refOf } from '../dom/refs.ts';
import { checkedState, isDisabled, isEditingHost, roleOf } from '../dom/roles.ts';
import { generateSelector } from '../dom/selector-generator.ts';
import { isSeen } from '../dom/shown.ts';
import { boxOf, isVisible, shadowOf, squeeze } from '../dom/tree.ts';
import { attributeValue, fieldValue } from '../dom/values.ts';
import { TABLES } from '../marks.ts';
import { PageError } from '../page-error.ts';
import { drawnShareOf } from './facts.ts';
import { readableText } from './markdown.ts';
import { readTable, type TableData } from './table.ts';

const orPage = (ref: number | undefined): Element => (ref === undefined ? document.documentElement : elementOf(ref));

export function textOf(ref: number | undefined, markdown: boolean, showValues = false): string {
  const main = ref === undefined && markdown ? document.querySelector('main,[role=main]') : undefined;
  return readableText(main ?? orPage(ref), markdown, showValues);
}

/** An attribute may hold a handler's code or a page's state as JSON. */
function shownAttribute(element: Element, name: string, showValues: boolean): string | null {
  const value = attributeValue(element, name, showValues);
  return value && !showValues ? maskText(maskSource(value)) : value;
}

function maskTree(root: Element | DocumentFragment): void {
  for (const element of [...(root instanceof Element ? [root] : []), ...root.querySelectorAll('*')]) {
    for (const attribute of element.attributes) {
      const shown = shownAttribute(element, attribute.name, false);
      if (shown !== attribute.value) attribute.value = shown ?? '';
    }
    if (element instanceof HTMLTemplateElement) maskTree(element.content);
    if (element.localName !== 'script') continue;
    // Through the text node, which Trusted Types do not guard.
    element.normalize();
    if (element.firstChild instanceof Text) element.firstChild.data = maskSource(element.firstChild.data);
  }
}

export function htmlOf(ref: number | undefined, showValues: boolean): string {
  // A copy in a document without a window loads nothing and runs nothing.
  const copy = document.implementation.createHTMLDocument().importNode(orPage(ref), true);
  if (!showValues) maskTree(copy);
  return copy.outerHTML;
}

export interface FieldState {
  ref: number;
  value: string;
  checked?: boolean | 'mixed';
  /** An editor may know more than it has drawn. */
  isEditor: boolean;
  partial: boolean;
}

export function currentValue(ref: number, showValues: boolean): FieldState {
  const field = fieldOf(elementOf(ref));
  const checked = checkedState(field);
  const segments = segmentsOf(field);
  const held = segments.length > 1 ? textAcross(segments) : heldValue(field, showValues);
  const value = checked === undefined ? held : checked === true ? (held ?? 'on') : checked || 'off';
  if (value === undefined)
    throw new PageError('wrong_element', `${describe(field)} is not a field`, 'read it with `tabwire text`');
  const isEditor = isEditingHost(field) || drawnEditorOf(field) !== undefined;
  return { ref: refOf(field), value, checked, isEditor, partial: isEditor && isWindowed(field) };
}

/** With the separators between them. */
function textAcross(segments: Element[]): string {
  const range = document.createRange();
  range.setStartBefore(segments[0] as Element);
  range.setEndAfter(segments.at(-1) as Element);
  return squeeze(String(range).replace(/\p{Cf}/gu, ''));
}

function heldValue(field: Element, showValues: boolean): string | undefined {
  return (
    fieldValue(field, showValues) ||
    (roleOf(field) === 'combobox' && choiceBeside(field)) ||
    fieldValue(field, showValues)
  );
}

/** The tables, lists and editors in an element that have drawn only a part of what they hold. */
export function partlyDrawnIn(ref: number | undefined): string[] {
  const root = orPage(ref);
  const selector = `${TABLES},textarea,[role=textbox],[contenteditable],[role=listbox]`;
  return [root, ...root.querySelectorAll(selector)].flatMap((element) => {
    const share = isSeen(element) && drawnShareOf(element, roleOf(element));
    return share ? `${describe(element)} (${share})` : [];
  });
}

export function attributeOf(ref: number, name: string, showValues: boolean): string | null {
  return shownAttribute(elementOf(ref), name, showValues);
}

export function tableOf(ref: number): TableData {
  return readTable(elementOf(ref));
}

function attributesOf(element: Element, showValues: boolean): Record<string, string> {
  return Object.fromEntries(
    element.getAttributeNames().map((name) => [name, shorten(shownAttribute(element, name, showValues) ?? '', 300)]),
  );
}

export function infoOf(ref: number, styleNames: string[], showValues: boolean) {
  const element = elementOf(ref);
  const { x, y, width, height } = boxOf(element);
  const style = getComputedStyle(element);
  return {
    ref: refMark(element),
    tag: element.localName,
    role: roleOf(element),
    name: nameOf(element),
    selector: generateSelector(element),
    visible: isVisible(element),
    disabled: isDisabled(element),
    box: { x, y, width, height },
    attributes: attributesOf(element, showValues),
    styles: Object.fromEntries(styleNames.map((name) => [name, style.getPropertyValue(name)])),
    childCount: element.childElementCount,
    html: shorten(htmlOf(ref, showValues), 2000),
  };
}

export function domTree(
  ref: number | undefined,
  maxDepth: number,
  maxNodes: number,
  showValues: boolean,
): { lines: string[]; cut: boolean } {
  const lines: string[] = [];
  let cut = false;
  const visit = (node: Node, depth: number): void => {
    const text = node instanceof Text ? squeeze(node.data) : '';
    if (!text && !(node instanceof Element || node instanceof ShadowRoot)) return;
    cut ||= lines.length >= maxNodes;
    if (cut) return;
    const attributes =
      node instanceof Element
        ? Object.entries(attributesOf(node, showValues)).map(
            ([name, value]) => ` ${name}=${JSON.stringify(shorten(value, 80))}`,
          )
        : [];
    const own =
      node instanceof Element
        ? `<${node.localName}${attributes.join('')}>`
        : text
          ? JSON.stringify(shorten(showValues ? text : maskText(text), 100))
          : '#shadow-root';
    const hidden = depth >= maxDepth || (node instanceof Element && node.matches('script,style'));
    const children = [...(node instanceof Element ? [shadowOf(node) ?? []].flat() : []), ...node.childNodes];
    lines.push(`${'  '.repeat(depth)}${own}${hidden && children.length > 0 ? ' …' : ''}`);
    if (!hidden) for (const child of children) visit(child, depth + 1);
  };
  visit(orPage(ref), 0);
  return { lines, cut };
}
