import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { coreSuite } from '../../support/core-suite.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const tab = await rig.attached();
const digest = (data) => createHash('sha256').update(data).digest('hex');

coreSuite(tab, rig.site);

test('a 5 MB script with multi-byte characters passes intact', async () => {
  const text = 'é漢😀"\\x'.repeat(450_000);
  writeFileSync(tab.path('big.js'), JSON.stringify(text));
  expect(digest(await tab.out('eval', '--file', 'big.js'))).toBe(digest(text));
});

test('a 70 MiB result passes intact, and one past 256 MiB is refused', async () => {
  const unit = `😀${'0123456789'.repeat(6)}`;
  const times = (70 * 1024 * 1024) / Buffer.byteLength(unit);
  await tab.out('eval', `'${unit}'.repeat(${times})`, '--out', 'big.txt');
  expect(digest(readFileSync(tab.path('big.txt')))).toBe(digest(unit.repeat(times)));
  for (const script of ['"x".repeat(257 * 2 ** 20)', '({ a: ["x".repeat(257 * 2 ** 20)] })']) {
    expect(await tab.error('eval', script)).toMatchObject({
      code: 'too_large',
      message: 'the result is over the limit of 256 MiB',
    });
  }
});

test.each([
  ['pairs at the borders of slices', `'😀'.repeat(2.2e6) + '\\ud83d'`],
  ['JSON', `[{}, [], { 2: [[]], a: 'é😀"\\\\,:{[\\n\\ud800'.repeat(3e5), b: [1e21, null, { c: true }] }]`],
  ['JSON whose keys parsing sorts', `new Proxy({ a: 'x'.repeat(4.2e6), 1: 1 }, { ownKeys: () => ['a', '1'] })`],
  ['an object that stands for a string', `({ toJSON: () => '[1,2]' })`],
])('a file gets the bytes of the whole value: %s', async (_, script) => {
  const value = new Function(`return ${script}`)();
  const plain = typeof value === 'string' ? value : JSON.parse(JSON.stringify(value));
  await tab.out('eval', script, '--out', 'value.txt');
  const expected = typeof plain === 'string' ? plain : JSON.stringify(plain, null, 2);
  expect(digest(readFileSync(tab.path('value.txt')))).toBe(digest(expected));
});

test("a file does not get the escapes of a page's own JSON.stringify", async () => {
  await tab.show(
    `<script>const own = JSON.stringify; JSON.stringify = (it) => own(it).replaceAll('/', '\\\\/')</script>`,
  );
  await tab.out('eval', '["a/b"]', '--out', 'value.txt');
  expect(readFileSync(tab.path('value.txt'), 'utf8')).toBe('[\n  "a/b"\n]');
});

test('a result that breaks off leaves the old file, and no draft', async () => {
  await tab.show(`<script>const { slice } = String.prototype;
    String.prototype.slice = function (from, to) { if (from > 3e6) throw new Error('cut'); return slice.call(this, from, to) }</script>`);
  writeFileSync(tab.path('kept.txt'), 'old');
  expect((await tab.error('eval', '"x".repeat(5e6)', '--out', 'kept.txt')).message).toContain('cut');
  expect(readFileSync(tab.path('kept.txt'), 'utf8')).toBe('old');
  expect(readdirSync(tab.cwd).filter((name) => name.endsWith('.tmp'))).toEqual([]);
});
