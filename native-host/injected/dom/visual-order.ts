import { childrenOf } from './tree.ts';

const isElement = (node: Node): node is Element => node instanceof Element;
const isPlaced = (element: Element | undefined): boolean =>
  element !== undefined && getComputedStyle(element).position === 'absolute';

/** Top to bottom, and along the line for those that share one. Whatever overlaps keeps its order. */
function byPosition(elements: Element[], { direction }: CSSStyleDeclaration): Element[] {
  const boxes = new Map(elements.map((element) => [element, element.getBoundingClientRect()]));
  const drawn = elements.filter((element) => (boxes.get(element) as DOMRect).height > 0);
  const sorted = drawn.toSorted((first, second) => {
    const [a, b] = [boxes.get(first), boxes.get(second)] as [DOMRect, DOMRect];
    const down = Number(a.top >= b.bottom - 1) - Number(b.top >= a.bottom - 1);
    return down || (Number(a.left >= b.right - 1) - Number(b.left >= a.right - 1)) * (direction === 'rtl' ? -1 : 1);
  });
  let next = 0;
  return elements.map((element) =>
    (boxes.get(element) as DOMRect).height > 0 ? (sorted[next++] as Element) : element,
  );
}

/** The children in the order in which they are seen: flex and grid layout reorder them, and so do virtual lists. */
export function childrenAsSeen(parent: Element, style: CSSStyleDeclaration, display = style.display): Node[] {
  const children = childrenOf(parent);
  if (children.length < 2 || /^(inline$|table)/.test(display)) return children;
  const elements = children.filter(isElement);
  if (elements.length < 2 || children.some((child) => child instanceof Text && child.data.trim())) return children;
  if (display.endsWith('grid') || (isPlaced(elements[0]) && isPlaced(elements.at(-1))))
    return byPosition(elements, style);
  if (!display.endsWith('flex')) return children;
  const orders = new Map(elements.map((element) => [element, Number(getComputedStyle(element).order)]));
  const ordered = elements.sort((a, b) => (orders.get(a) as number) - (orders.get(b) as number));
  return style.flexDirection.endsWith('reverse') ? ordered.reverse() : ordered;
}

/** Sorts by an index such as `aria-rowindex`, if all have one. */
export function byAriaIndex<T>(items: T[], attribute: string, elementOf: (item: T) => Element | undefined): T[] {
  const indexOf = (item: T): number => Number(elementOf(item)?.getAttribute(attribute));
  return items.every((item) => indexOf(item) > 0) ? items.toSorted((a, b) => indexOf(a) - indexOf(b)) : items;
}
