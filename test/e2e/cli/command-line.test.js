import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { referencePage } from '../../../.tooling/reference.ts';
import { splitOptions } from '../../../cli/terminal/options.ts';
import { parseArguments, splitPlain } from '../../../cli/terminal/parse.ts';
import { flagOf } from '../../../native-host/shared/command/catalogue.ts';
import { makeCli, ROOT, scratch } from '../../support/cli.js';

const cli = makeCli({ TABWIRE_HOME: scratch() });
const specs = JSON.parse(readFileSync(join(ROOT, 'dist/catalogue/index.json'), 'utf8'));
const parse = (name, argv, defaultId) =>
  parseArguments(
    specs.find((spec) => spec.name === name),
    argv,
    { defaultId, isWatcher: (id) => id === 'app' },
  );

test('help has examples at each level', async () => {
  for (const words of [['extension'], ['ext', 'setup'], ['logs'], ['logs', 'tail']]) {
    expect(await cli.out(...words, '--help')).toMatch(/^Usage: tabwire[\s\S]*Examples:\n {2}tabwire /);
  }
  expect(await cli.out('help', 'eval')).toContain('--arg <key=value>');
  expect(await cli.out('--version')).toMatch(/^\d+\.\d+\.\d+$/);
});

test('a mistyped command or flag gets a suggestion', async () => {
  expect(await cli.run('scrensho')).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining('`tabwire screenshot`'),
  });
  expect((await cli.error('extension', 'setpu')).hint).toContain('tabwire extension setup');
  expect((await cli.error('logs', '--level', 'x')).hint).toContain('--levels');
});

test('with nothing attached, a command says how to begin and list is empty', async () => {
  expect(await cli.error('eval', '1')).toMatchObject({ code: 'no_watchers', hint: expect.stringContaining('Attach') });
  expect(await cli.json('list')).toEqual({ ok: true, watchers: [] });
});

test('the first word is an id only where it must be, or names a watcher', async () => {
  expect(await parse('eval', ['app'])).toMatchObject({ id: undefined, input: { js: 'app' } });
  expect(await parse('eval', ['other', '1'], 'app')).toMatchObject({ id: 'other', input: { js: '1' } });
  expect(await parse('eval', ['other', '--file', 'f'])).toMatchObject({ id: 'other', input: { file: 'f' } });
  expect((await parse('eval', ['1'], 'app')).id).toBe('app');
  expect(await parse('cdp', ['app', 'A.b'])).toMatchObject({ id: 'app', input: { method: 'A.b' } });
  expect(await parse('cdp', ['A.b', '{}'])).toMatchObject({ id: undefined, input: { method: 'A.b', params: '{}' } });
  await expect(parse('eval', ['a', 'b', 'c'])).rejects.toThrow(/too many arguments/);
  await expect(parse('eval', ['a', '1', '--id', 'b'])).rejects.toThrow(/two watchers/);
});

test('the reference page is current; `npm run docs` makes it', () => {
  expect(readFileSync(join(ROOT, 'docs/commands.md'), 'utf8')).toBe(referencePage(specs));
});

test('the quick way of reading flags agrees with the full parser, on every command', () => {
  let agreed = 0;
  for (const spec of JSON.parse(readFileSync(`${ROOT}/dist/catalogue/index.json`, 'utf8'))) {
    const defaults = Object.fromEntries(spec.fields.map((field) => [field.key, field.default]));
    const withDefaults = ({ options, positionals }) => [{ ...defaults, ...options }, positionals];
    const word = fc.constantFrom(
      ...spec.fields.map(({ key }) => flagOf(key)),
      '--json',
      '--',
      '-',
      '-1',
      'a',
      'b c',
      '',
    );
    for (const argv of fc.sample(fc.array(word, { maxLength: 4 }), { numRuns: 40, seed: 1 })) {
      const quick = splitPlain(spec, argv);
      if (quick) expect(withDefaults(quick), `${spec.name} ${argv}`).toEqual(withDefaults(splitOptions(spec, argv)));
      if (quick && Object.keys(quick.options).length > 0) agreed++;
    }
  }
  expect(agreed).toBeGreaterThan(500);
});
