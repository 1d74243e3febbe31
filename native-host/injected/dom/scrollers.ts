import { closest, descendants } from './tree.ts';

export type Axis = 'x' | 'y';

export const pageScroller = (): Element => document.scrollingElement ?? document.documentElement;

export function overflows(element: Element, axis: Axis): boolean {
  const hidden = axis === 'x' ? element.scrollWidth - element.clientWidth : element.scrollHeight - element.clientHeight;
  return hidden > 1;
}

/** Whether a person can scroll it. With `orClips`, also whether a script can, as virtual lists do. */
export function scrolls(element: Element, axis: Axis, orClips = false): boolean {
  if (element === document.documentElement || element === pageScroller() || !overflows(element, axis)) return false;
  // The body's overflow is the page's, unless the root has one of its own.
  if (element === document.body && getComputedStyle(document.documentElement).overflow === 'visible') return false;
  const overflow = getComputedStyle(element)[axis === 'x' ? 'overflowX' : 'overflowY'];
  return /auto|scroll/.test(overflow) || (orClips && overflow === 'hidden');
}

export function scrollerAround(element: Element | null, axis: Axis, orClips = false): Element | undefined {
  return closest(element, (it) => scrolls(it, axis, orClips));
}

/** The largest thing that scrolls in `root`, if it takes at least this share of the viewport. */
export function largestScroller(root: ParentNode, axis: Axis, share = 0): Element | undefined {
  const areaOf = ({ clientWidth, clientHeight }: Element): number => clientWidth * clientHeight;
  const all = descendants(root).filter((it) => scrolls(it, axis) && areaOf(it) > share * innerWidth * innerHeight);
  return all.filter((it) => it.checkVisibility({ visibilityProperty: true })).sort((a, b) => areaOf(b) - areaOf(a))[0];
}

/** Returns whether it moved. */
export function scrollAlong(scroller: Element, axis: Axis, to: number): boolean {
  const position = (): number => (axis === 'x' ? scroller.scrollLeft : scroller.scrollTop);
  const before = position();
  scroller.scrollTo({ [axis === 'x' ? 'left' : 'top']: to, behavior: 'instant' });
  return position() !== before;
}
