/** What each action does to one element, once. */

import { pageIn } from '../page/elements/page-api.ts';
import { badInput, TabwireError } from '../shared/protocol/errors.ts';
import { type Attempt, deliver, ready } from './deliver.ts';
import { parseChord, press } from './keyboard.ts';
import { clickAt, moveTo } from './mouse.ts';

const TOGGLE_WORDS: Record<string, boolean> = {
  true: true,
  on: true,
  yes: true,
  1: true,
  false: false,
  off: false,
  no: false,
  0: false,
};
const TOGGLE_WAIT_MS = 1000;
export const OVERTYPING = { guard: 'keys', caret: 'all' } as const;

export function click(attempt: Attempt): Promise<void> {
  return deliver(attempt, { guard: 'press' }, (point) => clickAt(attempt.call, point));
}

export function hover(attempt: Attempt): Promise<void> {
  return deliver(attempt, { guard: 'move', allowDisabled: true }, (point) => moveTo(attempt.call, point));
}

export async function focus({ call, effects, found }: Attempt): Promise<void> {
  await effects.cause(() => pageIn(call, found.frame).focus(found.ref));
}

export async function setChecked(attempt: Attempt, wanted: boolean): Promise<void> {
  const { call, effects, found } = attempt;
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
  for (
    const deadline = Date.now() + TOGGLE_WAIT_MS;
    !call.watcher.blockers.current && !effects.leaving;
    await call.sleep(20)
  ) {
    const now = (await page.toggleOf(ref)).checked;
    if (now === wanted) return;
    // A mixed box goes to one state first, which may be the other.
    if (checked === 'mixed' && now !== 'mixed') return setChecked(attempt, wanted);
    if (Date.now() > deadline)
      throw new TabwireError(
        'value_refused',
        `${found.description} was clicked, and is still ${wanted ? 'unchecked' : 'checked'}`,
        'the page undid the change',
      );
  }
}

export async function select(attempt: Attempt, wanted: string[]): Promise<string[]> {
  const { call, effects, found } = attempt;
  const page = pageIn(call, found.frame);
  const { ref, selected } = await page.selectOptions(found.ref, wanted, false);
  found.ref = ref;
  // Libraries hide the real <select> behind one of their own, so --force needs no place on the page.
  if (!attempt.force) await ready(attempt);
  await effects.cause(() => page.selectOptions(ref, wanted, true).then(() => page.nextTask()));
  return selected;
}

export async function fill(attempt: Attempt, value: string): Promise<void> {
  const { call, effects, found } = attempt;
  const page = pageIn(call, found.frame);
  const { ref, kind } = found.plan ?? (await page.planFill(found.ref, value));
  found.ref = ref;
  if (kind === 'select') return void (await select(attempt, [value]));
  if (kind === 'toggle') {
    const wanted = TOGGLE_WORDS[value.toLowerCase()];
    if (typeof wanted !== 'boolean')
      throw badInput(`${found.description} takes true or false`, 'or use `tabwire check`');
    return setChecked(attempt, wanted);
  }
  if (kind === 'set') {
    await ready(attempt);
    await effects.cause(() => page.setValue(ref, value).then(() => page.nextTask()));
  } else {
    await deliver(attempt, OVERTYPING, async () => {
      // An editor keeps a selection of its own, and may have drawn only part of its text.
      if (kind === 'editor') await press(call, parseChord('ControlOrMeta+a'));
      if (kind === 'editor' || !value) await press(call, parseChord('Backspace'));
      if (value) await call.send('Input.insertText', { text: value });
    });
  }
  if (call.watcher.blockers.current || effects.leaving) return;
  const reformatted = await page.confirmValue(ref, value.replaceAll('\r\n', '\n'), call.showValues);
  if (reformatted) call.warn(`the page reformatted the value: ${found.description} holds ${reformatted}`);
}
