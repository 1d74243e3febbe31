/** Lets one command at a time upgrade a home. */

import { rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { codeOf, TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { fileError } from '../host-client/files.ts';

const HEARTBEAT_MS = 1000;
/** Only silence shows that the holder is gone: a sandbox may hide its process. */
const ABANDONED_MS = 15_000;
const PATIENCE_MS = 40_000;

function create(path: string): boolean {
  try {
    writeFileSync(path, '', { flag: 'wx' });
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false;
    throw fileError('write', path, error);
  }
}

function isAbandoned(path: string): boolean {
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats !== undefined && Math.abs(Date.now() - stats.mtimeMs) > ABANDONED_MS;
}

/** Under a second lock, or a slow waiter could remove the lock that a quick one has just taken. */
function clearAbandoned(path: string): void {
  const guard = `${path}.clearing`;
  if (isAbandoned(guard)) rmSync(guard, { force: true });
  if (!create(guard)) return;
  if (isAbandoned(path)) rmSync(path, { force: true });
  rmSync(guard, { force: true });
}

export async function withUpgradeLock<T>(home: string, work: () => Promise<T>): Promise<T> {
  const path = join(home, 'upgrade.lock');
  for (const deadline = Date.now() + PATIENCE_MS; !create(path); await sleep(50)) {
    if (isAbandoned(path)) clearAbandoned(path);
    if (Date.now() > deadline) throw new TabwireError('timeout', `another command still holds ${path}`, 'try again');
  }
  const heartbeat = setInterval(() => {
    try {
      utimesSync(path, new Date(), new Date());
    } catch (error) {
      debugError(error);
    }
  }, HEARTBEAT_MS);
  try {
    return await work();
  } finally {
    clearInterval(heartbeat);
    rmSync(path, { force: true });
  }
}
