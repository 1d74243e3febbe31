import { existsSync, rmSync } from 'node:fs';
import { cp } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { BROWSER_NAMES, profileFolders } from '../install/browsers.ts';
import { programOf, thisMachine } from '../install/machine.ts';
import { requireChrome } from './find.ts';
import { makeScratch } from './launch.ts';

/** What a login needs, and no history, passwords or extensions. `Local State` has the key to the cookies. */
const LITE_PARTS = [
  'Local State',
  ...[
    'Cookies',
    'Cookies-journal',
    'Cookies-wal',
    'Network',
    'Local Storage',
    'Session Storage',
    'IndexedDB',
    'WebStorage',
  ].map((part) => `Default/${part}`),
];

/** What each copy of the default profile takes. */
const COPIES = new Map([
  ['default-lite', LITE_PARTS],
  ['default-medium', [...LITE_PARTS, 'Default/History', 'Default/History-journal']],
  ['default-full', ['Local State', 'Default']],
]);

/** A folder that has the name of one of the larger copies is still that folder. */
export function isCopy(choice = 'temp'): boolean {
  return choice === 'default-lite' || (COPIES.has(choice) && !existsSync(choice));
}

export interface Profile {
  profile: string;
  /** Deleted with the browser. */
  scratch: string;
  throwaway: boolean;
  args: string[];
}

/** Cookies can be decrypted only by the browser that wrote them. */
function defaultProfile(): string {
  const machine = thisMachine();
  const own = BROWSER_NAMES.filter((name) => programOf(name, machine) === requireChrome());
  const folder = [...own, ...BROWSER_NAMES]
    .flatMap((name) => profileFolders(name, machine))
    .find((it) => existsSync(join(it, 'Default')));
  if (folder) return folder;
  throw new TabwireError('no_profile', 'there is no default profile to copy', 'use --profile temp, with --auth-state');
}

export async function prepareProfile(choice = 'temp', platform = process.platform): Promise<Profile> {
  if (platform === 'win32' && isCopy(choice)) {
    throw new TabwireError(
      'no_profile',
      "on Windows a copied profile is logged out, because the browser decrypts cookies only in the profile's own folder",
      'attach a tab that is logged in, and run `tabwire start --auth-from <id>`; or use --auth-state',
    );
  }
  // Fails before there is a folder to tidy away.
  requireChrome();
  const original = isCopy(choice) ? defaultProfile() : undefined;
  const scratch = makeScratch();
  if (choice !== 'temp' && !original) return { profile: resolve(choice), scratch, throwaway: false, args: [] };
  const profile = join(scratch, 'profile');
  try {
    for (const part of COPIES.get(choice) ?? []) {
      if (original && existsSync(join(original, part)))
        await cp(join(original, part), join(profile, part), { recursive: true });
    }
  } catch (error) {
    rmSync(scratch, { recursive: true, force: true });
    throw new TabwireError(
      'no_profile',
      `the default profile cannot be copied: ${(error as Error).message}`,
      'close the browser first, or use --auth-from',
    );
  }
  // A new profile has no use for the system's keychain, which may ask for a password.
  return { profile, scratch, throwaway: true, args: original ? [] : ['--password-store=basic', '--use-mock-keychain'] };
}
