import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline/promises';
import { isatty } from 'node:tty';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { downloadFolder, findChrome } from './find.ts';

const NAME_A_BROWSER = 'install Chrome or Chromium, or name one in TABWIRE_CHROME';

/** Its output goes to stderr, as progress. */
function run(command: string, args: string[]): boolean {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  return spawnSync(command, args, { stdio: ['ignore', 2, 2], env, shell: process.platform === 'win32' }).status === 0;
}

/** Says what is about to be installed, and throws if a person declines. With nobody to ask, as in CI, it goes on. */
async function confirmInstall(plan: string, hint: string): Promise<void> {
  process.stderr.write(`About to ${plan}\n`);
  // Some CI services give a job a terminal, at which nobody sits.
  if (process.env.CI || !isatty(0) || !isatty(2)) return;
  const prompt = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await new Promise<string>((resolve) => {
    // Ctrl-C and Ctrl-D close the prompt without an answer.
    prompt.once('close', () => resolve(''));
    prompt.question('Go on? [y/N] ').then(resolve, () => resolve(''));
  });
  prompt.close();
  if (!/^y(es)?$/i.test(answer.trim())) throw new TabwireError('needs_confirmation', 'nothing was installed', hint);
}

/** False where there is no apt, or no right to use it without a password. `hint` is for a person who declines. */
export async function aptInstall(packages: string[], hint: string): Promise<boolean> {
  if (!process.env.PATH?.split(delimiter).some((folder) => existsSync(join(folder, 'apt-get')))) return false;
  const isRoot = process.getuid?.() === 0;
  await confirmInstall(`install system packages with ${isRoot ? '' : 'sudo '}apt-get: ${packages.join(', ')}`, hint);
  const apt = (...args: string[]): boolean => (isRoot ? run('apt-get', args) : run('sudo', ['-n', 'apt-get', ...args]));
  const patient = ['-qq', '-o', 'DPkg::Lock::Timeout=300'];
  apt('update', ...patient);
  return apt('install', ...patient, '-y', '--no-install-recommends', ...packages);
}

/** On Ubuntu the package `chromium` installs a Snap, which cannot start a native host. */
export function hasChromiumPackage(): boolean {
  return existsSync('/etc/debian_version') && !/ubuntu/i.test(readFileSync('/etc/os-release', 'utf8'));
}

/** Debian's Chromium where that is possible, and Chrome for Testing otherwise. */
export async function obtainChrome(): Promise<string> {
  if (!(hasChromiumPackage() && (await aptInstall(['chromium', 'fonts-liberation'], NAME_A_BROWSER)))) {
    const folder = downloadFolder();
    await confirmInstall(`download Chrome for Testing with npx @puppeteer/browsers, into ${folder}`, NAME_A_BROWSER);
    run('npx', ['--yes', '@puppeteer/browsers@2', 'install', 'chrome@stable', '--path', folder]);
  }
  const program = findChrome();
  if (program) return program;
  throw new TabwireError('no_browser', 'no browser could be installed', NAME_A_BROWSER);
}
