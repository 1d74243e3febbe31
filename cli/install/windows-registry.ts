import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { type Registration, registryCall, registryValueOf } from './browsers.ts';

const reg = (args: string[]) => spawnSync('reg.exe', args, { encoding: 'utf8', timeout: 30_000, windowsHide: true });

/** The manifest that the key names. It goes through a file, since `reg query` prints in a code page that loses letters. */
export function readKey(registration: Registration): string | undefined {
  const suffix = `.${process.pid}.reg`;
  const file = `${registration.path}${suffix}`;
  reg(['export', registration.registryKey ?? '', `${registryValueOf(registration)}${suffix}`, '/y']);
  if (!existsSync(file)) return undefined;
  const text = readFileSync(file, 'utf16le');
  rmSync(file);
  return /^@="(.*)"\r?$/m.exec(text)?.[1]?.replace(/\\(.)/g, '$1');
}

export const isOwnKey = (registration: Registration, value = readKey(registration)): boolean =>
  value?.toLowerCase() === registryValueOf(registration).toLowerCase();

/** Without a value, deletes the key. */
export function writeKey(registration: Registration, value: string | undefined): void {
  const { status, stderr, error } = reg(
    value === undefined
      ? registryCall('delete', registration)
      : registryCall('add', { ...registration, path: value, windowsFolder: undefined }),
  );
  if (status !== 0)
    throw new TabwireError(
      'registry_error',
      `cannot write ${registration.registryKey}: ${error?.message ?? stderr.trim()}`,
      'check that a policy does not forbid it',
    );
}
