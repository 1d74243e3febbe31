import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, beforeEach, expect, test } from 'vitest';
import { EXTENSION_ID, POPUP_PATH } from '../../../native-host/shared/protocol/identity.ts';
import { builtLibrary } from '../../support/cli.js';
import { answer, asking } from '../../support/popup.js';
import { startServe } from '../../support/programs.js';
import { until } from '../../support/rig.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { site } = rig;
const client = await builtLibrary().connect({ home: rig.home });
afterAll(() => client.close());
let tab;
const run = (command, input = {}, id = tab.id) => client.call(command, input, { id });
const failure = (...args) =>
  run(...args).then(
    () => undefined,
    ({ code, message }) => `${code}: ${message}`,
  );
const goTo = (url) => run('goto', { url });
const requests = async (input) =>
  (await run('net', input)).requests
    .filter(({ url }) => !url.endsWith('favicon.ico'))
    .map(({ method, url, status, error, source }) =>
      [method, url.replace(/^.*?\d\//, '/'), status ?? error, source ? 'timed' : 'captured'].join(' '),
    );
const fetchInPage = (path) => tab.page(`fetch('${path}', { mode: 'no-cors' }).then((it) => it.text(), String)`);

beforeEach(async () => {
  site.route('/ok', { json: { fine: true } });
  tab = await rig.freshTab();
  await run('watcher config', { capture: 'light' });
});

test('net lists what Resource Timing knows, in every frame, and says what it cannot', async () => {
  const frame = site.page('<script src="/ok?frame"></script>', { host: 'ads' });
  await goTo(site.route('/home', `<img src="/missing.png"><iframe src="${frame}"></iframe>`));
  await run('net clear');
  await tab.page('performance.setResourceTimingBufferSize(0)');
  for (const path of ['/ok?access_token=hunter2-secret', '/gone', 'http://127.0.0.1:1/x', site.url('/ok', 'api')])
    await fetchInPage(path);
  await expect
    .poll(requests)
    .toEqual([
      '? /ok?access_token=*** 200 timed',
      '? /gone 404 timed',
      '? /x net::ERR_UNSAFE_PORT timed',
      '? /ok  timed',
    ]);
  const failed = await tab.run('net', '--failed-only');
  expect(failed.stdout).toMatch(/404 .*\/gone\n.*ERR_UNSAFE_PORT\)\n… capture is light: .*Resource Timing/);
  expect(failed.stderr).toContain('cannot check --failed-only for 1 request');
  const {
    capture,
    requests: [{ id: n }],
  } = await run('net');
  expect(capture).toBe('light');
  for (const command of ['net body', 'net replay']) expect(await failure(command, { n })).toMatch(/^not_captured: /);
  expect((await tab.run('logs', '--issues')).stderr).toContain('most CORS and cookie issues are missing');

  await run('reload');
  expect(await requests({ page: true, resourceType: ['script', 'image'] })).toEqual(
    expect.arrayContaining(['GET /missing.png 404 timed', 'GET /ok?frame 200 timed']),
  );
  expect((await run('net inspect', { pattern: '/home', reload: true, settle: 50 })).request.responseBody).toContain(
    '<img',
  );
  expect(await requests({ page: true, grep: 'home|missing' })).toEqual([
    'GET /home 200 captured',
    'GET /missing.png 404 captured',
  ]);
  expect((await run('watcher status')).networkEvents).toBe(false);
});

test('navigations give their status and their errors', async () => {
  expect(await goTo(site.url('/nowhere'))).toMatchObject({ status: 404 });
  expect(await failure('goto', { url: site.route('/empty', { status: 503, body: '' }) })).toMatch(
    /^navigation_failed: .*HTTP 503$/,
  );
  expect(await failure('goto', { url: 'http://127.0.0.1:1/' })).toContain('ERR_UNSAFE_PORT');
  await until('the error page', () => tab.page('document.body?.innerText.includes("UNSAFE_PORT")'));
  expect(await failure('reload')).toContain('net::ERR_UNSAFE_PORT');
  const url = site.route('/private', ({ headers }) =>
    headers.authorization ? '<title>In</title>' : { status: 401, headers: { 'www-authenticate': 'Basic realm="x"' } },
  );
  expect(await failure('goto', { url })).toMatch(/^dialog_open: .*asks for a user name/);
  await run('dialog accept', { user: 'ada', password: 'secret' });
  expect((await run('title')).title).toBe('In');
  let answerNow;
  const slow = site.route('/slow', () => new Promise((resolve) => (answerNow = resolve)));
  await tab.page(`void setTimeout(() => (location = '${slow}'))`);
  await until('the request', async () => answerNow);
  expect(await failure('title', { timeout: 1200 })).toMatch(/^timeout: (?!.*not responding)/);
  answerNow('');
});

test("an action's report, waits, mocks and throttling switch the network's events on while they need them", async () => {
  let answerNow;
  site.route('/later', () => new Promise((resolve) => (answerNow = resolve)));
  await goTo(site.page(`<button onclick="fetch('/gone'); fetch('/later', { method: 'POST' })">Go</button>`));
  expect(await run('click', { text: 'Go' })).toMatchObject({ failedRequests: [{ status: 404 }], pendingRequests: 1 });
  answerNow({ status: 201 });
  expect((await run('net wait', { pattern: '/later', method: ['POST'] })).request.status).toBe(201);
  expect(await requests({ grep: 'gone|later' })).toEqual(['GET /gone 404 captured', 'POST /later 201 captured']);

  await run('eval', { js: `void fetch('/ok?early').then((it) => it.text())` });
  expect((await run('net wait', { pattern: 'early' })).request.status).toBe(200);

  answerNow = undefined;
  await goTo(
    site.page(`<script>fetch('/later').then((it) => it.text()).then(() => (document.title = 'Done'))</script>`),
  );
  const idle = run('eval-until', { idle: true }).then(() => run('title'));
  await until('the request', async () => answerNow);
  setTimeout(answerNow, 800, 'late');
  expect((await idle).title).toBe('Done');

  await run('net mock add', { url: '*/ok', status: 418 });
  expect(await tab.page(`fetch('/ok').then((it) => it.status)`)).toBe(418);
  await run('net mock clear');
  await run('throttle set', { offline: true });
  expect(await fetchInPage('/ok')).toContain('Failed to fetch');
  await run('throttle clear');
  expect([await fetchInPage('/ok'), (await run('watcher status')).networkEvents]).toEqual(['{"fine":true}', false]);
});

test('emulation, raw CDP and a CDP client work as with full capture', async () => {
  const echo = site.route('/echo', ({ headers }) =>
    [headers['user-agent'], headers['accept-language'], headers['x-extra']].join('|'),
  );
  const networkEvents = async () => (await run('watcher status')).networkEvents;
  await run('page emulation set', { userAgent: 'Light/1', locale: 'de-DE' });
  await goTo(echo);
  expect(await tab.page('document.body.innerText')).toMatch(/^Light\/1\|de-DE/);
  expect(await fetchInPage('/echo')).toMatch(/^Light\/1\|de-DE/);
  await run('page emulation clear');
  await expect.poll(networkEvents).toBe(false);

  await run('cdp', { method: 'Network.setExtraHTTPHeaders', params: '{"headers":{"x-extra":"raw"}}' });
  expect(await fetchInPage('/echo')).toMatch(/\|raw$/);
  await run('cdp', { method: 'Network.disable' });
  await expect.poll(networkEvents).toBe(false);

  const server = await startServe(rig.cli);
  try {
    const browser = await chromium.connectOverCDP(server.cdp);
    const [page] = browser.contexts()[0].pages();
    const [response] = await Promise.all([page.waitForResponse('**/ok'), fetchInPage('/ok')]);
    expect(await response.json()).toEqual({ fine: true });
    await browser.close();
    await expect.poll(networkEvents).toBe(false);
  } finally {
    server.stop();
  }
});

test("a stack is mapped, and a failed flow's evidence has the requests", async () => {
  const map = { version: 3, sources: ['original.ts'], names: [], mappings: 'AAIA' };
  site.route('/built.js.map', { json: map });
  site.route('/built.js', {
    type: 'text/javascript',
    headers: { sourcemap: '/built.js.map' },
    body: 'console.error(1)',
  });
  const url = site.page('<script src="/built.js"></script>');
  await goTo(url);
  expect((await run('logs', { levels: 'error' })).entries.at(-1)).toMatchObject({
    file: site.url('/original.ts'),
    line: 5,
  });
  writeFileSync(tab.path('flow.yaml'), `url: ${url}\nsteps:\n  - assert: { text: Absent, timeout: 100ms }\n`);
  expect((await tab.run('run', 'flow.yaml', '--evidence', 'out')).code).toBe(1);
  const har = readFileSync(join(tab.path('out'), readdirSync(tab.path('out'))[0], 'network.har'), 'utf8');
  expect(har).toContain('console.error(1)');
  await expect.poll(async () => (await run('watcher status')).networkEvents).toBe(false);
});

test('it is inherited, outlives the host, and leaves out what the person did', async () => {
  const { id } = await run('page open', { url: site.page('') });
  const asked = await asking(rig, tab, 'ask', 'Sign in');
  await until('the hand-over', async () => (await client.list()).watchers.some(({ state }) => state === 'suspended'));
  await fetchInPage('/ok?private');
  await answer(rig, ['Done'], asked.done);
  const { pid } = await run('watcher status');
  process.kill(pid, 'SIGKILL');
  await until('the next host', async () => {
    const { watchers } = await client.list().catch(() => ({ watchers: [] }));
    return watchers.filter((it) => it.pid !== pid && it.state === 'attached').length === 2;
  });
  await fetchInPage('/ok?after');
  await expect.poll(() => requests({ grep: '/ok' })).toEqual(['? /ok?after 200 timed']);
  expect(await tab.out('list')).toContain(`${id}: opened by the terminal; light capture`);
});

test('the popup sets it, and Stay on this site keeps capture full', async () => {
  const popup = await rig.open(`chrome-extension://${EXTENSION_ID}/${POPUP_PATH}`);
  const select = 'document.querySelector(".attached .capture select")';
  const shown = () => popup.evaluate(`[${select}?.value, ${select}?.disabled]`);
  const capture = async () => (await run('watcher status')).capture;
  await expect.poll(shown).toEqual(['light', false]);
  await popup.evaluate(`${select}.value = 'full'; ${select}.dispatchEvent(new Event('change'))`);
  await expect.poll(capture).toBe('full');
  await popup.click('Stay on this site');
  await expect.poll(async () => (await run('watcher status')).site).toBeDefined();
  await expect.poll(shown).toEqual(['full', true]);
  expect((await tab.run('watcher', 'config', '--capture', 'light')).stderr).toContain('capture stays full');
  await fetchInPage('/ok');
  await expect.poll(() => requests({ grep: '/ok' })).toEqual(['GET /ok 200 captured']);
  await popup.click('Stay on this site');
  await expect.poll(() => run('watcher status')).toMatchObject({ capture: 'light', networkEvents: false });
  await expect.poll(shown).toEqual(['light', false]);
});
