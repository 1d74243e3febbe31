import { isDeepStrictEqual } from 'node:util';
import { defineCommand } from '../../call/define.ts';
import type { TabCall } from '../../call/tab-call.ts';
import { waitForNetworkIdle } from '../../network/idle.ts';
import { NAMING_KEYS, namesElement, wording } from '../../page/elements/element-input.ts';
import { findIfThere } from '../../page/elements/locate.ts';
import { pageIn } from '../../page/elements/page-api.ts';
import { evaluate, limited, valueText } from '../../page/evaluate.ts';
import { chooseFrame, currentFrame } from '../../page/frame-choice.ts';
import { ONE_TRY_MS, retryUntilActionable } from '../../page/retry.ts';
import { readScript, scriptFields } from '../../page/script-input.ts';
import { loadScript, setupFields } from '../../page/script-setup.ts';
import { readTitle } from '../../page/title.ts';
import { type ElementInput, elementFields } from '../../shared/command/element-fields.ts';
import { duration, flag, integer, text } from '../../shared/command/fields.ts';
import { badInput, codeOf, messageOf, TabwireError } from '../../shared/protocol/errors.ts';
import { plural, shorten } from '../../shared/text/layout.ts';
import { Pattern } from '../../shared/text/pattern.ts';
import { tryJson } from '../../shared/text/try-json.ts';

const QUIET_MS = 500;
/** With `--count`, tries are paced, so that a count stands for a time. */
const COUNTED_INTERVAL_MS = 250;
const LOOK = '`tabwire snapshot` shows what is there';

interface Conditions extends ElementInput {
  url?: string;
  title?: string;
  gone?: boolean;
}

const conditionFields = {
  url: text('pattern', 'The address has this in it, or matches this glob or /regex/').optional(),
  title: text('pattern', 'The same for the title').optional(),
  gone: flag('The element is absent or hidden; without one, the address or title does not match'),
  ...elementFields,
};
const STAND_INS = ['url', 'title', ...NAMING_KEYS];

const hasScript = ({ js, file, stdin }: { js?: string; file?: string; stdin?: boolean }): boolean =>
  (js ?? file ?? stdin) !== undefined;
const hasCondition = (input: Conditions): boolean => namesElement(input) || (input.url ?? input.title) !== undefined;
const notYet = (message: string, hint = 'allow more time with --timeout'): TabwireError =>
  new TabwireError('not_yet', message, hint);
const shown = (value: unknown): string => shorten(JSON.stringify(value) ?? 'undefined', 200);
/** `eval` gives these two falsy values as text. */
const isTruthy = (value: unknown): boolean => Boolean(value) && value !== 'NaN' && value !== '0n';

async function requireConditions(call: TabCall, input: Conditions): Promise<void> {
  // Beside an element, --gone is about that alone.
  const isUnwanted = input.gone === true && !namesElement(input);
  const compare = (what: string, value: string, pattern: string): void => {
    if (Pattern.loose(pattern).test(value) === isUnwanted)
      throw notYet(`${what}, which ${isUnwanted ? 'still matches' : 'does not match'} ${JSON.stringify(pattern)}`);
  };
  if (input.url !== undefined) {
    const { url } = await currentFrame(call, input.iframe);
    compare(`the address is ${url}`, url, input.url);
  }
  if (input.title !== undefined) {
    const title = await readTitle(call, await currentFrame(call, input.iframe));
    compare(`the title is ${shown(title)}`, title, input.title);
  }
  if (!namesElement(input)) return;
  const found = await findIfThere(call, input);
  const visible = found.some((element) => element.visible);
  if (input.gone && visible) throw notYet(`${wording(input)} is still visible`, LOOK);
  if (!input.gone && !visible)
    throw notYet(found.length > 0 ? `${wording(input)} is hidden` : `nothing matches ${wording(input)}`, LOOK);
}

function presence<Key extends 'exists' | 'visible'>(name: Key, summary: string) {
  return defineCommand({
    name,
    summary,
    details: 'Looks once, without waiting. Exits with 1 if not.',
    examples: [`${name} --text 'Order saved'`],
    input: elementFields,
    changesPage: false,
    needsElement: true,
    isCheck: true,
    async run(input, call) {
      const found = (await findIfThere(call, input)).filter(({ visible }) => visible || name === 'exists');
      return { [name]: found.length > 0, count: found.length } as Record<Key, boolean> & { count: number };
    },
    text: ({ count }) => String(count > 0),
    failure: ({ count }, input) =>
      count > 0
        ? undefined
        : { message: `nothing ${name === 'visible' ? 'visible ' : ''}matches ${wording(input)}`, hint: LOOK },
  });
}

export const exists = presence('exists', 'Check that an element is in the page');
export const visible = presence('visible', 'Check that an element is visible');

function equals(actual: unknown, expected: string): boolean {
  const parsed = tryJson(expected);
  return actual === expected || (parsed !== undefined && isDeepStrictEqual(actual, parsed));
}

export const assert = defineCommand({
  name: 'assert',
  summary: 'Check a script, the address, the title or an element',
  details:
    'A script is run once, and must be truthy or equal `expected`. The other checks are tried for 5s, or for `--timeout`. Exits with 1 if false.',
  examples: [`assert 'document.forms.length' 1`, 'assert --url /orders', 'assert --text Saved'],
  args: ['js', 'expected'],
  input: {
    ...scriptFields(STAND_INS),
    expected: text('expected', 'The value, as text or JSON').optional(),
    once: flag('Look once, without trying again'),
    ...conditionFields,
  },
  changesPage: hasScript,
  isCheck: true,
  async run(input, call): Promise<{ passed: boolean; result?: unknown; reason?: string }> {
    if (hasCondition(input)) {
      if (hasScript(input) || input.expected !== undefined)
        throw badInput('assert takes a script or flags, not both', 'use two commands');
      call.allowAtLeast(ONE_TRY_MS);
      try {
        await (input.once
          ? requireConditions(call, input)
          : retryUntilActionable(call, () => requireConditions(call, input)));
        return { passed: true };
      } catch (error) {
        if (!/^(timeout|not_yet)$/.test(codeOf(error) ?? '') || call.signal.aborted) throw error;
        return { passed: false, reason: messageOf(error) };
      }
    }
    const { expected } = input;
    const result = await evaluate(
      call,
      await chooseFrame(call, input.iframe),
      await readScript(call, input),
      input.arg,
    );
    const passed = expected === undefined ? isTruthy(result) : equals(result, expected);
    return {
      passed,
      result,
      reason: passed ? undefined : `expected ${expected ?? 'a truthy value'}, and got ${shown(result)}`,
    };
  },
  text: ({ passed }) => (passed ? 'passed' : ''),
  failure: ({ reason }) => (reason ? { message: reason, hint: LOOK } : undefined),
});

export const wait = defineCommand({
  name: 'eval-until',
  aliases: ['wait'],
  summary: 'Wait for a script to be truthy, or for an element, an address, the load or quiet',
  details:
    'Lives through navigations. A script that throws counts as not yet true. Conditions that are given together must all hold.',
  examples: [
    `wait 'window.appReady'`,
    'wait @e5',
    'wait --text Saved',
    `wait --selector .spinner --gone`,
    'wait --url /orders --idle',
  ],
  args: ['js'],
  input: {
    ...scriptFields([...STAND_INS, 'load', 'idle', 'stable']),
    ...setupFields,
    load: flag('The page has loaded'),
    idle: flag('No request has run for 500ms'),
    stable: flag('The DOM has not changed for 500ms'),
    interval: duration('Pause this much longer between tries').optional(),
    count: integer('n', 'Exit with 1 after so many tries, which are then 250ms apart by default', 1).optional(),
    totalTimeout: duration('The time for the whole wait; --timeout is then that of one run of the script').optional(),
    verbose: flag('Print what each failed try found'),
    ...conditionFields,
  },
  changesPage: hasScript,
  isCheck: true,
  async run(input, call): Promise<{ result: unknown; waitedMs: number; reason?: string }> {
    const { load, idle, stable, count: most, totalTimeout, verbose } = input;
    const { interval = most && COUNTED_INTERVAL_MS } = input;
    const script =
      hasScript(input) || input.inject || input.args || input.bundle || !(hasCondition(input) || load || idle || stable)
        ? await loadScript(call, input)
        : undefined;
    if (/^\s*\d+\s*$/.test(script?.source ?? ''))
      call.warn(
        `${script?.source} is a script that is true at once, and no pause; wait for an element, or use --idle or --stable`,
      );
    const began = Date.now();
    await call.keepAwake();
    const withinMs = totalTimeout === undefined ? undefined : call.input.timeout;
    // Retries and the check for a stuck page go by the call's own time-out.
    if (totalTimeout !== undefined) call.input.timeout = totalTimeout;
    const limit = call.input.timeout ?? call.timeoutMs + (most ?? 0) * ((interval ?? 0) + 100);
    if (limit !== call.timeoutMs) call.allowAtLeast(limit + ONE_TRY_MS);
    let result: unknown;
    const attempt = async (): Promise<void> => {
      result = undefined;
      await requireConditions(call, input);
      const frame = await currentFrame(call, input.iframe);
      if (load && (frame.loading || !(await pageIn(call, frame).isLoaded())))
        throw notYet('the page has not finished loading');
      if (idle) await waitForNetworkIdle(call, QUIET_MS);
      if (stable && !(await pageIn(call, frame).staysUnchanged(QUIET_MS))) throw notYet('the DOM keeps changing');
      if (script === undefined) return;
      const running = evaluate(call, frame, script.source, script.args, {
        setup: script.setup,
        withinMs: withinMs ?? totalTimeout,
      });
      result = await limited(call, withinMs, '--timeout', running).catch((error) => {
        throw codeOf(error) === 'page_exception' && !messageOf(error).startsWith('SyntaxError')
          ? notYet(`the script throws ${messageOf(error)}`)
          : error;
      });
      if (!isTruthy(result)) throw notYet(`the script still gives ${shown(result)}`);
    };
    /** Gives the reason if the tries have run out. */
    const counted = async (count: number): Promise<string | undefined> => {
      if (count > 0 && interval) await call.sleep(interval);
      try {
        await attempt();
        return undefined;
      } catch (error) {
        if (!/^(not_yet|no_frame)$/.test(codeOf(error) ?? '')) throw error;
        if (verbose) await call.emit({ iteration: count + 1, result, reason: messageOf(error) });
        if (most && count + 1 >= most) return `${messageOf(error)} (tried ${plural(most, 'time')})`;
        throw error;
      }
    };
    const reason = await limited(call, totalTimeout, '--total-timeout', retryUntilActionable(call, counted, limit));
    return { result: script ? (result ?? null) : !reason, waitedMs: Date.now() - began, reason };
  },
  itemText: ({ iteration, reason }: { iteration: number; result: unknown; reason: string }) =>
    `try ${iteration}: ${reason}`,
  text: ({ result, reason }) => (reason ? '' : valueText(result)),
  failure: ({ reason }) => (reason ? { message: reason, hint: 'allow more tries with --count' } : undefined),
});
