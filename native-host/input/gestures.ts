/** What each action does to one element, once. */

import type { Point } from '../injected/input/hit-test.ts';
import { pageIn } from '../page/elements/page-api.ts';
import { retryUntilActionable } from '../page/retry.ts';
import { badInput, codeOf, messageOf, TabwireError } from '../shared/protocol/errors.ts';
import { type Attempt, deliver } from './deliver.ts';
import { press } from './keyboard.ts';
import { clickAt, moveTo } from './mouse.ts';

const EFFECT_MS = 1000;
export const OVERTYPING = { guard: 'keys', caret: 'all' } as const;

/** Whether the page can no longer be asked how an action went: a dialog has opened, or it is being left. */
export function isOver({ call, effects }: Attempt): boolean {
  return Boolean(call.watcher.blockers.current) || effects.leaving;
}

/** Waits for an effect of input. Returns false if it has not come in time. */
export async function pollUntil(attempt: Attempt, check: () => Promise<boolean>, ms = EFFECT_MS): Promise<boolean> {
  for (const deadline = Date.now() + ms; !isOver(attempt) && !(await check()); await attempt.call.sleep(20))
    if (Date.now() > deadline) return false;
  return true;
}

/** The same action, on another element of the same widget. */
export function partOf(attempt: Attempt, ref: number): Attempt {
  return { ...attempt, found: { frame: attempt.found.frame, ref, visible: true } };
}

/** One of several inputs that make an action. It waits for its own element, and the earlier ones are never sent again. */
export async function step(attempt: Attempt, send: (attempt: Attempt) => Promise<void>): Promise<void> {
  const { call, effects, found } = attempt;
  const hadActed = effects.acted;
  const fresh = { ...found, prepared: undefined };
  try {
    await retryUntilActionable(call, (count) => send({ ...attempt, found: fresh, attempt: count }));
  } catch (error) {
    if (!hadActed || codeOf(error) !== 'element_gone') throw error;
    throw new TabwireError(
      'not_delivered',
      `the action broke off: ${messageOf(error)}`,
      'look at the page before trying again',
    );
  } finally {
    effects.acted ||= hadActed;
  }
}

export function overtype(attempt: Attempt, text: string): Promise<void> {
  const { call } = attempt;
  return deliver(attempt, OVERTYPING, () =>
    text ? call.send('Input.insertText', { text }) : press(call, 'Backspace'),
  );
}

export function click(attempt: Attempt): Promise<void> {
  return deliver(attempt, { guard: 'press' }, (point) => clickAt(attempt.call, point));
}

export function hover(attempt: Attempt, offset?: Point): Promise<void> {
  return deliver(attempt, { guard: 'move', allowDisabled: true, offset }, (point) => moveTo(attempt.call, point));
}

export async function focus({ call, effects, found }: Attempt): Promise<void> {
  await effects.cause(() => pageIn(call, found.frame).focus(found.ref));
}

export async function setChecked(attempt: Attempt, wanted: boolean): Promise<void> {
  const { call, found } = attempt;
  const page = pageIn(call, found.frame);
  const { ref, checked, isRadio } = await page.toggleOf(found.ref);
  found.ref = ref;
  if (checked === wanted) return;
  if (isRadio && !wanted)
    throw badInput(
      `${found.description} is a radio button, which cannot be unchecked`,
      'check another one of its group',
    );
  await click(attempt);
  let now = checked;
  const hasChanged = async (): Promise<boolean> => {
    now = (await page.toggleOf(ref)).checked;
    return now !== checked;
  };
  if (!(await pollUntil(attempt, hasChanged)))
    throw new TabwireError(
      'value_refused',
      `${found.description} was clicked, and is still ${wanted ? 'unchecked' : 'checked'}`,
      'the page undid the change',
    );
  // A mixed box goes to one state first, which may be the other.
  if (now !== wanted && !isOver(attempt)) await setChecked(attempt, wanted);
}
