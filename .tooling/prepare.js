// Brings a checkout up to date: dependencies, the build and, with --browser, a browser. With --no-build, only
// the dependencies. Needs only Node itself.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, realpathSync, statSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { nodeVersionProblem } from './node-version.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const SOURCES = ['cli', 'extension', 'native-host', '.tooling', 'manifest.json', 'package.json', 'package-lock.json'];

/** @param {string} command @param {string[]} args @returns {void} */
function run(command, args) {
  // `npm install -g <git url>` runs this script with its own settings, which would send the dependencies elsewhere.
  const inherited = Object.entries(process.env).filter(([name]) => !/^npm_config_(global|prefix|dry_run)$/i.test(name));
  const shell = command === 'npm' && process.platform === 'win32';
  // `npm pack --json` owns stdout.
  const { status } = spawnSync(command, args, {
    cwd: root,
    stdio: [0, 2, 2],
    env: Object.fromEntries(inherited),
    shell,
  });
  if (status !== 0) process.exit(status ?? 1);
}

/** @param {string} path @returns {number} */
function lastChange(path) {
  if (!existsSync(path)) return 0;
  const stats = statSync(path);
  const children = stats.isDirectory() ? readdirSync(path) : [];
  return Math.max(stats.mtimeMs, ...children.map((name) => lastChange(join(path, name))));
}

/** @param {string} output @param {string[]} inputs @returns {boolean} */
function isStale(output, inputs) {
  return lastChange(join(root, output)) < Math.max(...inputs.map((input) => lastChange(join(root, input))));
}

/**
 * While it prepares `npm install -g <git url>`, npm links the global folder to its temporary clone. It then unpacks
 * the package through that link, and deletes the clone. A real folder in the link's place keeps the package.
 * @returns {void}
 */
function mendGlobalGitInstall() {
  const prefix = process.env.npm_config_global_prefix ?? process.env.npm_config_prefix;
  if (!prefix || !/_cacache[\\/]tmp[\\/]git-clone/.test(root)) return;
  const target = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules/tabwire');
  if (!existsSync(target) || realpathSync(target) !== realpathSync(root)) return;
  unlinkSync(target);
  mkdirSync(target);
}

// An installed package has no sources, and is built already.
if (existsSync(join(root, 'cli'))) {
  const problem = nodeVersionProblem(process.versions.node);
  if (problem) {
    console.error(problem);
    process.exit(2);
  }
  const installed = existsSync(join(root, 'node_modules/vite'));
  const insideInstall = process.env.npm_lifecycle_event === 'prepare';
  if (!installed || (!insideInstall && isStale('node_modules/.package-lock.json', ['package-lock.json']))) {
    console.error('Installing the npm packages of package-lock.json into node_modules');
    run('npm', ['ci', '--ignore-scripts', '--include=dev', '--no-global']);
  }
  if (!process.argv.includes('--no-build') && isStale('dist/catalogue/index.json', SOURCES))
    run(process.execPath, ['.tooling/run.js', '.tooling/build.ts']);
}
mendGlobalGitInstall();
if (process.argv.includes('--browser')) run(process.execPath, ['dist/tabwire.cjs', 'chrome', 'install']);
