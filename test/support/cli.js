import { spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/tabwire.cjs');

let scratchRoot;

/** A new empty folder that is deleted when the process ends. */
export function scratch() {
  if (!scratchRoot) {
    scratchRoot = process.env.TABWIRE_TEST_SCRATCH ?? mkdtempSync(join(tmpdir(), 'tw-'));
    if (!process.env.TABWIRE_TEST_SCRATCH)
      process.on('exit', () => rmSync(scratchRoot, { recursive: true, force: true }));
  }
  return mkdtempSync(join(scratchRoot, 't'));
}

/** Without what would steer the CLI, or slow Node's start. */
export function cleanEnv(extra) {
  const kept = Object.entries(process.env).filter(
    ([name]) => name === 'TABWIRE_CHROME' || !/^(TABWIRE_|NODE_|XDG_CONFIG|npm_)/.test(name),
  );
  // On Windows the usual name's registry key is the developer's own set-up.
  const own = process.platform === 'win32' && { TABWIRE_OWN_HOST_NAME: '1' };
  return { ...Object.fromEntries(kept), ...own, ...extra };
}

/** Starts a program. `stdout` and `stderr` grow as it runs; `done` resolves when it has ended. */
export function startProgram(program, args, { input, env, cwd } = {}) {
  const child = spawn(program, args, { env: cleanEnv(env), cwd });
  const [out, err] = [[], []];
  child.stdout.on('data', (bytes) => out.push(bytes));
  child.stderr.on('data', (bytes) => err.push(bytes));
  child.stdin.on('error', () => {});
  if (input !== null) child.stdin.end(input);
  const run = {
    child,
    get bytes() {
      return Buffer.concat(out);
    },
    get stdout() {
      return run.bytes.toString();
    },
    get stderr() {
      return Buffer.concat(err).toString();
    },
  };
  run.done = new Promise((resolve, reject) => {
    child
      .on('error', reject)
      .on('close', (code) => resolve({ code, bytes: run.bytes, stdout: run.stdout, stderr: run.stderr }));
  });
  return run;
}

/** The built CLI. Each function takes the arguments, and last of all optionally `{input, env, cwd}`. */
export function makeCli(env, { cwd = scratch(), program = CLI } = {}) {
  const start = (...args) => {
    const options = typeof args.at(-1) === 'object' ? args.pop() : {};
    return startProgram(process.execPath, [program, ...args.map(String)], {
      cwd,
      ...options,
      env: { ...env, ...options.env },
    });
  };
  const run = (...args) => start(...args).done;
  const expectCode = async (code, args) => {
    const result = await run(...args);
    if (result.code === code) return result;
    throw new Error(
      `tabwire ${args.join(' ').slice(0, 300)} exited with ${result.code}, not ${code}\n${result.stderr}${result.stdout.slice(0, 2000)}`,
    );
  };
  return {
    cwd,
    env,
    start,
    run,
    path: (name) => join(cwd, name),
    /** Must succeed. Answers with stdout, less its last line feed. */
    out: async (...args) => (await expectCode(0, args)).stdout.replace(/\n$/, ''),
    json: async (...args) => JSON.parse((await expectCode(0, ['--json', ...args])).stdout),
    /** Must exit with 2. Answers with the error. */
    error: async (...args) => JSON.parse((await expectCode(2, ['--json', ...args])).stdout).error,
    with: (more) => makeCli({ ...env, ...more }, { cwd, program }),
  };
}

/** A process that has ended but has not been reaped, as happens in containers, is not alive. */
export function isAlive(pid) {
  return /^[^Z]/.test(spawnSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' }).stdout);
}

export const hasProgram = (name) => spawnSync('sh', ['-c', `command -v ${name}`]).status === 0;

export const builtLibrary = () => createRequire(import.meta.url)(join(ROOT, 'dist/client.cjs'));

/** A PATH on which `tabwire` is the built CLI. */
export function pathWithTabwire() {
  const folder = scratch();
  writeFileSync(join(folder, 'tabwire'), `#!/bin/sh\nexec '${process.execPath}' '${CLI}' "$@"\n`, { mode: 0o755 });
  return `${folder}:${process.env.PATH}`;
}
