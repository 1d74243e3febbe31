import type { TabCall } from '../call/tab-call.ts';
import { duration } from '../shared/command/fields.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { TabwireError } from '../shared/protocol/errors.ts';
import { formatDuration } from '../shared/text/duration.ts';
import { isPageChange, pageChanged } from '../watcher/session.ts';

/** How long a command waits for its element, unless `--timeout` says otherwise. */
export const ELEMENT_WAIT_MS = 5000;
export const ONE_TRY_MS = 2000;
const DETAILS_MS = 1000;
const PAUSES_MS = [0, 20, 50, 100];
/** Failures that time may cure. Each is raised before anything has been done to the page. */
const PASSING = /^(no_match|no_frame|no_option|not_visible|not_yet|covered|moving|disabled|element_gone|missed)$/;

export const elementWaitField = { wait: duration('Wait this long for the element (default: 5s)').optional() };

const givenUp = new WeakSet<Error>();

const details = new WeakMap<Error, () => Promise<string>>();

/** Gives an error more to say, which is worked out only if it is the last one. */
export function withDetails(error: TabwireError, workOut: () => Promise<string>): TabwireError {
  details.set(error, workOut);
  return error;
}

/** Tries again until the element is ready. On giving up, the error is the last thing that was in the way. */
export async function retryUntilActionable<T>(
  call: TabCall,
  attempt: (count: number) => Promise<T>,
  defaultMs = ELEMENT_WAIT_MS,
): Promise<T> {
  const { timeout, wait } = call.input;
  const limit = typeof wait === 'number' ? Math.min(wait, timeout ?? wait) : (timeout ?? defaultMs);
  // The action itself keeps its usual time, however long the wait for its element.
  if (typeof wait === 'number' && timeout === undefined) call.allowAtLeast(wait + call.timeoutMs);
  const began = Date.now();
  for (let count = 0; ; count++) {
    try {
      const result = await attempt(count);
      call.waitingFor = undefined;
      return result;
    } catch (thrown) {
      const error = isPageChange(thrown) ? pageChanged() : thrown;
      if (!(error instanceof TabwireError) || !(PASSING.test(error.code) || isPageChange(error))) throw error;
      // It has had its wait in a step of this action.
      if (givenUp.has(error)) throw error;
      const { code, message, hint } = error;
      call.waitingFor = { code: code === 'not_yet' ? 'timeout' : code, message, hint };
      const pause = PAUSES_MS[count] ?? 100;
      if (Date.now() - began + pause >= limit) {
        call.allowAtLeast(ONE_TRY_MS);
        const more = await call.within(DETAILS_MS, Promise.resolve(details.get(error)?.().catch(debugError)));
        const last = new TabwireError(
          call.waitingFor.code ?? 'timeout',
          `${message} (waited ${formatDuration(limit)})${more ?? ''}`,
          hint,
        );
        givenUp.add(last);
        throw last;
      }
      // A try that is cut off could still act, or turn a false check into a time-out.
      call.allowAtLeast(ONE_TRY_MS);
      await call.sleep(pause);
    }
  }
}
