import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline/promises';
import { isatty } from 'node:tty';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { downloadFolder, findChrome } from './find.ts';

const NAME_A_BROWSER = 'install Chrome or Chromium, or name one in TABWIRE_CHROME';

/** Its output goes to stderr, as progress. */
function run(command: string, args: string[]): boolean {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  // npx is a batch file on Windows, and Node quotes nothing for the shell that runs it.
  const shell = process.platform === 'win32';
  const words = shell ? args.map((word) => `"${word}"`) : args;
  return spawnSync(command, words, { stdio: ['ignore', 2, 2], env, shell }).status === 0;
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

/**
 * The arguments for npx. On Node 26, version 2 stops in the middle of an archive and reports success. Version 3 needs
 * Node 22.12, and takes its zip reader and its proxy support from optional packages.
 */
export function downloader(nodeVersion: string): string[] {
  const isRecent = nodeVersion.localeCompare('22.12', 'en', { numeric: true }) >= 0;
  const packages = isRecent ? ['@puppeteer/browsers@3', 'yauzl@3', 'proxy-agent@8'] : ['@puppeteer/browsers@2'];
  return [...packages.map((name) => `--package=${name}`), 'browsers'];
}

/** Unpacks beside the builds and then moves in, so that half a browser is never taken for an installed one. */
function downloadChrome(folder: string): void {
  mkdirSync(join(folder, 'chrome'), { recursive: true });
  const staging = mkdtempSync(join(folder, 'download-'));
  try {
    const succeeded = run('npx', [
      '--yes',
      ...downloader(process.versions.node),
      'install',
      'chrome@stable',
      '--path',
      staging,
    ]);
    const unpacked = join(staging, 'chrome');
    const names = existsSync(unpacked) ? readdirSync(unpacked) : [];
    // The archive is deleted once all of it is unpacked.
    if (!succeeded || names.some((name) => name.endsWith('.zip')))
      throw new TabwireError('no_browser', 'Chrome for Testing could not be downloaded and unpacked', NAME_A_BROWSER);
    for (const build of names) {
      rmSync(join(folder, 'chrome', build), { recursive: true, force: true });
      renameSync(join(unpacked, build), join(folder, 'chrome', build));
    }
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}

/** Debian's Chromium where that is possible, and Chrome for Testing otherwise. */
export async function obtainChrome(): Promise<string> {
  if (!(hasChromiumPackage() && (await aptInstall(['chromium', 'fonts-liberation'], NAME_A_BROWSER)))) {
    const folder = downloadFolder();
    await confirmInstall(`download Chrome for Testing with npx @puppeteer/browsers, into ${folder}`, NAME_A_BROWSER);
    downloadChrome(folder);
  }
  const program = findChrome();
  if (program) return program;
  throw new TabwireError('no_browser', 'no browser could be installed', NAME_A_BROWSER);
}
