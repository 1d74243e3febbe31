import { setTimeout as sleep } from 'node:timers/promises';
import { type HostEntry, isRunning } from '../../native-host/shared/home/registry.ts';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { codeOf, messageOf } from '../../native-host/shared/protocol/errors.ts';
import { END_REASONS } from '../../native-host/shared/protocol/watcher-errors.ts';
import type { HostConnection } from './host-connection.ts';
import type { Hosts, Route } from './hosts.ts';

/** Chrome may take half a minute to wake a stopped worker. */
const WAITS_MS = { worker: 45_000, tab: 5000 };

/** A host whose extension's worker has stopped cannot tell that from the browser's end. */
const isHostGone = (error: unknown): boolean =>
  codeOf(error) === 'host_lost' || messageOf(error).endsWith(END_REASONS.browser_closed);

/** The host that the same browser profile starts in place of this one, once it has had time to take `watcher` over. */
async function successorOf(
  hosts: Hosts,
  { key, profile, browserPid }: HostEntry,
  watcher: string | undefined,
): Promise<HostConnection | undefined> {
  let successor: HostConnection | undefined;
  for (
    let deadline = Date.now() + WAITS_MS.worker;
    Date.now() < deadline && browserPid && isRunning(browserPid);
    await sleep(50)
  ) {
    [successor] = await hosts.live(hosts.entries().filter((it) => it.profile === profile && it.key !== key));
    if (!successor) continue;
    if (watcher === undefined || successor.entry.watchers.includes(watcher)) break;
    deadline = Math.min(deadline, Date.now() + WAITS_MS.tab);
  }
  return successor;
}

/** Sends a call again, with what is left of its time, each time that its host is replaced. */
export async function resuming<Result>(
  hosts: Hosts,
  { connection: first, watcher }: Route,
  timeoutMs: number,
  send: (host: HostConnection, timeoutMs: number) => Promise<Result>,
): Promise<Result> {
  const deadline = Date.now() + timeoutMs;
  for (let [host, leftMs] = [first, timeoutMs]; ; leftMs = Math.max(1, deadline - Date.now())) {
    try {
      return await send(host, leftMs);
    } catch (error) {
      const successor =
        isHostGone(error) && Date.now() < deadline && (await successorOf(hosts, host.entry, watcher).catch(debugError));
      if (!successor) throw error;
      host = successor;
    }
  }
}
