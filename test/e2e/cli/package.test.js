import { cpSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { makeCli, scratch } from '../../support/cli.js';
import { installedPackage } from '../../support/installed-package.js';

test('installed from its tarball, the package runs the main job and leaves nothing behind', async () => {
  const { folder } = await installedPackage();
  const [home, temp] = [scratch(), scratch()];
  const cli = makeCli({ HOME: home, TMPDIR: temp }, { program: join(folder, 'dist/tabwire.cjs') });
  const shown = await cli.out('demo', '--headless');
  expect(shown).toMatch(
    /tabwire list[\s\S]*demo@example.com[\s\S]*loaded 3 orders \{id: 1041[\s\S]*orders.png[\s\S]*mode 600/,
  );
  expect(readdirSync(temp)).toEqual([]);
  expect(existsSync(join(home, '.tabwire'))).toBe(false);
});

test('the host still starts when the package folder that set it up has gone', async () => {
  const copy = scratch();
  cpSync((await installedPackage()).folder, copy, { recursive: true });
  const env = { TABWIRE_HOME: scratch() };
  await makeCli(env, { program: join(copy, 'dist/tabwire.cjs') }).out(
    'extension',
    'setup',
    '--user-data-dir',
    scratch(),
  );
  rmSync(copy, { recursive: true });
  expect((await makeCli(env).run('doctor')).stdout).toMatch(/^ok +launcher/m);
});
