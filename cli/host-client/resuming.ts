import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { codeOf, messageOf } from '../../native-host/shared/protocol/errors.ts';
import { END_REASONS } from '../../native-host/shared/protocol/watcher-errors.ts';
import type { HostConnection } from './host-connection.ts';
import type { Hosts } from './hosts.ts';

/** A host whose extension's worker has stopped cannot tell that from the browser's end. */
const isHostGone = (error: unknown): boolean =>
  codeOf(error) === 'host_lost' || messageOf(error).endsWith(END_REASONS.browser_closed);

/** Sends a call again, with what is left of its time, each time that its host is replaced. */
export async function resuming<Result>(
  hosts: Hosts,
  first: HostConnection,
  timeoutMs: number,
  send: (host: HostConnection, timeoutMs: number) => Promise<Result>,
): Promise<Result> {
  const deadline = Date.now() + timeoutMs;
  for (let [host, leftMs] = [first, timeoutMs]; ; leftMs = Math.max(1, deadline - Date.now())) {
    try {
      return await send(host, leftMs);
    } catch (error) {
      const successor =
        isHostGone(error) && Date.now() < deadline && (await hosts.successorOf(host.entry).catch(debugError));
      if (!successor) throw error;
      host = successor;
    }
  }
}
