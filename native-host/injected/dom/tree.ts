/** The tree as it is rendered: through shadow roots and slots. */
import { PageError } from '../page-error.ts';
import type * as PasswordHistory from '../password-history.ts';

const HOSTABLE = /^(div|span|section|article|aside|header|footer|main|nav|p|blockquote|body|h[1-6])$/;
/** Up to this many possible hosts, all are asked about. Above it, only the likely ones. */
const FEW_HOSTS = 200;

const closedRoots = new WeakMap<Element, ShadowRoot>();
/** What each possible host looked like when the debugger last said that it had no closed root. */
const askedAbout = new WeakMap<Element, number>();

/** The start script leaves it in this world. The recorder's world has none. */
export function passwordHistory(): typeof PasswordHistory | undefined {
  const history = (globalThis as { tabwirePasswords?: typeof PasswordHistory }).tabwirePasswords;
  // An element of the page with this id would be found here too.
  return Object.hasOwn(globalThis, 'tabwirePasswords') ? history : undefined;
}

export function shadowOf(element: Element): ShadowRoot | undefined {
  return element.shadowRoot ?? closedRoots.get(element);
}

export function childrenOf(node: Node): Node[] {
  if (node instanceof HTMLSlotElement && node.assignedNodes().length > 0) return node.assignedNodes();
  const children: Node[] = [];
  const parent = (node instanceof Element && shadowOf(node)) || node;
  for (let child = parent.firstChild; child; child = child.nextSibling) children.push(child);
  return children;
}

export function parentOf(node: Node): Element | null {
  const { parentNode } = node;
  if (parentNode instanceof ShadowRoot) return parentNode.host;
  const slots = parentNode instanceof Element ? shadowOf(parentNode)?.querySelectorAll('slot') : undefined;
  return [...(slots ?? [])].find((slot) => slot.assignedNodes().includes(node)) ?? node.parentElement;
}

export function closest(start: Element | null, test: (element: Element) => boolean): Element | undefined {
  for (let element = start; element; element = parentOf(element)) if (test(element)) return element;
  return undefined;
}

export function contains(outer: Element, inner: Element | null): boolean {
  return closest(inner, (element) => element === outer) !== undefined;
}

/** The document's elements while a search runs, if it has no shadow trees. */
let flatTree: Element[] | undefined;

/** Lets a search that changes nothing walk the document once, and not for each of its steps. */
export function withOneWalk<T>(search: () => T): T {
  let isFlat = true;
  const all = descendants(document, (host) => {
    isFlat &&= !shadowOf(host);
    return undefined;
  });
  flatTree = isFlat ? all : undefined;
  try {
    return search();
  } finally {
    flatTree = undefined;
  }
}

export const hasShadowTrees = (): boolean => !flatTree && descendants(document).some(shadowOf);

/** Every element below `root`, in document order, shadow trees included. */
export function descendants(
  root: ParentNode,
  rootOf: (host: Element) => ShadowRoot | null | undefined = shadowOf,
): Element[] {
  if (flatTree && root === document) return [...flatTree];
  const found: Element[] = [];
  const visit = (scope: ParentNode | null | undefined): void => {
    if (!scope) return;
    const elements = scope.querySelectorAll('*');
    // A NodeList's iterator takes several times as long.
    for (let at = 0, { length } = elements; at < length; at++) {
      const element = elements[at] as Element;
      found.push(element);
      visit(rootOf(element));
    }
  };
  if (root instanceof Element) visit(rootOf(root));
  visit(root);
  return found;
}

export function focusedElement(): Element | null {
  let element = document.activeElement;
  while (element && shadowOf(element)?.activeElement) element = shadowOf(element)?.activeElement ?? null;
  return element;
}

/** Learns the closed roots around a node that the debugger has handed over. */
export function adoptRoots(node: Node): void {
  for (let root = node.getRootNode(); root instanceof ShadowRoot; root = root.host.getRootNode()) {
    // Reading the mode of one of the browser's own roots, as in an <input>, is not allowed.
    if (!canHost(root.host)) continue;
    if (!root.host.shadowRoot) closedRoots.set(root.host, root);
    passwordHistory()?.watchRoot(root);
  }
}

const canHost = ({ localName }: Element): boolean => localName.includes('-') || HOSTABLE.test(localName);
/** With what each looks like now. */
function unaskedHosts(): [host: Element, look: number][] {
  const possible = descendants(document).filter((element) => canHost(element) && (flatTree || !shadowOf(element)));
  const asksAll = possible.length <= FEW_HOSTS;
  const unasked: [Element, number][] = [];
  for (const element of possible) {
    const isCustom = element.localName.includes('-');
    if (!asksAll && !isCustom && (element.firstElementChild || element.textContent?.trim())) continue;
    const height = (element as HTMLElement).offsetHeight ?? 0;
    const look = isCustom && !element.matches(':defined') ? -1 - height : height;
    if ((asksAll || isCustom || height > 0) && askedAbout.get(element) !== look) unasked.push([element, look]);
  }
  return unasked;
}

/** Only the debugger can see a closed root. This returns the elements to ask it about. */
export function takeUnaskedHosts(): Element[] {
  const unasked = unaskedHosts();
  for (const [host, look] of unasked) askedAbout.set(host, look);
  return unasked.map(([host]) => host);
}

export function requireKnownRoots(): void {
  if (unaskedHosts().length > 0)
    throw new PageError('unknown_roots', 'the page may have closed shadow roots', 'try again');
}

export function isVisible(element: Element): boolean {
  if (element instanceof HTMLOptionElement && element.closest('select'))
    return isVisible(element.closest('select') as Element);
  if (!element.checkVisibility({ visibilityProperty: true })) {
    if (getComputedStyle(element).display !== 'contents') return false;
    return childrenOf(element).some((child) => (child instanceof Element ? isVisible(child) : boxOf(child).width > 0));
  }
  const { width, height } = element.getBoundingClientRect();
  return width > 0 && height > 0;
}

export function boxOf(node: Node): DOMRect {
  if (node instanceof Element) {
    const box = node.getBoundingClientRect();
    if (box.width > 0 || node.getClientRects().length > 0) return box;
  }
  const range = document.createRange();
  range.selectNodeContents(node);
  return range.getBoundingClientRect();
}

/** One line of text, without the control characters that mark refs and frames. */
export function squeeze(text: string): string {
  return text
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .replace(/[\u200b\u00ad]/g, '')
    .trim();
}
