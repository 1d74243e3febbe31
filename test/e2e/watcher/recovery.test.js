import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { ROOT, scratch } from '../../support/cli.js';
import { answer, asking, requestsIn, stopWorker } from '../../support/popup.js';
import { startServe } from '../../support/programs.js';
import { startRig } from '../../support/rig.js';
import { refIn } from '../../support/snapshots.js';

// Chrome's question about an optional permission cannot be answered from a test, so this copy has it from the start.
function grantOptionalPermissions(home) {
  const path = join(home, 'extension/manifest.json');
  const {
    optional_permissions: more,
    optional_host_permissions: hosts,
    ...manifest
  } = JSON.parse(readFileSync(path, 'utf8'));
  writeFileSync(
    path,
    JSON.stringify({ ...manifest, permissions: [...manifest.permissions, ...more], host_permissions: hosts }),
  );
}

let rig, site, stage, cli, otherId, bystander, tab, shop;
// A browser for each test, since most of them break a part of it.
beforeEach(async () => {
  // With the bare PATH of a browser that was started from a desktop.
  rig = await startRig({
    home: join(scratch(), "Ada's 漢字 home"),
    env: { ...process.env, PATH: '/usr/bin:/bin' },
    afterSetUp: grantOptionalPermissions,
  });
  ({ site, stage, cli } = rig);
  otherId = await stage.loadExtension(join(ROOT, 'test/site/other-extension'));
  bystander = await rig.attached(site.page('', { host: 'other', title: 'Bystander' }));
  tab = await rig.attached(site.page('<button>Go</button>'));
  await tab.out('watcher', 'rename', 'shop');
  shop = cli.with({ TABWIRE_ID: 'shop' });
});
afterEach(() => rig.close());

const stateOf = async (id) => (await rig.watchers()).find((watcher) => watcher.id === id);
const showMenu = (surface) =>
  surface.evaluate(
    `new Promise((go) => { document.addEventListener('menu-shown', go); document.dispatchEvent(new Event('show-menu')) }).then(() => {})`,
  );

async function pendingCall() {
  const call = shop.error('eval', 'window.waiting = true; new Promise(() => {})');
  await expect.poll(() => tab.page('window.waiting')).toBe(true);
  await tab.page('window.waiting = false');
  return { call };
}

describe("another extension's frame", () => {
  test('interrupts the watcher by name, and it returns with its buffers, refs, mocks and emulation', async () => {
    await shop.out('eval', 'console.log("before")');
    await shop.out('net', 'mock', 'add', '--url', '/mocked', '--body', 'still mocked');
    await shop.out('page', 'emulation', 'set', '--timezone', 'Asia/Tokyo');
    const ref = refIn(await shop.out('snapshot'), 'button "Go"');
    await showMenu(tab.surface);
    await expect
      .poll(() => stateOf('shop'))
      .toMatchObject({ state: 'interrupted', cause: expect.stringContaining(otherId) });
    expect(await shop.error('title', '--timeout', '500ms')).toMatchObject({
      code: 'interrupted',
      message: expect.stringContaining('Another extension'),
    });
    await tab.page('console.log("meanwhile"); document.dispatchEvent(new Event("hide-menu"))');
    expect(await shop.out('eval', 'await (await fetch("/mocked")).text() + new Date(0).getHours()')).toBe(
      'still mocked9',
    );
    expect((await shop.json('logs')).entries).toSatisfy(
      (entries) => entries.map(({ text, count = 1 }) => text + count).join() === 'before1,meanwhile1',
    );
    await shop.out('click', '--ref', ref);
  });

  test('that is there before the attach is named, and the switch keeps it out', async () => {
    const surface = await rig.open(site.page('', { title: 'Vault' }));
    await showMenu(surface);
    const popup = await stage.openPopup();
    await popup.click('Attach Vault');
    await expect.poll(() => popup.evaluate('document.body.innerText')).toContain('Another extension');
    await popup.click('Settings');
    await popup.click("Keep other extensions' frames out");
    await popup.click('Attach Vault');
    await expect.poll(rig.watchers).toHaveLength(3);
    await popup.close();
    await surface.close();
    await showMenu(tab.surface);
    await expect.poll(async () => (await shop.run('title')).stdout).toBe('Fixture\n');
  });
});

test('after a killed host the tabs are back under their ids, and old refs are dead', async () => {
  const ref = refIn(await shop.out('snapshot'), 'button "Go"');
  const { call } = await pendingCall();
  const { pid } = await stateOf('shop');
  process.kill(pid, 'SIGKILL');
  expect((await call).code).toBe('host_lost');
  expect(await bystander.out('title')).toBe('Bystander');
  expect(refIn(await shop.out('snapshot'), 'button "Go"')).not.toBe(ref);
  expect((await shop.error('click', '--ref', ref)).code).toBe('stale_ref');
});

test('after a stopped service worker the tabs are back under their ids', async () => {
  const { call } = await pendingCall();
  const { pid } = await stateOf('shop');
  await stopWorker(rig);
  expect((await call).code).toMatch(/watcher_ended|host_lost/);
  await expect.poll(async () => (await stateOf('shop'))?.pid ?? pid).not.toBe(pid);
  expect([await shop.out('title'), await bystander.out('title')]).toEqual(['Fixture', 'Bystander']);
});

test.each([
  ['the worker stops', () => stopWorker(rig)],
  ['the host is killed', async () => process.kill((await stateOf('shop')).pid, 'SIGKILL')],
])('requests to the person go on when %s', async (_, fault) => {
  const wanted = await rig.open(site.page('', { title: 'Wanted' }));
  const { pid } = await stateOf('shop');
  const runs = [await asking(rig, shop, 'ask', 'Sign in'), await asking(rig, cli, 'attach', 'Wanted')];
  await fault();
  await expect.poll(async () => (await stateOf('shop'))?.pid ?? pid).not.toBe(pid);
  expect((await shop.error('title')).code).toBe('handed_over');
  expect(await answer(rig, ['Done'], runs[0].done)).toMatchObject({
    code: 0,
    stderr: expect.not.stringContaining('error'),
  });
  expect((await answer(rig, ['Allow Wanted'], runs[1].done)).code).toBe(0);
  expect([await shop.out('title'), await requestsIn(rig)]).toEqual(['Fixture', []]);
  await wanted.close();
});

describe('a tab in trouble gives an error that names its state, leaves others alone, and reload recovers it', () => {
  const expectRecovery = async (error) => {
    expect(await shop.error('title')).toMatchObject(error);
    expect(await bystander.out('title')).toBe('Bystander');
    await shop.out('reload');
    expect(await shop.out('text')).toBe('Go');
  };

  test('spinning', async () => {
    await tab.page('setTimeout(() => { while (true); })');
    await expectRecovery({ code: 'tab_unresponsive' });
  });

  test('crashed', async () => {
    stage.browser.cdp.send('Page.crash', {}, tab.surface.sessionId).catch(() => {});
    await expect.poll(() => stateOf('shop')).toMatchObject({ state: 'crashed' });
    await expectRecovery({ code: 'tab_crashed' });
  });

  test('discarded', async () => {
    await bystander.out('page', 'activate');
    await stage.browser.cdp.send('Target.detachFromTarget', { sessionId: tab.surface.sessionId });
    await stage.inWorker('chrome.tabs.query({ title: "Fixture" }).then(([{ id }]) => chrome.tabs.discard(id))');
    await expect.poll(() => stateOf('shop')).toMatchObject({ cause: expect.stringContaining('discarded') });
    await expectRecovery({ message: expect.stringContaining('discarded') });
  });
});

test('two profiles work at once under distinct ids, and list tells them apart', async () => {
  const [second, server] = await Promise.all([startRig({ home: rig.home }), startServe(cli)]);
  try {
    const there = await second.attached(site.page('', { title: 'Second profile' }));
    expect([there.id, await there.out('title'), await bystander.out('title')]).toEqual([
      'extension-2',
      'Second profile',
      'Bystander',
    ]);
    expect(new Set((await cli.out('list')).match(/host \d+/g)).size).toBe(2);
    const popup = await second.stage.openPopup();
    // The rows have their full height once their details have come.
    await expect.poll(() => popup.evaluate('document.body.innerText')).toContain('Recent commands');
    for (const name of ['Settings', 'Profile name']) await popup.click(name);
    await popup.type('Work');
    await expect.poll(() => cli.out('list')).toMatch(/extension-2 +attached +Chrom\w+ \d+ \(Work\)/);
    await popup.close();
    expect((await cli.error('title')).message).toContain('extension-2 (Work)');
    expect((await cli.error('title', 'nope')).hint).toContain('extension-2 (Work)');

    // A request shows in both, and one answer takes it out of the other.
    await second.open(site.page('', { title: 'Only there' }));
    const request = await asking(rig, cli, 'attach', 'only there');
    const { stdout } = await answer(second, ['Allow Only there'], request.done);
    expect((await rig.watchers()).find(({ id }) => id === stdout.trim())).toMatchObject({
      title: 'Only there',
      profile: 'Work',
    });
    await expect.poll(() => requestsIn(rig)).toEqual([]);

    const browser = await chromium.connectOverCDP(server.cdp);
    const setting = browser.contexts()[0].addCookies([{ name: 'whose', value: '1', url: site.url('/') }]);
    await expect(setting).rejects.toThrow(/several browser profiles/);
    await browser.close();
  } finally {
    server.stop();
    await second.close();
  }
});

test("the user's Cancel is final", async () => {
  // Chrome's bar cannot be clicked from a test, so this raises the event that it sends.
  await stage.inWorker(
    'chrome.tabs.query({ title: "Bystander" }).then(([{ id }]) => chrome.debugger.onDetach.dispatch({ tabId: id }, "canceled_by_user"))',
  );
  await expect.poll(rig.watchers).toEqual([]);
  expect((await shop.error('title')).message).toContain('pressed Cancel');
  await bystander.page('location.reload()');
  expect((await bystander.error('title')).code).toBe('watcher_ended');
});

test('reloading the extension fails calls in flight', async () => {
  const last = await rig.attached();
  const call = last.error('eval', 'window.waiting = true; new Promise(() => {})');
  await expect.poll(() => last.page('window.waiting')).toBe(true);
  await stage.inWorker('setTimeout(() => chrome.runtime.reload())');
  expect((await call).code).toMatch(/watcher_ended|host_lost|interrupted/);
});
