import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { createServer as createTlsServer } from 'node:tls';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { isAlive, makeCli, scratch } from '../../support/cli.js';
import { coreSuite } from '../../support/core-suite.js';
import { OFFLINE, sharedSite, withPages } from '../../support/rig.js';

const site = await sharedSite();
const newCli = (env) =>
  makeCli({ TABWIRE_HOME: scratch(), TMPDIR: scratch(), TABWIRE_CHROME_ARGS: JSON.stringify([OFFLINE]), ...env });
const browsersOf = async (cli) => (await cli.json('chrome', 'ls')).browsers;
const leftovers = (cli) => readdirSync(cli.env.TMPDIR).filter((name) => name.startsWith('tabwire-'));

/** A key and a certificate for 127.0.0.1, also left in the CLI's folder as key.pem and cert.pem. */
function selfSigned(cli) {
  const [key, cert] = [cli.path('key.pem'), cli.path('cert.pem')];
  const request = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=x -addext subjectAltName=IP:127.0.0.1'.split(' ');
  execFileSync('openssl', [...request, '-keyout', key, '-out', cert], { stdio: 'ignore' });
  return { key: readFileSync(key), cert: readFileSync(cert) };
}

describe('over a pipe', () => {
  const tab = withPages(newCli({ TABWIRE_ID: 'app' }), site);
  beforeAll(() => tab.out('start', '--id', 'app', '--headless', '--detach'));
  afterAll(() => tab.run('chrome', 'stop', '--all'));

  coreSuite(tab, site);

  test('actions, popups and downloads work', async () => {
    site.route('/file', { body: 'content', headers: { 'content-disposition': 'attachment' } });
    await tab.show('<a href="/file">Get</a><a href="/account" target="_blank">New</a>', { title: 'Direct' });
    expect(readFileSync(await tab.out('download', '--text', 'Get', '--out', 'f.txt'), 'utf8')).toBe('content');
    expect((await tab.json('click', '--text', 'New')).tabs).toMatchObject([{ id: 'app-2' }]);
    await tab.out('page', 'close', 'app-2');
    expect((await tab.json('list')).watchers).toMatchObject([{ id: 'app', source: 'cdp', title: 'Direct' }]);
  });
});

test('over a pipe no port is open, and watcher stop leaves nothing behind', async () => {
  const cli = newCli();
  onTestFinished(() => cli.run('chrome', 'stop', '--all'));
  await cli.out('start', '--id', 'app', '--headless', '--detach');
  const [{ pid, port, profile }] = await browsersOf(cli);
  expect([port, existsSync(join(profile, 'DevToolsActivePort'))]).toEqual([undefined, false]);
  expect([isAlive(pid), leftovers(cli).length]).toEqual([true, 1]);
  await cli.out('watcher', 'stop');
  expect([isAlive(pid), leftovers(cli)]).toEqual([false, []]);
});

test.each(['SIGINT', 'SIGKILL'])('no browser or profile is left after %s', async (signal) => {
  const cli = newCli();
  const running = cli.start('start', '--id', 'x', '--headless');
  await expect.poll(() => running.stdout).toContain('x is ready');
  const [{ pid }] = await browsersOf(cli);
  running.child.kill(signal);
  await expect.poll(() => [isAlive(pid), leftovers(cli)]).toEqual([false, []]);
});

test('a bad state or a missing browser is an error that leaves nothing behind', async () => {
  const cli = newCli();
  expect(
    (await cli.error('start', '--headless', '--detach', '--auth-state', '-', { input: '{"cookies": [' })).message,
  ).toContain('cut short');
  expect((await cli.error('chrome', 'start', '--profile', 'default-lite', '--auth-state', 'f')).message).toContain(
    'excludes',
  );
  expect((await cli.error('start', { env: { TABWIRE_CHROME: '/bin/false' } })).code).toBe('launch_failed');
  expect((await cli.error('watcher', 'start', '--chrome-port', site.port)).message).toContain('does not speak CDP');
  expect(leftovers(cli)).toEqual([]);
});

test('a watcher on a debugging port returns with its browser, and default-lite copies a profile', async () => {
  const config = scratch();
  const cli = newCli({ XDG_CONFIG_HOME: config });
  const url = site.page(
    '<script>console.log("loaded"); localStorage.visits = Number(localStorage.visits ?? 0) + 1</script>',
  );
  const launch = (port, profile) =>
    cli.json('chrome', 'start', '--headless', '--detach', '--url', url, '--port', port, '--profile', profile);
  try {
    const { port, cdp } = await launch(0, join(config, 'chromium'));
    expect((await cli.json('chrome', 'status')).version).toBe(
      (await cli.json('chrome', 'version', '--port', port)).version,
    );
    expect((await cli.error('watcher', 'start', '--cdp', cdp, '--url', 'nope')).message).toContain(url);
    await cli.out('watcher', 'start', '--id', 'w', '--chrome-port', port, '--url', url, '--detach');
    expect(await cli.out('eval', 'localStorage.visits')).toBe('1');
    await cli.out('chrome', 'stop');
    expect((await cli.run('chrome', 'status', '--port', port)).code).toBe(1);
    expect((await cli.error('title', '--timeout', '200ms')).code).toBe('interrupted');

    await launch(port, 'default-lite');
    await expect.poll(async () => (await cli.run('eval', 'w', 'localStorage.visits')).stdout).toBe('2\n');
    expect((await cli.json('logs')).entries).toMatchObject([{ text: 'loaded', count: 2 }]);
    const endpoint = `http://127.0.0.1:${port}/json`;
    const [{ id: page }] = (await (await fetch(`${endpoint}/list`)).json()).filter((it) => it.url === url);
    await fetch(`${endpoint}/new?about:blank`, { method: 'PUT' });
    await fetch(`${endpoint}/close/${page}`);
    await expect.poll(async () => (await cli.json('list')).watchers[0].state).toBe('interrupted');
    await fetch(`${endpoint}/new?${url}`, { method: 'PUT' });
    await expect.poll(async () => (await cli.run('eval', 'w', 'localStorage.visits')).stdout).toBe('3\n');
    const [{ pid }] = (await cli.json('list')).watchers;
    await cli.out('watcher', 'stop');
    await expect.poll(() => isAlive(pid)).toBe(false);
    await cli.out(
      'watcher',
      'start',
      '--id',
      'ws',
      '--cdp',
      (await cli.json('chrome', 'status')).cdp,
      '--url',
      url,
      '--detach',
    );
    expect(await cli.out('url', 'ws')).toBe(url);
  } finally {
    await cli.run('watcher', 'stop');
    await cli.run('chrome', 'stop', '--all');
  }
});

test("a watcher reaches a browser over wss, checks its certificate, and does not repeat the address's key", async () => {
  const cli = newCli();
  const url = site.page('', { title: 'Remote' });
  const { port } = await cli.json('chrome', 'start', '--headless', '--detach', '--url', url, '--port', 0);
  const gateway = createTlsServer(selfSigned(cli), (outer) =>
    pipeline(outer, connect(port, '127.0.0.1'), outer, () => {}),
  );
  await once(gateway.listen(0, '127.0.0.1'), 'listening');
  const { pathname } = new URL((await cli.json('chrome', 'status')).cdp);
  const start = [
    'watcher',
    'start',
    '--id',
    'far',
    '--cdp',
    `wss://127.0.0.1:${gateway.address().port}${pathname}`,
    '--url',
    url,
    '--detach',
  ];
  try {
    const refusal = await cli.error(...start);
    expect(refusal.message).toMatch(/certificate/);
    expect(JSON.stringify(refusal)).not.toContain(pathname);
    await cli.out(...start, { env: { NODE_EXTRA_CA_CERTS: cli.path('cert.pem') } });
    expect(await cli.out('title', 'far')).toBe('Remote');
    expect((await cli.out('watcher', 'status', '--json')) + (await cli.out('list', '--json'))).not.toContain(pathname);
  } finally {
    await cli.run('watcher', 'stop');
    await cli.run('chrome', 'stop', '--all');
    gateway.close();
  }
});

test('the config file gives defaults, relative to itself, and flags win', async () => {
  const cli = newCli();
  await cli.out('config', 'init');
  expect(JSON.parse(readFileSync(cli.path('.tabwire/tabwire.schema.json'), 'utf8')).properties).toHaveProperty(
    'watcher',
  );
  expect((await cli.error('config', 'init')).code).toBe('file_exists');
  const write = (config) => writeFileSync(cli.path('.tabwire/config.json'), JSON.stringify(config));
  write({ chrome: { start: { hedless: true } } });
  expect(await cli.error('start')).toMatchObject({
    message: '.tabwire/config.json: there is no key "chrome.start.hedless" (line 1)',
    hint: 'did you mean "headless"?',
  });
  write({ version: 2 });
  expect((await cli.error('start')).hint).toBe('update the tabwire package');

  // In the form that Argus exports.
  const origin = `http://127.0.0.1:${site.port}`;
  const cookies = [
    {
      name: 'a',
      value: '1',
      domain: '127.0.0.1',
      path: '/',
      secure: false,
      httpOnly: false,
      session: true,
      expires: -1,
      sameSite: 'Lax',
    },
  ];
  mkdirSync(cli.path('.tabwire/logins'));
  writeFileSync(
    cli.path('.tabwire/logins/a.json'),
    JSON.stringify({
      ok: true,
      url: `${origin}/account`,
      origin,
      cookies,
      origins: [{ origin, localStorage: [], sessionStorage: [{ name: 'b', value: '2' }] }],
      metadata: { schemaVersion: 1 },
    }),
  );
  write({
    version: 1,
    chrome: { start: { headless: true, authState: 'logins/a.json' } },
    watcher: { start: { id: 'configured' } },
  });
  await cli.out('start', '--detach', '--id', 'flagged');
  expect(
    await cli.out('eval', 'flagged', 'document.cookie + sessionStorage.b').finally(() => cli.run('chrome', 'stop')),
  ).toBe('a=12');
});

test('a named config file sends the browser through a proxy, and lets it take a bad certificate', async () => {
  const cli = newCli();
  const secure = createServer(selfSigned(cli), (_, response) => response.end('over TLS'));
  await once(secure.listen(0, '127.0.0.1'), 'listening');
  const start = {
    headless: true,
    insecure: true,
    proxy: `127.0.0.1:${site.port}`,
    url: `http://shop.test${new URL(site.page('proxied')).pathname}`,
  };
  writeFileSync(
    cli.path('other.json'),
    JSON.stringify({ chrome: { start }, watcher: { start: { id: 'c', bufferSize: 7 } } }),
  );
  try {
    await cli.out('start', '--config', 'other.json', '--detach');
    expect([await cli.out('text', 'c'), (await cli.json('watcher', 'config')).bufferSize]).toEqual(['proxied', 7]);
    await cli.out('goto', `https://127.0.0.1:${secure.address().port}`);
    expect(await cli.out('text')).toBe('over TLS');
  } finally {
    await cli.run('chrome', 'stop');
    secure.close();
  }
});
