/** The Windows around a WSL distribution, whose browsers can start a host inside it. */
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { posix, win32 } from 'node:path';
import { wslPath } from '../../native-host/shared/home/wsl-paths.ts';
import {
  BROWSER_NAMES,
  type BrowserName,
  type Machine,
  profileFolders,
  type Registration,
  registrationsOf,
} from './browsers.ts';

export const isWsl = ({ platform, env }: Machine): boolean => platform === 'linux' && Boolean(env.WSL_DISTRO_NAME);

/** Undefined where WSL may not start Windows programs. */
function windowsAround(): Machine | undefined {
  // With /u it prints UTF-16, and not the console's code page.
  const { stdout, status } = spawnSync('cmd.exe', ['/d', '/u', '/c', 'set'], { timeout: 30_000 });
  if (status !== 0) return undefined;
  const variable = (name: string): string | undefined =>
    new RegExp(`^${name}=(.*?)\r?$`, 'im').exec(stdout.toString('utf16le'))?.[1];
  const userHome = variable('USERPROFILE');
  return userHome ? { platform: 'win32', userHome, env: { LOCALAPPDATA: variable('LOCALAPPDATA') } } : undefined;
}

/** For `only` that browser, or for each that has been used on Windows. */
export function wslRegistrations(machine: Machine, hostName: string, only?: BrowserName): Registration[] {
  const windows = isWsl(machine) ? windowsAround() : undefined;
  if (!windows) return [];
  // A browser loads no extension from the distribution's own disk reliably, since that may not be mounted when it starts.
  const windowsFolder = win32.join(windows.userHome, '.tabwire-wsl', machine.env.WSL_DISTRO_NAME ?? '');
  const path = posix.join(wslPath('-u', windowsFolder), `${hostName}.json`);
  const isUsed = (name: BrowserName): boolean =>
    profileFolders(name, windows).some((folder) => existsSync(wslPath('-u', folder)));
  return (only ? [only] : BROWSER_NAMES)
    .filter(isUsed)
    .flatMap((name) => registrationsOf(name, windows, windowsFolder, existsSync, hostName))
    .map((registration) => ({
      ...registration,
      browser: `${registration.browser} on Windows`,
      path,
      windowsFolder,
    }));
}
