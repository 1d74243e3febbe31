import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readRegistry } from '../../../native-host/shared/home/registry.ts';
import { startBareHost } from '../../support/bare-host.js';
import { makeCli, scratch } from '../../support/cli.js';

test('the host keeps a private socket, and cleans up when Chrome goes', async () => {
  const host = await startBareHost();
  const [entry] = readRegistry(host.home);
  expect([host.home, join(host.home, 'hosts'), entry.socket].map((path) => statSync(path).mode & 0o777)).toEqual([
    0o700, 0o700, 0o600,
  ]);
  expect((await host.stop()).code).toBe(0);
  expect(readdirSync(join(host.home, 'hosts'))).toEqual([]);
  expect(host.problems).toEqual([]);
});

test('malformed messages on either channel are answered or skipped, and the host carries on', async () => {
  const host = await startBareHost();
  await host.watch(1);
  host.child.stdin.write(Buffer.from([3, 0, 0, 0, 123, 123, 123]));
  host.post({ lane: 1, data: 'secret-rubbish\n{"method":"event","params":null}\n' });
  const socket = connect(readRegistry(host.home)[0].socket);
  let answers = '';
  socket.on('data', (bytes) => {
    answers += bytes;
  });
  socket.write(
    'rubbish\n{"id":1,"protocol":1,"command":"nope"}\n{"id":2,"protocol":1,"command":"url","watcher":"extension"}\n',
  );
  await expect.poll(() => answers.split('\n').length).toBe(4);
  expect(answers.trim().split('\n').map(JSON.parse)).toEqual(
    expect.arrayContaining([
      { id: null, error: expect.objectContaining({ code: 'bad_request' }) },
      { id: 1, error: expect.objectContaining({ code: 'unknown_command' }) },
      { id: 2, done: { data: { url: 'http://tab-1.test/' } } },
    ]),
  );
  socket.destroy();
  await host.stop();
  const log = readFileSync(join(host.home, 'logs/host.log'), 'utf8');
  expect(log).toContain('a frame is not valid JSON');
  expect(log).not.toContain('secret-rubbish');
});

test('a host of another protocol says so and opens no socket', async () => {
  const host = await startBareHost({ protocol: 99 });
  expect(host.greeting.protocol).toBe(1);
  expect(readRegistry(host.home)).toEqual([]);
  await host.stop();
});

test('the log buffer keeps the newest 50,000 and counts the rest', async () => {
  const host = await startBareHost();
  await host.watch(1);
  for (let n = 1; n <= 50_123; n++) {
    host.peer.notify(1, 'event', {
      method: 'Runtime.consoleAPICalled',
      params: { type: 'log', timestamp: n, args: [{ type: 'string', value: `line ${n}` }] },
    });
  }
  await host.peer.call(1, 'updated', { title: '', url: '' });
  const { entries, dropped } = await host.cli.json('logs', '--limit', 0);
  expect([entries.length, entries[0].text, dropped]).toEqual([50_000, 'line 124', 123]);
  await host.stop();
});

test('its log rotates', async () => {
  const home = scratch();
  mkdirSync(join(home, 'logs'));
  writeFileSync(join(home, 'logs/host.log'), 'x'.repeat(1_100_000));
  await (await startBareHost({ home })).stop();
  expect(statSync(join(home, 'logs/host.log')).size).toBeLessThan(1000);
  expect(existsSync(join(home, 'logs/host.log.1'))).toBe(true);
});

test('hosts that take ids at the same moment never share one', async () => {
  const home = scratch();
  const hosts = await Promise.all([1, 2, 3].map(() => startBareHost({ home })));
  const ids = await Promise.all(hosts.flatMap((host) => [1, 2, 3, 4, 5, 6].map((lane) => host.watch(lane))));
  expect(new Set(ids).size).toBe(18);
  await Promise.all(hosts.map((host) => host.stop()));
});

test('a very long home and a different TMPDIR still find the socket', async () => {
  const home = join(scratch(), 'a very long home 漢字 '.repeat(8));
  const host = await startBareHost({ home, env: { TMPDIR: scratch() } });
  await host.watch(1);
  expect(await makeCli({ TABWIRE_HOME: home, TMPDIR: scratch() }).out('url')).toBe('http://tab-1.test/');
  const [{ socket }] = readRegistry(home);
  await host.stop();
  expect(existsSync(join(socket, '..'))).toBe(false);
});

test('prune removes only dead hosts', async () => {
  const alive = await startBareHost();
  const dead = await startBareHost({ home: alive.home });
  dead.child.kill('SIGKILL');
  await dead.done;
  expect((await alive.cli.json('watcher', 'prune', '--dry-run')).pruned).toMatchObject([{ pid: dead.child.pid }]);
  expect(readRegistry(alive.home)).toHaveLength(2);
  await alive.cli.out('watcher', 'prune');
  expect(readRegistry(alive.home)).toMatchObject([{ pid: alive.child.pid }]);
  await alive.stop();
});
