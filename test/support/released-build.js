import { execFileSync, spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, scratch, startProgram } from './cli.js';

/** The commit of the first release. */
export const RELEASE = '2e69279';

/** False in a source archive or a shallow clone. */
export const hasRelease = spawnSync('git', ['cat-file', '-e', `${RELEASE}^{commit}`], { cwd: ROOT }).status === 0;

async function build() {
  const folder = scratch();
  execFileSync('git', ['archive', '--output', join(folder, 'sources.tar'), RELEASE], { cwd: ROOT });
  execFileSync('tar', ['-xf', 'sources.tar'], { cwd: folder });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
  const args = ['.tooling/run.js', '.tooling/build.ts'];
  const { code, stdout, stderr } = await startProgram(process.execPath, args, { cwd: folder }).done;
  if (code !== 0) throw new Error(`${RELEASE} does not build: ${stderr}${stdout}`);
  return join(folder, 'dist/tabwire.cjs');
}

let built;

/** The release's CLI, made by its own build script with this checkout's packages. */
export function releasedCli() {
  built ??= build();
  return built;
}
