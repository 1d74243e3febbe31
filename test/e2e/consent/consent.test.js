import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, beforeEach, expect, onTestFinished, test } from 'vitest';
import { EXTENSION_ID, POPUP_PATH } from '../../../native-host/shared/protocol/identity.ts';
import { ROOT } from '../../support/cli.js';
import { connectMcp, startServe } from '../../support/programs.js';
import { startRig } from '../../support/rig.js';

let rig = await startRig();
afterAll(() => rig.close());
const { site, cli } = rig;
site.route('/bank', {
  body: '<title>My bank</title><script>console.log("balance")</script>',
  headers: { 'set-cookie': 'bank=bank-secret; SameSite=None; Secure' },
});
const url = site.page(
  '<button onclick="document.title = 1">Go</button><input aria-label="Note"><script>document.cookie = "own=1"</script>',
);
let tab;
beforeEach(async () => {
  await rig.reset();
  await rig.open(site.url('/bank', 'bank'));
  tab = await rig.attached(url);
});
const watcher = async () => (await rig.watchers())[0];
const cdpError = async (method, params = {}) => (await tab.error('cdp', method, JSON.stringify(params))).code;

async function inPopup(...names) {
  const popup = await rig.stage.openPopup();
  for (const name of names) await popup.click(name);
  return popup;
}

async function flip(name, expected) {
  const popup = await inPopup(name);
  await expect.poll(async () => expected(await watcher())).toBeTruthy();
  await popup.close();
}

const makeReadOnly = () => flip('Read-only', ({ readOnly }) => readOnly);
const stayOnSite = () => flip('Stay on this site', ({ site: kept }) => kept === 'app.localhost');

async function letTerminalAttach() {
  const popup = await inPopup('Settings', 'Let the terminal list and attach tabs');
  await expect.poll(async () => (await cli.run('extension', 'tabs')).stdout).toContain('My bank');
  await popup.close();
}

test('by default the terminal learns nothing of other tabs', async () => {
  for (const command of [['tabs'], ['attach', '--url', 'bank']])
    expect(await cli.error('extension', ...command)).toMatchObject({ code: 'not_allowed' });
  expect(await cli.out('list')).not.toContain('bank');
  expect(await cdpError('Page.navigate', { url: `chrome-extension://${EXTENSION_ID}/${POPUP_PATH}` })).toBe('refused');
});

test("raw CDP cannot clear the profile's cookies or storage", async () => {
  expect([await cdpError('Network.clearBrowserCookies'), await cdpError('Storage.clearCookies')]).toEqual([
    'refused',
    'refused',
  ]);
  for (const origin of ['*', '', 'nonsense'])
    expect(await cdpError('Storage.clearDataForOrigin', { origin, storageTypes: 'all' })).toBe('refused');
  expect((await tab.json('auth', 'cookies', '--domain', 'bank.localhost')).cookies).toHaveLength(1);
});

test('the popup shows recent commands, without their secrets', async () => {
  await tab.out('fill', '--label', 'Note', 't0ps3cret');
  await tab.out('eval', '"t0ps3cret"');
  const popup = await inPopup();
  await expect.poll(() => popup.evaluate('document.body.innerText')).toMatch(/eval\n.*fill --label "Note"/);
  expect(await popup.evaluate('document.body.innerText')).not.toContain('t0ps3cret');
  await popup.close();
});

test('Read-only refuses what can change the page or reveal a credential, and nothing else', async () => {
  await makeReadOnly();
  const refused = [
    'eval 1',
    'cdp Page.enable',
    'click --text Go',
    'goto /x',
    'auth export-state',
    'auth export-cookies',
    'auth cookies --show-values',
    'storage local list',
    'net body 1',
    'fetch /x',
    'wait true',
    'assert 1',
    'locate text Go --action click',
    'net watch --reload',
    'page close',
  ];
  for (const line of refused) expect([line, (await tab.error(...line.split(' '))).code]).toEqual([line, 'read_only']);
  for (const line of [
    'snapshot',
    'text',
    'logs',
    'net',
    'screenshot',
    'auth cookies',
    'assert --text Go',
    'locate text Go',
  ])
    await tab.out(...line.split(' '));
  expect(await tab.page('document.title')).toBe('Fixture');
  const specs = JSON.parse(readFileSync(join(ROOT, 'dist/catalogue/index.json'), 'utf8'));
  expect(
    specs
      .filter(({ name, changesPage }) => /\b(set|add|remove|modify|fill|clear)\b/.test(name) && !changesPage)
      .map(({ name }) => name)
      .sort(),
  ).toEqual(['extension remove', 'net clear', 'plugin add', 'plugin remove']);
});

test('Read-only holds for MCP, HTTP and the CDP endpoint too', async () => {
  await makeReadOnly();
  const [mcp, { http, cdp, token, stop }] = await Promise.all([connectMcp(cli), startServe(cli)]);
  onTestFinished(() => Promise.all([mcp.close(), stop()]));
  const js = 'document.title = "changed"';
  const viaMcp = async (name, input) => (await mcp.callTool({ name, arguments: input })).content[0].text;
  const viaHttp = async (path, input) => {
    const asking = { method: 'POST', headers: { authorization: `Bearer ${token}` }, body: JSON.stringify(input) };
    return (await fetch(`${http}/v1/${path}`, asking)).json();
  };
  expect(await viaMcp('eval', { js })).toContain('error read_only');
  expect(await viaMcp('run', { command: 'auth export-state' })).toContain('error read_only');
  expect(await viaMcp('snapshot')).toContain('button "Go"');
  expect((await viaHttp('eval', { js })).error.code).toBe('read_only');
  expect((await viaHttp('auth/cookies', { showValues: true })).error.code).toBe('read_only');
  expect((await viaHttp('title', {})).title).toBe('Fixture');
  const browser = await chromium.connectOverCDP(cdp);
  const [context] = browser.contexts();
  expect([context.pages(), await context.cookies()]).toEqual([[], []]);
  await expect(context.addCookies([{ name: 'own', value: '2', url }])).rejects.toThrow();
  await browser.close();
  expect(await tab.page('[document.title, document.cookie]')).toEqual(['Fixture', 'own=1']);
});

test('with the switch the terminal lists and attaches tabs, but lifts no limit', async () => {
  await makeReadOnly();
  await letTerminalAttach();
  await cli.out('extension', 'attach', '--url', 'bank.localhost', '--as', 'bank');
  expect(await cli.out('title', 'bank')).toBe('My bank');
  await cli.out('extension', 'detach', '--url', 'bank.localhost');
  await cli.out('extension', 'detach', tab.id);
  await cli.out('extension', 'attach', '--url', url);
  expect((await tab.error('eval', '1')).code).toBe('read_only');
  await flip('Read-only', ({ readOnly }) => !readOnly);
  expect(await tab.out('eval', '1')).toBe('1');
});

test('Stay on this site limits cookies, fetch, new tabs and raw CDP', async () => {
  await stayOnSite();
  const bank = site.url('/bank', 'bank');
  const lines = [
    ['fetch', bank],
    ['goto', bank],
    ['page', 'open', '--url', bank],
    ['auth', 'export-state', '--domain', 'bank.localhost'],
    ['auth', 'cookies', 'set', 'a', '1', '--domain', 'bank.localhost'],
    ['storage', 'local', 'list', '--origin', bank],
  ];
  for (const line of lines) expect([line, (await tab.error(...line)).code]).toEqual([line, 'off_site']);
  expect(await cdpError('Network.getCookies', { urls: [bank] })).toBe('off_site');
  expect(await cdpError('Network.deleteCookies', { name: 'bank', domain: 'bank.localhost' })).toBe('off_site');
  expect(await cdpError('Page.navigate', { url: bank })).toBe('off_site');
  for (const method of ['Storage.getCookies', 'Network.getAllCookies'])
    expect((await tab.json('cdp', method)).result.cookies).toMatchObject([{ name: 'own' }]);
  await tab.out('eval', `void await fetch('${bank}', { mode: 'no-cors', credentials: 'include' })`);
  expect(await tab.out('net', 'export', '--out', '-', '--show-values')).not.toContain('bank-secret');
  expect((await tab.json('page', 'open', '--url', '/account')).id).toBe('extension-2');
  expect((await rig.watchers())[1].site).toBe('app.localhost');
  await cli.out('page', 'close', 'extension-2');
});

test('Stay on this site suspends the watcher while the tab is elsewhere, also by a redirect', async () => {
  await stayOnSite();
  site.route('/away', { status: 302, headers: { location: site.url('/bank', 'bank') } });
  await tab.page('location.href = "/away"');
  await expect.poll(() => tab.page('document.title')).toBe('My bank');
  expect(await watcher()).toMatchObject({ state: 'suspended' });
  expect((await tab.error('text', '--timeout', '300ms')).code).toBe('suspended');
  expect((await cli.out('list')) + (await tab.out('logs'))).not.toMatch(/My bank|balance/);
  await tab.page(`location.href = '${url}'`);
  await expect.poll(async () => (await tab.run('text')).stdout).toBe('Go\n');
});

test('Detach all detaches everything; after a restart only a site set to attach always comes back', async () => {
  await stayOnSite();
  await letTerminalAttach();
  await cli.out('extension', 'attach', '--url', 'bank.localhost');
  const popup = await inPopup('Always attach');
  await expect.poll(() => popup.evaluate('always.children.length')).toBe(1);
  await popup.click('Detach all');
  await expect.poll(rig.watchers).toEqual([]);
  await rig.close();

  rig = await startRig({ home: rig.home, profile: rig.profile });
  await rig.open(site.url('/bank', 'bank'));
  await rig.open(url);
  await expect.poll(rig.watchers).toMatchObject([{ url, site: 'app.localhost' }]);
});
