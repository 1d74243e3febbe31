import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { makeCli, scratch } from '../../support/cli.js';

let cli;
beforeEach(() => {
  cli = makeCli({ TABWIRE_HOME: join(scratch(), 'home') });
  writeFileSync(
    cli.path('hello.mjs'),
    `export default { apiVersion: 1, name: 'greeter', register({ program }) {
      program.command('hello').action(() => console.log('hi'));
    } }`,
  );
});
const configAt = (path) => JSON.parse(readFileSync(cli.path(path), 'utf8'));

test("plugin add and remove edit the project's config, and keep the rest of it", async () => {
  await cli.out('cfg', 'init');
  const before = configAt('.tabwire/config.json');
  await cli.out('plugin', 'add', './hello.mjs');
  expect((await cli.json('plugin', 'add', 'hello.mjs')).added).toBe(false);
  expect(configAt('.tabwire/config.json')).toEqual({ ...before, plugins: ['../hello.mjs'] });
  expect(await cli.out('hello')).toBe('hi');
  await cli.out('plugin', 'rm', './hello.mjs');
  expect(configAt('.tabwire/config.json')).toEqual(before);
  expect((await cli.run('hello')).code).toBe(2);
});

test('a --global plugin works in every folder, under its short name', async () => {
  const elsewhere = { cwd: scratch() };
  await cli.out('plugin', 'add', '--global', 'hey=./hello.mjs');
  expect(await cli.out('hello', elsewhere)).toBe('hi');
  expect((await cli.json('plugins', 'ls')).entries).toMatchObject([
    { source: 'global', spec: 'hey', name: 'greeter', status: 'loaded', commands: ['hello'] },
  ]);
  expect((await cli.run('plugin', 'remove', 'hey')).stderr).toMatch(/has no plugin "hey"/);
  await cli.out('plugin', 'remove', '--global', 'hey');
  expect((await cli.run('hello', elsewhere)).code).toBe(2);
});

test('plugin list gives the fault of a plugin, which add and remove never run', async () => {
  writeFileSync(cli.path('bad.cjs'), 'require("fs").writeFileSync("ran", ""); throw new Error("broken")');
  await cli.out('plugin', 'add', './bad.cjs', '--path', 'tabwire.config.json');
  await cli.out('plugin', 'add', './hello.mjs');
  expect(configAt('tabwire.config.json').plugins).toEqual(['./bad.cjs', './hello.mjs']);
  expect(existsSync(cli.path('ran'))).toBe(false);
  expect(await cli.out('plugin', 'list')).toMatch(/bad\.cjs +project +failed +broken\n.*loaded +hello/);
  await cli.out('plugin', 'remove', 'bad');
  expect((await cli.run('plugin', 'add', './gone.mjs')).stderr).toMatch(/no file/);
  expect(configAt('tabwire.config.json').plugins).toEqual(['./hello.mjs']);
});
