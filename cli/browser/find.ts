import { existsSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { BROWSER_NAMES } from '../install/browsers.ts';
import { programOf, thisMachine } from '../install/machine.ts';

const TESTING_APP = 'Google Chrome for Testing.app/Contents/MacOS/Google Chrome for Testing';
const DOWNLOADED_PROGRAMS = [
  'chrome-linux64/chrome',
  `chrome-mac-arm64/${TESTING_APP}`,
  `chrome-mac-x64/${TESTING_APP}`,
  'chrome-win64/chrome.exe',
];

/** Where `chrome install` puts Chrome for Testing. */
export function downloadFolder(): string {
  return join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'tabwire');
}

function downloadedChrome(): string | undefined {
  const folder = join(downloadFolder(), 'chrome');
  const newestFirst = (a: string, b: string): number => b.localeCompare(a, 'en', { numeric: true });
  const builds = existsSync(folder) ? readdirSync(folder).sort(newestFirst) : [];
  return builds.flatMap((build) => DOWNLOADED_PROGRAMS.map((program) => join(folder, build, program))).find(existsSync);
}

export function findChrome(): string | undefined {
  const named = process.env.TABWIRE_CHROME;
  if (named && !existsSync(named)) {
    throw new TabwireError(
      'no_browser',
      `TABWIRE_CHROME names ${named}, which does not exist`,
      'correct it, or unset it',
    );
  }
  // Arc and Vivaldi do not take the flags of a throwaway launch.
  const names = BROWSER_NAMES.filter((name) => name !== 'arc' && name !== 'vivaldi');
  return named || (names.map((name) => programOf(name, thisMachine())).find(Boolean) ?? downloadedChrome());
}

export function requireChrome(): string {
  const program = findChrome();
  if (program) return program;
  throw new TabwireError(
    'no_browser',
    'no Chrome or Chromium was found',
    'run `tabwire chrome install`, or name one in TABWIRE_CHROME',
  );
}
