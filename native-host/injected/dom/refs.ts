import { evictOldest } from '../../shared/protocol/evict.ts';
import { REF_MARK, REFS_PER_DOCUMENT } from '../marks.ts';
import { PageError } from '../page-error.ts';
import { oncePerTask } from '../timers.ts';

type Shown = [role: string, name: string, firstShown: number];

/** Starts at a random multiple, so that a ref of one document means nothing in another. */
let last = (1 + Math.floor(Math.random() * 8e8)) * REFS_PER_DOCUMENT;
const refs = new WeakMap<Element, number>();
const elements = new Map<number, WeakRef<Element>>();
const collected = new FinalizationRegistry<number>((ref) => elements.delete(ref));
const shownAs = new Map<number, Shown>();
/** The same for all that one snapshot or search has shown. */
const look = oncePerTask(() => performance.now());
const REMEMBERED_REFS = 20_000;
let detached: Element | undefined;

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

/** A page may open a file chooser with an input that it never adds to the document. */
export function keepDetached(element: Element): void {
  detached = element;
}

/** Notes what a ref was shown as, so that its successor can be named once it has gone. */
export function rememberShown(element: Element, role: string, name: string): void {
  const ref = refOf(element);
  evictOldest(shownAs.set(ref, [role, name, shownAs.get(ref)?.[2] ?? look()]), REMEMBERED_REFS);
}

export function lastShownAs(ref: number): Shown | undefined {
  return shownAs.get(ref);
}

/** Whether an element that is still there has been shown by the same role and name, in the same look at the page. */
export function hadTwin(ref: number): boolean {
  const own = shownAs.get(ref);
  return [...shownAs].some(
    ([other, it]) => liveElement(other) && it[0] === own?.[0] && it[1] === own[1] && it[2] <= own[2],
  );
}

export function liveElement(ref: number): Element | undefined {
  const element = elements.get(ref)?.deref();
  return (element?.isConnected || element === detached) && element?.ownerDocument === document ? element : undefined;
}

export function elementOf(ref: number): Element {
  const element = liveElement(ref);
  if (element) return element;
  throw new PageError('element_gone', 'the element has been removed from the page', 'run the command again');
}
