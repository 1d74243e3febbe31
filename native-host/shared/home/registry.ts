/** Each host announces itself in a file of its own, so there is no lock and no lost update. */

import { readdirSync, readFileSync, renameSync, rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { debugError } from '../protocol/debug-log.ts';
import { codeOf, TabwireError } from '../protocol/errors.ts';
import type { EndReason, ExtensionState } from '../protocol/relay.ts';
import { whenUnlocked } from './locks.ts';

export const REGISTRY_FOLDER = 'hosts';
/** Starts the name of a folder that holds one socket whose path would be too long inside the home. */
export const SOCKET_FOLDER_PREFIX = 'tabwire-socket-';

export type HostIdentity = Pick<HostEntry, 'browser' | 'profile' | 'profileName' | 'chrome' | 'extension'>;

export interface HostEntry {
  schemaVersion: 1;
  /** The entry's file name, without `.json`. */
  key: string;
  pid: number;
  version: string;
  /** With the version, these tell whether the host is the installed one. */
  sourceDate?: string;
  node?: string;
  extension?: ExtensionState;
  socket: string;
  /** Only on Windows, where a pipe has no file mode. */
  token?: string;
  source: 'extension' | 'cdp';
  browser: string;
  /** Tells a successor that a dead host's ids are its own. */
  profile?: string;
  /** What the person calls the browser profile. */
  profileName?: string;
  /** The browser that started the host. While it lives, an extension's host is likely to come back. */
  browserPid?: number;
  /** Set when the host has launched its browser itself. */
  chrome?: { pid: number; port?: number; profile: string; headless: boolean };
  watchers: string[];
  /** Ids of the previous host's tabs, which are about to be handed over. */
  returning?: string[];
  /** Recently ended watchers, so that an error can say what became of one. */
  ended: Record<string, EndReason>;
}

/** How a host's browser is named to the user. */
export function browserLabel({ browser, profileName }: Pick<HostEntry, 'browser' | 'profileName'>): string {
  return profileName ? `${browser} (${profileName})` : browser;
}

function entryPath(home: string, key: string): string {
  return join(home, REGISTRY_FOLDER, `${key}.json`);
}

export function readRegistry(home: string): HostEntry[] {
  const folder = join(home, REGISTRY_FOLDER);
  const read = <T>(action: () => T): T | undefined => {
    try {
      return whenUnlocked(action);
    } catch (error) {
      if (codeOf(error) !== 'EACCES' && codeOf(error) !== 'EPERM') return undefined;
      throw new TabwireError(
        'permission_denied',
        `not allowed to read ${folder}`,
        'run as the user who runs the browser, and let your sandbox read that folder',
      );
    }
  };
  return (read(() => readdirSync(folder)) ?? [])
    .filter((name) => name.endsWith('.json'))
    .map((name) => read(() => ({ ...JSON.parse(readFileSync(join(folder, name), 'utf8')), key: name.slice(0, -5) })))
    .filter(isEntry);
}

function isEntry(value: Partial<HostEntry> | undefined): value is HostEntry {
  return typeof value?.socket === 'string' && Array.isArray(value.watchers) && typeof value.pid === 'number';
}

export function writeEntry(home: string, entry: HostEntry): void {
  const path = entryPath(home, entry.key);
  writeFileSync(`${path}.tmp`, JSON.stringify(entry), { mode: 0o600 });
  whenUnlocked(() => renameSync(`${path}.tmp`, path));
}

/** Removes a host's entry and its socket. The caller must know that the host is gone, or be that host. */
export function removeEntry(home: string, { key, socket }: HostEntry): void {
  rmSync(entryPath(home, key), { force: true });
  if (basename(socket) !== `${key}.sock`) return;
  rmSync(socket, { force: true });
  if (!basename(dirname(socket)).startsWith(SOCKET_FOLDER_PREFIX)) return;
  try {
    rmdirSync(dirname(socket));
  } catch (error) {
    // Somebody else has tidied it away.
    debugError(error);
  }
}

export function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
