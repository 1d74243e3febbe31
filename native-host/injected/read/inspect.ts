/** What there is to know about one element. */
import { shorten } from '../../shared/text/layout.ts';
import { maskSource, maskText } from '../../shared/text/masking/masking.ts';
import { describe } from '../dom/describe.ts';
import { nameOf } from '../dom/names.ts';
import { elementOf, refMark } from '../dom/refs.ts';
import { isDisabled, roleOf } from '../dom/roles.ts';
import { generateSelector } from '../dom/selector-generator.ts';
import { boxOf, isVisible, shadowOf, squeeze } from '../dom/tree.ts';
import { attributeValue, fieldValue } from '../dom/values.ts';
import { PageError } from '../page-error.ts';
import { readTable, type TableData } from './data.ts';
import { readableText } from './markdown.ts';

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

export function currentValue(ref: number, showValues: boolean): string {
  const element = elementOf(ref);
  const value = fieldValue((element instanceof HTMLLabelElement && element.control) || element, showValues);
  if (value !== undefined) return value;
  throw new PageError('wrong_element', `${describe(element)} is not a field`, 'read it with `tabwire text`');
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
