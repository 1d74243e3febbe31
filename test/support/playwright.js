import { existsSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { requireChrome } from '../../cli/browser/find.ts';
import { ROOT, startProgram } from './cli.js';
import { OFFLINE } from './rig.js';

export function launchPlaywright(browserType = chromium) {
  return browserType.launch({ executablePath: requireChrome(), args: [OFFLINE] });
}

/** Runs the `.spec.mjs` files of a folder under Playwright's test runner. Returns each test's result by its title. */
export async function runSpecs(folder, env = {}) {
  if (!existsSync(join(folder, 'node_modules'))) symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  const use = { launchOptions: { executablePath: requireChrome(), args: [OFFLINE] } };
  writeFileSync(
    join(folder, 'playwright.config.mjs'),
    `export default ${JSON.stringify({ use, reporter: 'json', workers: 1 })}`,
  );
  const cli = join(ROOT, 'node_modules/@playwright/test/cli.js');
  const { stdout } = await startProgram(process.execPath, [cli, 'test'], { cwd: folder, env }).done;
  const { suites, errors } = JSON.parse(stdout);
  if (errors.length > 0) throw new Error(errors[0].message);
  const specs = suites.flatMap((suite) => suite.specs);
  return Object.fromEntries(
    specs.map(({ title, ok, tests }) => [title, { ok, error: tests[0].results[0]?.error?.message }]),
  );
}
