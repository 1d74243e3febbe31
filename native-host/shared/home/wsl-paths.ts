/** Under WSL the browser is on Windows and the host is not, so a file has another path on each side. */
import { execFileSync } from 'node:child_process';
import { messageOf, TabwireError } from '../protocol/errors.ts';

/** Only a browser on Windows passes this argument to its host. */
const isBrowserOnWindows = (): boolean =>
  process.platform === 'linux' && process.argv.some((word) => word.startsWith('--parent-window='));

export function wslPath(direction: '-u' | '-w', path: string): string {
  try {
    return execFileSync('wslpath', [direction, path], { encoding: 'utf8', stdio: 'pipe', timeout: 10_000 }).replace(
      /\n$/,
      '',
    );
  } catch (error) {
    throw new TabwireError(
      'file_error',
      `wslpath cannot translate ${path}: ${messageOf(error).trim().split('\n').at(-1)}`,
      'use a drive that WSL has mounted',
    );
  }
}

export const toBrowserPath = (path: string): string => (isBrowserOnWindows() ? wslPath('-w', path) : path);
export const fromBrowserPath = (path: string): string => (isBrowserOnWindows() ? wslPath('-u', path) : path);
