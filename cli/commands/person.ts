/** Reaching the person, who may sit at any of several browser profiles. */

import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { WAITING_NOTE } from '../../native-host/shared/protocol/person.ts';
import type { HostConnection } from '../host-client/host-connection.ts';
import { resuming } from '../host-client/resuming.ts';
import type { LocalCall } from './local-call.ts';

export async function extensionHosts(call: LocalCall): Promise<HostConnection[]> {
  const hosts = (await call.dispatcher.hosts.live()).filter(({ entry }) => entry.source === 'extension');
  if (hosts.length > 0) return hosts;
  throw new TabwireError('no_browser', 'no browser is connected', 'start it, or run `tabwire doctor`');
}

/** Shows a request in each of these popups. The first answer counts, and takes it out of the others. */
export async function askInPopups<Answer>(
  call: LocalCall,
  hosts: HostConnection[],
  command: string,
  input: object,
): Promise<Answer & { host: HostConnection }> {
  const answered = new AbortController();
  const signal = AbortSignal.any([call.signal, answered.signal]);
  const askIn = (first: HostConnection): Promise<Answer & { host: HostConnection }> =>
    resuming(call.dispatcher.hosts, { connection: first, watcher: undefined }, call.timeoutMs, async (host, ms) => ({
      ...(await call.askHost<Answer>(host, command, input, ms, call.caller, signal)),
      host,
    }));
  call.note(WAITING_NOTE);
  try {
    return await call.untimed(Promise.any(hosts.map(askIn)));
  } catch (error) {
    throw error instanceof AggregateError ? error.errors[0] : error;
  } finally {
    answered.abort();
  }
}
