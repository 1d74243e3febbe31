/** Ends a running host, so that its extension starts the installed one and hands it the tabs. */

import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { type HostEntry, readRegistry } from '../../native-host/shared/home/registry.ts';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { toWireError } from '../../native-host/shared/protocol/errors.ts';
import type { Caller } from '../../native-host/shared/protocol/socket.ts';
import type { HostConnection } from '../host-client/host-connection.ts';

const REQUEST_MS = 2000;
const RETURN_MS = 15_000;

/** For a host that is too old to be asked. Unlike SIGTERM, this leaves its entry, which reserves its ids. */
function kill({ pid }: HostEntry): boolean {
  try {
    // In a sandbox with process ids of its own, the number may belong to another program.
    if (process.platform === 'linux' && !readFileSync(`/proc/${pid}/cmdline`, 'utf8').includes('/host/host.cjs'))
      return false;
    return process.kill(pid, 'SIGKILL');
  } catch (error) {
    debugError(error);
    return false;
  }
}

async function end(host: HostConnection, caller: Caller): Promise<boolean> {
  try {
    await host.call({ command: 'host restart', input: {}, format: 'json' }, { caller, timeoutMs: REQUEST_MS });
    return true;
  } catch (error) {
    return toWireError(error).code === 'host_lost' || kill(host.entry);
  }
}

/** Returns the successor's entry once it has the tabs, or undefined if there is no successor. */
export async function restartHost(home: string, host: HostConnection, caller: Caller): Promise<HostEntry | undefined> {
  if (!(await end(host, caller))) return undefined;
  const { key, profile } = host.entry;
  for (const deadline = Date.now() + RETURN_MS; ; await sleep(25)) {
    const successor = readRegistry(home).find((entry) => entry.profile === profile && entry.key !== key);
    if ((successor && !successor.returning?.length) || Date.now() > deadline) return successor;
  }
}
