import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../support/cli.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const tab = await rig.attached();
const grammar = readFileSync(join(ROOT, 'test/fixtures/argus-grammar.txt'), 'utf8').trim().split('\n').slice(1);

test("every command and flag of Argus's manual is known", async () => {
  // An unknown flag is an error even beside --help, which keeps the command from running.
  const lines = grammar.map((line) => line.replace(/ --\S+/g, '$& x').replace(/( --|$)/, ' --help$1'));
  const { code, stdout, stderr } = await tab.run('batch', { input: lines.join('\n') });
  expect([code, stderr]).toEqual([0, '']);
  expect(stdout.match(/^Usage: tabwire .*/gm).filter((usage) => !usage.includes('<command>'))).toHaveLength(133);
  expect((await tab.run('batch', { input: 'net --help --no-such-flag x' })).code).toBe(2);
});

test('where a released meaning stays, the line in the manual does what Argus does', async () => {
  rig.site.route('/a+b', 'plus');
  await tab.show('<p style="height:3000px" onwheel="wheels++">text</p><script>wheels = 0</script>');
  await tab.out('dom', 'scroll', '--by', '0,300');
  expect(await tab.page('[scrollY, wheels]')).toEqual([300, 0]);
  await tab.out('dom', 'wheel', '--by', '0,300');
  expect(await tab.page('wheels')).toBeGreaterThan(0);

  await tab.page('fetch("/a+b").then((it) => it.text())');
  expect((await tab.json('net', '--grep', 'a+b$')).requests).toEqual([]);
  expect((await tab.json('net', '--grep', 'a\\+b$')).requests).toHaveLength(1);

  await tab.out('net', 'inspect', '/a');
  expect(await tab.page('wheels')).toBeGreaterThan(0);

  for (const body of ['first', 'second']) await tab.out('net', 'mock', 'add', '--url', '/mocked', '--body', body);
  expect(await tab.page('fetch("/mocked").then((it) => it.text())')).toBe('second');
  await tab.out('net', 'mock', 'clear');
});
