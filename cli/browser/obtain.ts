import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { downloadFolder, findChrome } from './find.ts';

/** Its output goes to stderr, as progress. */
function run(command: string, args: string[]): boolean {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  return spawnSync(command, args, { stdio: ['ignore', 2, 2], env, shell: process.platform === 'win32' }).status === 0;
}

/** False where there is no apt, or no right to use it without a password. */
export function aptInstall(packages: string[]): boolean {
  if (!existsSync('/usr/bin/apt-get')) return false;
  const apt = (...args: string[]): boolean =>
    process.getuid?.() === 0 ? run('apt-get', args) : run('sudo', ['-n', 'apt-get', ...args]);
  const patient = ['-qq', '-o', 'DPkg::Lock::Timeout=300'];
  apt('update', ...patient);
  return apt('install', ...patient, '-y', '--no-install-recommends', ...packages);
}

/** Debian's Chromium where that is possible, and Chrome for Testing otherwise. */
export function obtainChrome(): string {
  // On Ubuntu the package of that name installs a Snap, which cannot start a native host.
  const isDebian = existsSync('/etc/debian_version') && !/ubuntu/i.test(readFileSync('/etc/os-release', 'utf8'));
  if (!(isDebian && aptInstall(['chromium', 'fonts-liberation']))) {
    run('npx', ['--yes', '@puppeteer/browsers@2', 'install', 'chrome@stable', '--path', downloadFolder()]);
  }
  const program = findChrome();
  if (program) return program;
  throw new TabwireError(
    'no_browser',
    'no browser could be installed',
    'install Chrome or Chromium, or name one in TABWIRE_CHROME',
  );
}
