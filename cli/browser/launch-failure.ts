import { existsSync, readFileSync } from 'node:fs';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';

const RESTRICTION = '/proc/sys/kernel/apparmor_restrict_unprivileged_userns';
/** Without user namespaces Chrome tries its set-uid helper, which a download has but root does not own. */
const NO_SANDBOX = /No usable sandbox|SUID sandbox helper binary|Failed to move to new namespace/;

/** Ubuntu 23.10 and later allow user namespaces only to programs that have an AppArmor profile. */
export function appArmorRestrictsNamespaces(): boolean {
  return existsSync(RESTRICTION) && readFileSync(RESTRICTION, 'utf8').trim() === '1';
}

/** A shell command that allows them to this one program, as Ubuntu's own profile does for Google Chrome. */
function allowNamespaces(program: string): string {
  const profile = `abi <abi/4.0>, profile tabwire-chrome "${program}" flags=(unconfined) { userns, }`;
  const file = '/etc/apparmor.d/tabwire-chrome';
  return `echo '${profile.replaceAll("'", "'\\''")}' | sudo tee ${file} && sudo apparmor_parser -r ${file}`;
}

/** Explains a browser that did not start, from what it printed. */
export function launchFailure(program: string, stderr: string, isRestricted: boolean): TabwireError {
  const failure = (cause: string, hint: string): TabwireError =>
    new TabwireError('launch_failed', `${program} did not start: ${cause}`, hint);
  if (NO_SANDBOX.test(stderr)) {
    return isRestricted
      ? failure(
          'AppArmor forbids the user namespaces that its sandbox needs',
          `install Google Chrome's .deb package, or allow them for this program: ${allowNamespaces(program)}`,
        )
      : failure(
          'this system does not let it set up its sandbox',
          `allow unprivileged user namespaces, or install Debian's chromium-sandbox; in a container that opens only pages you trust, set TABWIRE_CHROME_ARGS='["--no-sandbox"]'`,
        );
  }
  return failure(
    stderr.trim().split('\n').at(-1) || 'it gave no reason',
    /display|X server|platform failed/i.test(stderr)
      ? 'pass --headless'
      : 'close any browser that uses this profile, or name another binary in TABWIRE_CHROME',
  );
}
