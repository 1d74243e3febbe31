/**
 * The page can change between the hit test and the input. The guard looks at where the input really lands, and
 * swallows it if that is the wrong place.
 */

import { openingTag } from '../dom/describe.ts';
import { contains, focusedElement } from '../dom/tree.ts';
import { delay } from '../timers.ts';
import { reaches } from './hit-test.ts';

export type InputKind = 'press' | 'move' | 'keys';
export type Verdict = { landed: 'right' } | { landed: 'wrong'; on: string } | { landed: 'nowhere' };

const EVENTS: Record<InputKind, string[]> = {
  press: ['pointerdown', 'mousedown', 'pointerup', 'mouseup', 'click', 'auxclick', 'dblclick', 'contextmenu'],
  move: ['pointermove'],
  keys: ['keydown', 'keypress', 'beforeinput', 'keyup'],
};
/** If the host dies in the middle of an action, the person's own input must not be swallowed for long. */
const LONGEST_GUARD_MS = 3000;

let current: { verdict: Verdict; listeners: AbortController } | undefined;

/** Without a target, any input that arrives in this document is astray. */
export function arm(kind: InputKind, target?: Element): void {
  disarm();
  const guard = { verdict: { landed: 'nowhere' } as Verdict, listeners: new AbortController() };
  const onInput = (event: Event): void => {
    if (!event.isTrusted) return;
    if (guard.verdict.landed === 'nowhere') {
      const seen = event.composedPath()[0] as Element;
      const hit = kind === 'keys' ? focusedElement() : seen;
      // From out here, whatever is in a closed root looks like its host.
      const inClosedRoot =
        kind !== 'keys' &&
        target &&
        contains(seen, target) &&
        !seen.shadowRoot &&
        !seen.contains(target) &&
        seen.getRootNode() !== target.getRootNode();
      guard.verdict =
        target && (inClosedRoot || reaches(hit, target))
          ? { landed: 'right' }
          : { landed: 'wrong', on: hit instanceof Element ? openingTag(hit) : 'the page' };
    }
    if (guard.verdict.landed !== 'wrong' || kind === 'move') return;
    event.preventDefault();
    event.stopImmediatePropagation();
  };
  for (const type of EVENTS[kind])
    addEventListener(type, onInput, { capture: true, passive: false, signal: guard.listeners.signal });
  void delay(LONGEST_GUARD_MS).then(() => guard.listeners.abort());
  current = guard;
}

/** Only notes whether input arrives anywhere in this document. Nothing is swallowed. */
export function watchFor(kind: InputKind): void {
  disarm();
  const guard = { verdict: { landed: 'nowhere' } as Verdict, listeners: new AbortController() };
  const onInput = ({ isTrusted }: Event): void => {
    if (isTrusted) guard.verdict = { landed: 'right' };
  };
  for (const type of EVENTS[kind]) addEventListener(type, onInput, { capture: true, signal: guard.listeners.signal });
  current = guard;
}

export function disarm(): Verdict {
  const verdict = current?.verdict ?? { landed: 'nowhere' };
  current?.listeners.abort();
  current = undefined;
  return verdict;
}

/** Lets what the input set off run: a form's submission and timers without a delay are tasks of their own. */
export function nextTask(): Promise<void> {
  return delay();
}

export async function verdict(): Promise<Verdict> {
  const result = disarm();
  await nextTask();
  return result;
}
