import { createHash, randomBytes } from 'node:crypto';
import { rmSync, truncateSync, writeFileSync } from 'node:fs';
import { afterAll, expect, test } from 'vitest';
import { CLI, hasProgram, startProgram } from '../../support/cli.js';
import { withdrawFileAccess } from '../../support/file-access.js';
import { startRig } from '../../support/rig.js';

const rig = await startRig();
afterAll(() => rig.close());
await withdrawFileAccess(rig);
const tab = await rig.attached(rig.site.page('<input type="file" id="f">'));

const hasTerminal = process.platform === 'linux' && hasProgram('script');

test.skipIf(!hasTerminal)('without access to files, a large one is copied in parts, with progress', async () => {
  const content = randomBytes(5e6);
  writeFileSync(tab.path('big.bin'), content);
  // Progress shows only on a terminal.
  const command = `'${process.execPath}' '${CLI}' upload --selector '#f' big.bin`;
  const { code, stdout } = await startProgram('script', ['-qec', command, '/dev/null'], { env: tab.env, cwd: tab.cwd })
    .done;
  expect(code).toBe(0);
  expect(stdout).toMatch(/sending: 720 KiB of 4.8 MiB.*sending: 1.4 MiB of.*sending: 4.8 MiB of/s);
  rmSync(tab.path('big.bin'));
  const held = `f.files[0].arrayBuffer().then((all) => crypto.subtle.digest('SHA-256', all)).then((sum) => [...new Uint8Array(sum)])`;
  expect(Buffer.from(await tab.page(held))).toEqual(createHash('sha256').update(content).digest());
});

test.each([
  [257 * 2 ** 20, 'an upload that has to be copied is over the limit of 256 MiB'],
  [4097 * 2 ** 20, 'the upload is over the limit of 4096 MiB'],
])('a file of %i bytes is refused before any of it is sent', async (size, message) => {
  writeFileSync(tab.path('sparse.bin'), '');
  truncateSync(tab.path('sparse.bin'), size);
  const { code, stderr } = await tab.run('upload', '--selector', '#f', 'sparse.bin', { env: { TABWIRE_DEBUG: '1' } });
  expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
  expect(stderr.match(/callFunctionOn/g)?.length ?? 0).toBeLessThan(20);
});

test('input without an end is refused at the limit', async () => {
  expect((await tab.error('upload', '--selector', '#f', '/dev/zero')).code).toBe('too_large');
});
