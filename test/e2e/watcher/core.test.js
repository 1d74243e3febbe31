import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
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
