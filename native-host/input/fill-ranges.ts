/** Fills what says its value in `aria-valuenow`: the segments of a date or a time, and sliders. */
import type { Range } from '../injected/input/widgets.ts';
import { pageIn } from '../page/elements/page-api.ts';
import { TabwireError } from '../shared/protocol/errors.ts';
import { type Attempt, deliver, ready } from './deliver.ts';
import { isOver, OVERTYPING, partOf, pollUntil, step } from './gestures.ts';
import { keysOf, press, typeKeys } from './keyboard.ts';

const MOST_PRESSES = 1000;
const REDRAW_MS = 300;

const refusal = (message: string, hint: string): TabwireError => new TabwireError('value_refused', message, hint);
const isNumber = (text: string): boolean => /^-?\d+(\.\d+)?$/.test(text);

function checkBounds({ description, min = -Infinity, max = Infinity }: Range, value: string): void {
  if (isNumber(value) && (Number(value) < min || Number(value) > max))
    throw refusal(`${description} does not take ${value}`, `give a number from ${min} to ${max}`);
}

/** An ISO date goes to the segments in whatever order the page has them. */
function partsFor(segments: Range[], value: string): string[] {
  const parts = value.match(/\d+|\p{L}+/gu)?.filter((part) => part !== 'T') ?? [];
  const find = (name: RegExp, least: number, most: number): number =>
    segments.findIndex((it) => name.test(it.name) || (it.max !== undefined && it.max >= least && it.max <= most));
  const places = [find(/year/i, 1000, Infinity), find(/month/i, 12, 12), find(/day/i, 28, 31)];
  if (!/^\d{4}-\d\d-\d\d/.test(value) || places.toSorted().join() !== '0,1,2') return parts;
  return parts.map((part, at) => (at < 3 ? (parts[places.indexOf(at)] as string) : part));
}

function holds({ now, text }: Range, part: string): boolean {
  if (!part) return now === undefined && !/\d/.test(text);
  return isNumber(part) ? (now ?? Number(text)) === Number(part) : text.toLowerCase().startsWith(part.toLowerCase());
}

async function typeSegment(attempt: Attempt, { ref, max }: Range, part: string): Promise<void> {
  const { call } = attempt;
  // With all of its digits, a number is complete. A word is chosen by its first letter, and more would run on.
  const keys = keysOf(
    isNumber(part)
      ? part.padStart(String(max ?? '').length, '0')
      : /^[ap]m$/i.test(part)
        ? part.slice(0, 1)
        : part.slice(0, 3),
  );
  await step(partOf(attempt, ref), (it) =>
    deliver(it, OVERTYPING, () => (part ? typeKeys(call, keys) : press(call, 'Backspace'))),
  );
}

export async function fillSegments(attempt: Attempt, value: string): Promise<void> {
  const { call, found } = attempt;
  const page = pageIn(call, found.frame);
  const before = await page.segmentsIn(found.ref);
  const parts = !value ? before.map(() => '') : before.length === 1 ? [value] : partsFor(before, value);
  if (parts.length !== before.length)
    throw refusal(
      `${found.description} has ${before.length} parts`,
      `give ${before.map(({ name }) => name).join(', ')}, in that order`,
    );
  // The last day of a month depends on the month, which may change too.
  for (const [at, range] of before.entries())
    checkBounds(
      before.length > 1 && (range.max ?? 0) >= 28 && (range.max ?? 0) < 31 ? { ...range, max: 31 } : range,
      parts[at] as string,
    );
  const enter = async (wanted: string[]): Promise<boolean> => {
    for (const [at, part] of wanted.entries()) {
      const segment = isOver(attempt) ? undefined : (await page.segmentsIn(found.ref))[at];
      if (segment && !holds(segment, part)) await typeSegment(attempt, segment, part);
    }
    const isRight = async (): Promise<boolean> =>
      (await page.segmentsIn(found.ref)).every((it, at) => holds(it, wanted[at] ?? ''));
    return pollUntil(attempt, isRight, REDRAW_MS);
  };
  await ready(partOf(attempt, (before[0] as Range).ref));
  if (await enter(parts)) return;
  const shown = (await page.segmentsIn(found.ref)).map(({ text }) => text).join(' ');
  const isBack = await enter(before.map(({ now, text }) => (/^\d+$|^[ap]m$/i.test(text) ? text : String(now ?? ''))));
  throw refusal(
    `${found.description} holds ${JSON.stringify(shown)} after being filled; its old value ${isBack ? 'is back' : `was ${JSON.stringify(before.map(({ text }) => text).join(' '))}`}`,
    'the page changed or refused the value; try its picker',
  );
}

/** Arrow keys are the one way that every slider has to reach an exact value. */
export async function fillSlider(attempt: Attempt, value: string): Promise<void> {
  const { call, found } = attempt;
  const page = pageIn(call, found.frame);
  const range = await page.rangeOf(found.ref);
  const start = range.now;
  if (!isNumber(value) || start === undefined)
    throw refusal(
      `${found.description} ${start === undefined ? 'does not say its value' : 'takes a number'}`,
      'give a number, or move it with `tabwire drag` or `tabwire keydown`',
    );
  checkBounds(range, value);
  await ready(attempt);
  let now = start;
  const nudge = async (key: string): Promise<number> => {
    const from = now;
    await step(attempt, (it) => deliver(it, { guard: 'keys', caret: 'keep' }, () => press(call, key)));
    const hasMoved = async (): Promise<boolean> => {
      now = (await page.rangeOf(found.ref)).now ?? now;
      return now !== from;
    };
    await pollUntil(attempt, hasMoved, REDRAW_MS);
    return now - from;
  };
  const moveTo = async (goal: number): Promise<boolean> => {
    const isThere = (): boolean => Math.abs(goal - now) < 1e-9;
    // A vertical, mirrored or upside-down slider goes by other keys.
    const keys =
      goal > now
        ? ['ArrowRight', 'ArrowUp', 'ArrowLeft', 'ArrowDown']
        : ['ArrowLeft', 'ArrowDown', 'ArrowRight', 'ArrowUp'];
    const direction = Math.sign(goal - now);
    for (const key of keys) {
      const by = isThere() ? 0 : await nudge(key);
      if (Math.sign(by) !== direction) continue;
      const presses = Math.round((goal - now) / by);
      if (presses > MOST_PRESSES) return false;
      await attempt.effects.cause(async () => {
        for (let count = 1; count < presses; count++) await press(call, key);
      });
      now = (await page.rangeOf(found.ref)).now ?? now;
      for (let left = 3; left > 0 && !isThere() && Math.sign(goal - now) === direction; left--) await nudge(key);
      break;
    }
    return isThere();
  };
  if (await moveTo(Number(value))) return;
  const nearest = now;
  const isBack = await moveTo(start);
  throw refusal(
    `${found.description} stops at ${nearest}, not at ${value}; its old value ${isBack ? 'is back' : `was ${start}`}`,
    'give a value on its scale, or move it with `tabwire drag`',
  );
}
