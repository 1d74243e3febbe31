/** What the `net` commands share: the frame that `--scope` names, and the wait for a quiet network. */

import type { TabCall } from '../../call/tab-call.ts';
import { type Filters, isCounted } from '../../network/filters.ts';
import { waitForNetworkIdle } from '../../network/idle.ts';
import { NetworkCapture } from '../../network/network-capture.ts';
import { holdNetwork } from '../../network/network-domain.ts';
import { evaluate } from '../../page/evaluate.ts';
import { chooseFrame, currentFrame } from '../../page/frame-choice.ts';
import { reloadPage } from '../../page/navigation.ts';
import type { InputOf } from '../../shared/command/command.ts';
import { duration, flag, text } from '../../shared/command/fields.ts';
import { badInput, codeOf, messageOf } from '../../shared/protocol/errors.ts';
import { formatDuration } from '../../shared/text/duration.ts';
import { shorten } from '../../shared/text/layout.ts';
import { isPageChange } from '../../watcher/session.ts';

const POLL_MS = 100;
/** For what a command does with the requests once `--max-timeout` has passed. */
const AFTERWARDS_MS = 30_000;

/** Fills in the frame that `--scope` names. */
export async function scoped<Input extends Filters>(call: TabCall, input: Input): Promise<Input & Filters> {
  if (input.scope === undefined || input.scope === 'tab') return input;
  return { ...input, frame: await (input.scope === 'page' ? call.topFrame() : chooseFrame(call, undefined)) };
}

export function windowFields(settle: string) {
  return {
    reload: flag('Reload the page first, and take only what follows'),
    settle: duration(settle).optional(),
    settleAfter: text('js', 'Count quiet only once this script is truthy').optional(),
    maxTimeout: duration('Stop waiting after this long, and go on with the requests so far').optional(),
  };
}
type WindowInput = Partial<InputOf<ReturnType<typeof windowFields>>>;

/** A script can do anything, so Read-only refuses it as it does a reload. */
export const windowChangesPage = ({ reload, settleAfter }: WindowInput): boolean =>
  reload === true || settleAfter !== undefined;

export const asksForWindow = (input: WindowInput): boolean =>
  windowChangesPage(input) || (input.settle ?? input.maxTimeout) !== undefined;

/** Undefined once the script is truthy. As for `wait`, one that throws is not true yet. */
async function whyNotReady(call: TabCall, script: string): Promise<string | undefined> {
  try {
    const value = await evaluate(call, await currentFrame(call, undefined), script);
    // `evaluate` gives these two falsy values as text.
    return value && value !== 'NaN' && value !== '0n' ? undefined : `gives ${JSON.stringify(value)}`;
  } catch (error) {
    if (isPageChange(error) || codeOf(error) === 'no_frame') return 'has no page to run in';
    if (codeOf(error) !== 'page_exception' || messageOf(error).startsWith('SyntaxError')) throw error;
    return `throws ${shorten(messageOf(error), 200)}`;
  }
}

/** `before` is the number of the last request before the window. */
export async function captureWindow(
  call: TabCall,
  input: WindowInput & Filters,
  defaultSettleMs: number,
): Promise<{ before: number; timedOut?: true }> {
  const { reload, settle = defaultSettleMs, settleAfter, maxTimeout } = input;
  if (reload && input.scope === 'selected')
    throw badInput('a reload replaces the frame that --scope selected names', 'leave out --reload, or use --host');
  if (settleAfter?.trim() === '') throw badInput('--settle-after is empty', "give a script, such as 'window.appReady'");
  await holdNetwork(call);
  const before = call.watcher.part(NetworkCapture).lastId;
  let isOver = false;
  const capture = async (): Promise<true> => {
    if (reload) await reloadPage(call);
    if (settleAfter !== undefined) {
      await call.keepAwake();
      const hint = 'check the script, or allow more time with --timeout';
      call.waitingFor = { message: 'the script of --settle-after has not finished', hint };
      while (!isOver) {
        const why = await whyNotReady(call, settleAfter);
        if (why === undefined) break;
        call.waitingFor = { message: `the script of --settle-after still ${why}`, hint };
        await call.sleep(POLL_MS);
      }
    }
    if (!isOver) await waitForNetworkIdle(call, settle, (record) => isCounted(call, input, record));
    return true;
  };
  if (maxTimeout !== undefined && call.input.timeout === undefined) call.allowAtLeast(maxTimeout + AFTERWARDS_MS);
  if (await (maxTimeout === undefined ? capture() : call.within(maxTimeout, capture()))) return { before };
  isOver = true;
  call.warn(`stopped after ${formatDuration(maxTimeout ?? 0)}: ${call.waitingFor?.message ?? 'the page is not ready'}`);
  call.waitingFor = undefined;
  return { before, timedOut: true };
}
