/** Replaces a field's value in the way that its kind needs, and reads it back. */
import type { Reading } from '../injected/input/read-back.ts';
import { wholeTextOf } from '../page/elements/editor-text.ts';
import { pageIn } from '../page/elements/page-api.ts';
import { badInput, TabwireError } from '../shared/protocol/errors.ts';
import { select } from './choose.ts';
import { type Attempt, deliver, ready } from './deliver.ts';
import { fillSegments, fillSlider } from './fill-ranges.ts';
import { isOver, OVERTYPING, overtype, setChecked, step } from './gestures.ts';
import { keysOf, press, typeKeys } from './keyboard.ts';

const TOGGLE_WORDS = new Map([
  ...['true', 'on', 'yes', '1'].map((word) => [word, true] as const),
  ...['false', 'off', 'no', '0'].map((word) => [word, false] as const),
]);
/** Longer text is no input for a mask. */
const LONGEST_RETYPED = 100;

async function fillEditor(attempt: Attempt, value: string, isDrawn: boolean): Promise<void> {
  const { call, found } = attempt;
  const page = pageIn(call, found.frame);
  await deliver(attempt, OVERTYPING, async () => {
    // An editor keeps a selection of its own, and may have drawn only part of its text.
    await press(call, 'ControlOrMeta+a');
    if (!(await page.stillHasFocus(found.ref)))
      throw new TabwireError(
        'value_refused',
        `${found.description} lost the focus when its text was selected, so nothing was changed`,
        'take a `tabwire snapshot`, or use `tabwire type`',
      );
    if (isDrawn) await page.selectEditContext(found.ref);
    // A code editor indents what is typed and closes its brackets, but leaves a paste as it is.
    if (isDrawn && (await page.offerPaste(value)) && value) return;
    if (!isDrawn || !value) await press(call, 'Backspace');
    if (value) await call.send('Input.insertText', { text: value });
  });
}

function retype(attempt: Attempt, value: string): Promise<void> {
  const { call } = attempt;
  return step(attempt, (it) =>
    deliver(it, OVERTYPING, async () => {
      await press(call, 'Backspace');
      await typeKeys(call, keysOf(value));
    }),
  );
}

export async function fill(attempt: Attempt, given: string): Promise<void> {
  const { call, effects, found } = attempt;
  const page = pageIn(call, found.frame);
  const { ref, kind, before } = found.plan ?? (await page.planFill(found.ref, given));
  const value = given.replaceAll('\r\n', '\n');
  found.ref = ref;
  if (kind === 'select') return void (await select(attempt, [value]));
  if (kind === 'segments') return fillSegments(attempt, value);
  if (kind === 'slider') return fillSlider(attempt, value);
  if (kind === 'toggle') {
    const wanted = TOGGLE_WORDS.get(value.toLowerCase());
    if (wanted === undefined) throw badInput(`${found.description} takes true or false`, 'or use `tabwire check`');
    return setChecked(attempt, wanted);
  }
  const set = (text: string): Promise<unknown> =>
    effects.cause(() => page.setValue(ref, text).then(() => page.nextTask()));
  const readBack = async (text: string): Promise<Reading> =>
    isOver(attempt) ? { outcome: 'same', shown: '' } : page.readBack(ref, text, before ?? '', call.showValues);
  if (kind === 'set') await ready(attempt).then(() => set(value));
  else if (kind === 'typed') await overtype(attempt, value);
  else await fillEditor(attempt, value, kind === 'drawn editor');

  let reading = await readBack(value);
  // Some masks listen to keys alone.
  if (reading.outcome === 'different' && kind === 'typed' && value.length <= LONGEST_RETYPED && !value.includes('\n'))
    reading = await retype(attempt, value).then(() => readBack(value));
  if (reading.outcome === 'same' && kind.endsWith('editor') && value && !isOver(attempt)) {
    const whole = (await wholeTextOf(call, found.frame, ref))?.replace(/\s/g, '');
    if (whole !== undefined && whole !== value.replace(/\s/g, '')) reading.outcome = 'different';
  }
  if (reading.outcome === 'reformatted')
    call.warn(`the page reformatted the value: ${found.description} holds ${reading.shown}`);
  if (reading.outcome === 'gone')
    call.warn(`${found.description} was removed as it was filled, so its value could not be read back`);
  if (reading.outcome !== 'different') return;

  if (before !== undefined) await (kind === 'set' ? set(before) : step(attempt, (it) => overtype(it, before)));
  const isBack = before !== undefined && (await readBack(before)).outcome !== 'different';
  const state = isBack
    ? '; its old value is back'
    : kind.endsWith('editor')
      ? '; `tabwire keydown ControlOrMeta+z` undoes that'
      : '; its old value could not be put back';
  throw new TabwireError(
    'value_refused',
    `${found.description} holds ${reading.shown} after being filled${state}`,
    'the page changed or refused the value; try `tabwire type`',
  );
}
