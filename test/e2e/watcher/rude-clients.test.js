import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { expect, test } from 'vitest';
import { readRegistry } from '../../../native-host/shared/home/registry.ts';
import { isAlive } from '../../support/cli.js';
import { until } from '../../support/rig.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const tab = await rig.attached();
const [entry] = readRegistry(rig.home);
const request = (id, command, input) => `${JSON.stringify({ id, protocol: 1, command, watcher: tab.id, input })}\n`;
/** A burst can fill the socket's backlog before the host has accepted any, and then connecting fails with EAGAIN. */
const socket = () =>
  until('a connection', async () => {
    const opened = connect(entry.socket).on('error', () => {});
    await once(opened, 'connect');
    return opened;
  });

test('a client that dies in mid-call gives up its turn at the keyboard', async () => {
  await tab.show('<input id="a">');
  const typing = tab.start('type', '--selector', '#a', 'x'.repeat(500), '--delay', '100ms');
  await expect.poll(() => tab.page('a.value')).not.toBe('');
  typing.child.kill('SIGKILL');
  await tab.out('fill', '--selector', '#a', 'next');
  expect(await tab.out('value')).toBe('next');
});

test('a client that does not read, or holds many connections, costs others nothing', async () => {
  const deaf = await socket();
  deaf.pause().write(request(1, 'logs tail', {}));
  const silent = [];
  for (let n = 0; n < 600; n++) silent.push(await socket());
  await tab.out('eval', 'for (let n = 0; n < 1500; n++) console.log(n, "x".repeat(1000))');
  await expect.poll(() => tab.out('logs', '--limit', 1)).toContain('1499');
  for (const opened of [deaf, ...silent]) opened.destroy();
});

test('too many calls at once, deep nesting and rubbish get quick refusals', async () => {
  const greedy = await socket();
  let answers = '';
  greedy.on('data', (bytes) => {
    answers += bytes;
  });
  for (let id = 1; id <= 257; id++) greedy.write(request(id, 'logs tail', {}));
  greedy.write(Buffer.from([0xff, 0, 0xfe, 10]));
  greedy.write(`${'['.repeat(200_000)}\n`);
  await expect.poll(() => answers.match(/too_many|bad_request/g)).toEqual(['too_many', 'bad_request', 'bad_request']);
  greedy.destroy();
  expect(await tab.out('eval', 'let deep = 1; for (let n = 0; n < 1e5; n++) deep = [deep]; deep')).toContain(
    '[Nested too deeply]',
  );
  expect(isAlive(entry.pid)).toBe(true);
});

test('a client that may not use the socket says so, and deletes nothing', async () => {
  // Root ignores file modes, so the refusal is staged where a sandbox would raise it.
  const deny = `process.binding('pipe_wrap').Pipe.prototype.connect = () => -1;
    const net = require('node:net'); net.connect = () => { const s = new net.Socket(); setImmediate(() => s.destroy(Object.assign(new Error('denied'), { code: 'EPERM' }))); return s }`;
  writeFileSync(tab.path('deny.cjs'), deny);
  const env = { NODE_OPTIONS: `--require ${tab.path('deny.cjs')}` };
  for (const command of [['title'], ['watcher', 'prune'], ['list']])
    expect((await tab.error(...command, { env })).code).toBe('permission_denied');
  expect(await tab.out('title')).toBe('Fixture');
});
