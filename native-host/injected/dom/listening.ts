import { INTERACTIVE_ROLES, roleOf } from './roles.ts';
import { descendants } from './tree.ts';

/** Elements with a click listener of the page's own, as the host reports them. */
export const listening = new WeakSet<Node>();

let candidates: Element[] = [];

export function markListening(node: Node): void {
  listening.add(node);
}

/** The elements that a listener would give a ref. */
export function takeListenerCandidates(): Element[] {
  const matters = (element: Element): boolean =>
    !INTERACTIVE_ROLES.has(roleOf(element)) &&
    element.checkVisibility() &&
    !element.querySelector('a[href],button,input,select');
  candidates = descendants(document).filter(matters);
  return candidates;
}

export function markCandidates(positions: number[]): void {
  for (const at of positions) listening.add(candidates[at] as Element);
  candidates = [];
}
