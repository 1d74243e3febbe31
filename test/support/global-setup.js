import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { aptInstall } from '../../cli/browser/obtain.ts';
import { until } from '../../cli/browser/until.ts';
import { isAlive } from './cli.js';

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

export async function setup() {
  const missing = Object.keys(TOOLS).filter((tool) => spawnSync('sh', ['-c', `command -v ${tool}`]).status !== 0);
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
