import { REF_MARK, REFS_PER_DOCUMENT } from '../marks.ts';
import { PageError } from '../page-error.ts';

/** Starts at a random multiple, so that a ref of one document means nothing in another. */
let last = (1 + Math.floor(Math.random() * 8e8)) * REFS_PER_DOCUMENT;
const refs = new WeakMap<Element, number>();
const elements = new Map<number, WeakRef<Element>>();
const collected = new FinalizationRegistry<number>((ref) => elements.delete(ref));

export function refOf(element: Element): number {
  let ref = refs.get(element);
  if (ref === undefined) {
    ref = ++last;
    refs.set(element, ref);
    elements.set(ref, new WeakRef(element));
    collected.register(element, ref);
  }
  return ref;
}

/** Stands for the ref in text. The host puts the public number in its place. */
export function refMark(element: Element): string {
  return `${REF_MARK}${refOf(element)}`;
}

export function liveElement(ref: number): Element | undefined {
  const element = elements.get(ref)?.deref();
  return element?.isConnected && element.ownerDocument === document ? element : undefined;
}

export function elementOf(ref: number): Element {
  const element = liveElement(ref);
  if (element) return element;
  throw new PageError('element_gone', 'the element has been removed from the page', 'run the command again');
}
