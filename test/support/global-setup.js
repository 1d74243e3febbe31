import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { aptInstall } from '../../cli/browser/obtain.ts';
import { until } from '../../cli/browser/until.ts';
import { hasProgram, isAlive } from './cli.js';

/** Programs that tests run, and their Debian packages. */
const TOOLS = {
  curl: 'curl',
  git: 'git',
  openssl: 'openssl',
  ps: 'procps',
  ffmpeg: 'ffmpeg',
  zsh: 'zsh',
  fish: 'fish',
  ...(process.platform === 'linux' && { script: 'bsdutils', Xvfb: 'xvfb' }),
};

const OPTIONAL_OFF_LINUX = ['ffmpeg', 'zsh', 'fish'];

export async function setup() {
  const absent = Object.keys(TOOLS).filter((tool) => !hasProgram(tool));
  const skipped = process.platform === 'linux' ? [] : absent.filter((tool) => OPTIONAL_OFF_LINUX.includes(tool));
  if (skipped.length > 0) console.error(`Skipping the tests that need ${skipped.join(', ')}, which this machine lacks`);
  if (process.platform !== 'linux')
    console.error('Skipping the tests that need Linux: installing a browser, and its profile folders');
  const missing = absent.filter((tool) => !skipped.includes(tool));
  const hint = `the tests need ${missing.join(', ')}; install them, then run the tests again`;
  const packages = missing.map((tool) => TOOLS[tool]);
  if (missing.length > 0 && !(await aptInstall(packages, hint))) throw new Error(hint);
  const folder = mkdtempSync(join(tmpdir(), 'tw-'));
  process.env.TABWIRE_TEST_SCRATCH = folder;
  return async () => {
    const pidFile = join(folder, 'shared-browser.pid');
    const pids = existsSync(pidFile) ? readFileSync(pidFile, 'utf8').trim().split('\n') : [];
    // The browser leads a process group, which has its host and its helpers in it.
    for (const pid of pids.filter(isAlive)) process.kill(-pid, 'SIGKILL');
    await until('the scratch folder to go', async () => rmSync(folder, { recursive: true, force: true }) ?? true);
  };
}
