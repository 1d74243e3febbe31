import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { makeCli, scratch } from '../../support/cli.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const tab = await rig.attached();
const cache = join(rig.home, 'host/cache/title.bin');

test('a code cache is used as it is, and made again if it is cut short, empty or of other code', async () => {
  await tab.out('title');
  const [good, { ino }] = [readFileSync(cache), statSync(cache)];
  await tab.out('title');
  expect(statSync(cache).ino).toBe(ino);
  const ofOtherCode = Buffer.from(
    good.toString('latin1').replace('no tab is attached', 'no cat is attached'),
    'latin1',
  );
  for (const bad of [good.subarray(0, -1000), Buffer.alloc(0), ofOtherCode]) {
    writeFileSync(cache, bad);
    expect(await tab.out('title')).toBe('Fixture');
    expect(readFileSync(cache).equals(bad)).toBe(false);
  }
});

test('a command makes no home for its cache', async () => {
  const home = join(scratch(), 'home');
  await makeCli({ TABWIRE_HOME: home }).out('list');
  expect(existsSync(home)).toBe(false);
});

test.each(['', '--pending-deprecation'])(
  'a large result arrives whole and unwarned, with NODE_OPTIONS=%s',
  async (NODE_OPTIONS) => {
    const { stdout, stderr } = await tab.run('eval', '"é😀".repeat(300_000)', { env: { NODE_OPTIONS } });
    expect([stdout === `${'é😀'.repeat(300_000)}\n`, stderr]).toEqual([true, '']);
  },
);
