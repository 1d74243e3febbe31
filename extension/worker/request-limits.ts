/** Keeps the terminal from flooding the popup, or from wearing the person down. */

import browser from 'webextension-polyfill';
import { checkCdp } from '../../native-host/shared/cdp/policy.ts';
import { badInput, TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { LIMITS } from '../../native-host/shared/protocol/limits.ts';
import type { PersonRequest } from '../../native-host/shared/protocol/relay.ts';

const { count, withinMs } = LIMITS.unansweredRequests;

/** In session storage, so that a restart of the worker forgets none. */
async function recentlyUnanswered(): Promise<number[]> {
  const { unanswered = [] } = (await browser.storage.session.get('unanswered')) as { unanswered?: number[] };
  return unanswered.filter((time) => Date.now() - time < withinMs);
}

/** For a request that was declined or withdrawn. */
export async function countUnanswered(): Promise<void> {
  await browser.storage.session.set({ unanswered: [...(await recentlyUnanswered()), Date.now()] });
}

export async function checkRequest(request: PersonRequest, waiting: number): Promise<void> {
  const longest = request.kind === 'open' ? LIMITS.requestUrlChars : LIMITS.requestChars;
  if (Object.values(request).some((value) => String(value).length > longest))
    throw badInput(`a request to the person may have ${longest} characters`, 'shorten it');
  if (request.kind === 'open') checkCdp({ method: 'Page.navigate', params: { url: request.url } });
  if (waiting >= LIMITS.waitingRequests)
    throw new TabwireError('too_many', `${waiting} requests wait for the person already`, 'wait for their answers');
  if ((await recentlyUnanswered()).length >= count)
    throw new TabwireError(
      'too_many',
      `the person has declined or not answered ${count} requests in ${withinMs / 1000} seconds`,
      'tell them what you need, and then ask once',
    );
}
