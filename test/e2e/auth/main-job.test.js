import { execFileSync } from 'node:child_process';
import { readFileSync, statSync } from 'node:fs';
import { beforeEach, expect, test } from 'vitest';
import { SESSION } from '../../site/login.js';
import { logIn } from '../../support/rig.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { cli, site } = rig;
beforeEach(() => rig.reset());
const attachFirst = () => rig.attached(site.page('', { title: 'First' }));

test('log in, click Attach, and work on that tab without naming it', async () => {
  const bank = await rig.open(
    site.page('<script>document.cookie = "bank=bank-secret"</script>', { host: 'bank', title: 'My bank' }),
  );
  const surface = await rig.open(site.url('/account'));
  await logIn(surface, site);
  expect(await rig.stage.attach('Account')).toBe('extension');

  const [watcher, ...others] = await rig.watchers();
  expect(others).toEqual([]);
  expect(watcher).toMatchObject({
    id: 'extension',
    title: 'Account',
    url: site.url('/account'),
    source: 'extension',
    state: 'attached',
  });
  expect(watcher.browser).toMatch(/^\w+.* \d+$/);
  expect(execFileSync('ps', ['-ww', '-o', 'args=', '-p', String(watcher.pid)], { encoding: 'utf8' })).toContain(
    'host.cjs',
  );
  expect(await cli.out('watcher', 'ls')).toMatch(/^extension +attached .* Account/m);

  expect(await cli.out('eval', '(await (await fetch("/api/me")).json()).user')).toBe('ada');
  expect(await cli.out('logs')).toContain('account ready');
  expect(await cli.out('doctor')).toContain('1 tab answered');
  expect(await cli.json('extension', 'status')).toMatchObject({
    installed: true,
    connected: [{ watchers: ['extension'] }],
  });

  await cli.out('auth', 'export-state', '--out', 'state.json');
  const text = readFileSync(cli.path('state.json'), 'utf8');
  expect(statSync(cli.path('state.json')).mode & 0o777).toBe(0o600);
  expect(JSON.parse(text).cookies).toContainEqual(
    expect.objectContaining({ name: 'sid', value: SESSION, httpOnly: true }),
  );
  expect(JSON.parse(text).origins[0]).toMatchObject({
    localStorage: [{ name: 'token', value: 'local-secret' }],
    sessionStorage: [{ name: 'token', value: 'session-storage-secret' }],
  });
  expect(await bank.evaluate('document.cookie')).toBe('bank=bank-secret');
  expect(text).not.toContain('bank');
});

test('with two tabs, one must be named, and each id reaches its own', async () => {
  await attachFirst();
  const url = site.page('', { title: 'Second' });
  const second = await rig.attached(url);
  expect(second.id).toBe('extension-2');
  expect(await cli.error('title')).toMatchObject({
    code: 'ambiguous_watcher',
    message: expect.stringContaining('extension, extension-2'),
  });
  expect(await cli.out('title', 'extension')).toBe('First');
  expect(await cli.out('title', '--id', 'extension-2')).toBe('Second');
  expect(await cli.error('title', 'nope')).toMatchObject({
    code: 'unknown_watcher',
    hint: 'use one of: extension, extension-2',
  });

  expect((await second.error('watcher', 'rename', 'extension')).code).toBe('id_taken');
  expect((await second.error('watcher', 'rename', '../x')).code).toBe('bad_input');
  await second.out('watcher', 'rename', 'other');
  await cli.out('watcher', 'start', '--source', 'extension', '--url', url, '--id', 'admin');
  expect(await cli.json('watcher', 'status', 'admin')).toMatchObject({ id: 'admin', state: 'attached', frames: 1 });

  await cli.out('watcher', 'stop', 'admin');
  expect((await cli.error('title', 'admin')).message).toContain('it was stopped');
  expect(await second.page('document.title')).toBe('Second');
});

test('a tab that closes fails the call in flight and later ones, and no other tab', async () => {
  await attachFirst();
  const tab = await rig.attached();
  const waiting = tab.error('eval', 'window.waiting = true; new Promise(() => {})');
  await expect.poll(() => tab.page('window.waiting')).toBe(true);
  await tab.surface.close();
  expect(await waiting).toMatchObject({ code: 'tab_closed' });
  expect(await tab.error('title')).toMatchObject({
    code: 'tab_closed',
    message: expect.stringContaining('its tab was closed'),
  });
  expect(await cli.out('title', 'extension')).toBe('First');
});

test('raw CDP cannot reach a tab that is not attached', async () => {
  await attachFirst();
  const other = await rig.open(site.page(''));
  const params = JSON.stringify({ targetId: other.targetId });
  for (const method of ['Target.attachToTarget', 'Target.closeTarget', 'Target.getTargetInfo']) {
    expect((await cli.error('cdp', 'extension', method, params)).code).toBe('refused');
  }
});
