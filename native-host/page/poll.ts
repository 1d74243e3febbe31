/** Runs a script again and again, for `eval --interval`. */

import { extname } from 'node:path';
import type { TabCall } from '../call/tab-call.ts';
import type { InputOf } from '../shared/command/command.ts';
import { duration, flag, integer, text } from '../shared/command/fields.ts';
import { badInput, codeOf, messageOf } from '../shared/protocol/errors.ts';
import { evaluate } from './evaluate.ts';
import { chooseFrame } from './frame-choice.ts';
import { retryUntilActionable } from './retry.ts';
import { isScript } from './user-script.ts';

export const pollFields = {
  interval: duration('Run it again after each such pause, and print each value').optional(),
  count: integer('n', 'Stop polling after so many runs', 1).optional(),
  until: text('js', 'Stop polling when this is truthy; it sees `result` and `iteration`').optional(),
  totalTimeout: duration('Stop polling after this long').optional(),
  rotate: flag('When polling, write each value to a numbered file beside --out'),
};

type PollInput = InputOf<typeof pollFields> & { out?: string; iframe?: string };

export interface Value {
  result?: unknown;
  isUndefined?: true;
  /** When polling: which run this is, from 1. */
  iteration?: number;
}

export interface Polled extends Value {
  path?: string;
  /** Whether `--until` came true. */
  matched?: boolean;
}

export const asValue = (result: unknown): Value =>
  result === undefined ? { result: null, isUndefined: true } : { result };

export function checkPolling({ interval, count, until, totalTimeout, rotate, out }: PollInput): void {
  const flags = { count, until, 'total-timeout': totalTimeout, rotate: rotate || undefined };
  const [name] = Object.entries(flags).find(([, value]) => value !== undefined) ?? [];
  if (name && interval === undefined) throw badInput(`--${name} needs --interval`, 'add --interval 250ms');
  if (rotate && (out ?? '-') === '-') throw badInput('--rotate needs a file', 'add --out values.json');
  if (until !== undefined && !isScript(`(${until}\n)`))
    throw badInput('--until is not a JavaScript expression', `for example: --until 'result === "ready"'`);
}

/** The condition runs in the page: in the host, it would give a remote caller the machine. */
async function holds(call: TabCall, { until, iframe }: PollInput, result: unknown, iteration: number) {
  const given = result === undefined ? 'undefined' : `JSON.parse(${JSON.stringify(JSON.stringify(result))})`;
  const script = `(async (result, iteration, exception, attempt) => !!(${until}\n))(${given}, ${iteration}, null, 1)`;
  try {
    return (
      (await retryUntilActionable(call, async () => evaluate(call, await chooseFrame(call, iframe), script))) === true
    );
  } catch (error) {
    if (codeOf(error) !== 'page_exception') throw error;
    throw badInput(
      `--until threw ${messageOf(error)}`,
      'guard against values that are not there yet, as with result?.x',
    );
  }
}

function save(call: TabCall, out: string, rotate: boolean | undefined, value: Value): Promise<string> {
  const line = `${JSON.stringify({ ok: true, ...value })}\n`;
  if (!rotate) return call.writeFile(out, line, { secret: true, append: value.iteration !== 1 });
  const extension = extname(out);
  const number = String(value.iteration).padStart(4, '0');
  return call.writeFile(`${out.slice(0, out.length - extension.length)}.${number}${extension}`, line, { secret: true });
}

/** The last value is the result, and the earlier ones are items. The time-out is that of each run. */
export async function poll(
  call: TabCall,
  input: PollInput,
  run: () => Promise<unknown>,
  emit: (item: Value & { ok: true }) => Promise<void>,
): Promise<Polled> {
  const { interval = 0, count, until, totalTimeout = Number.POSITIVE_INFINITY, rotate, out = '-' } = input;
  const end = Date.now() + totalTimeout;
  for (let iteration = 1; ; iteration++) {
    call.restartClock();
    const result = await retryUntilActionable(call, run);
    const value = { ...asValue(result), iteration };
    const path = out === '-' ? undefined : await save(call, out, rotate, value);
    const matched = until === undefined ? undefined : await holds(call, input, result, iteration);
    if (matched || iteration === count || Date.now() + interval >= end) {
      if (matched === false) call.warn('polling ended before --until came true');
      return path === undefined ? { ...value, matched } : { path, iteration, matched };
    }
    if (path === undefined) await call.untimed(emit({ ok: true, ...value }));
    await call.untimed(call.sleep(interval));
  }
}
