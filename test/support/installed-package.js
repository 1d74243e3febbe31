import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, scratch, startProgram } from './cli.js';

async function npm(cwd, ...args) {
  const { code, stdout, stderr } = await startProgram('npm', args, { cwd }).done;
  if (code !== 0) throw new Error(`npm ${args[0]} failed: ${stderr}`);
  return stdout.trim();
}

async function install() {
  const project = scratch();
  const tarball = await npm(ROOT, 'pack', '--silent', '--ignore-scripts', '--pack-destination', project);
  writeFileSync(join(project, 'package.json'), '{"private":true,"type":"module"}');
  await npm(project, 'install', '--offline', '--no-audit', `./${tarball}`);
  return { project, folder: join(project, 'node_modules/tabwire') };
}

let installed;

/** A project outside the checkout that has installed the packed package. */
export function installedPackage() {
  installed ??= install();
  return installed;
}
