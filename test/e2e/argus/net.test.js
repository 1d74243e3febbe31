import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { until } from '../../support/rig.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { site } = rig;
let tab;
beforeEach(async () => {
  tab = await rig.freshTab();
});
for (const path of ['/poll', '/late', '/one', '/two']) site.route(path, { json: { from: path } });
site.route('/echo', ({ headers }) => ({
  body: `${headers.host} ${headers['x-debug']}`,
  headers: { 'access-control-allow-origin': '*' },
}));

const pathsOf = ({ requests }) =>
  requests.map(({ url }) => new URL(url).pathname).filter((path) => path !== '/favicon.ico');
const paths = async (...words) => pathsOf(await tab.json('net', ...words));
const fetched = (url) => tab.out('eval', `fetch('${url}').then((r) => r.text(), () => 'failed')`);
const POLLING = `<script>setInterval(() => fetch('/poll'), 40)</script>`;
/** Quiet for far longer than the tests' --settle, and then one more request. */
const LATE = `<script>setTimeout(async () => {
  await (await fetch('/late', { method: 'POST', body: 'sent' })).text(); window.app = { ready: true } }, 700)</script>`;

test('--domain and --scope narrow the list, under each name of the command', async () => {
  const frame = site.page('<img src="/two">', { host: 'a.game' });
  const page = new URL(await tab.show(`<img src="/one"><iframe src="${frame}"></iframe>`)).pathname;
  const ofFrame = [new URL(frame).pathname, '/two'];
  for (const name of ['net', 'network', 'requests'])
    expect(pathsOf(await tab.json(name, tab.id, '--domain', 'game.localhost'))).toEqual(ofFrame);
  await tab.out('ext', 'select', '--iframe', 'iframe');
  expect(await paths('--scope', 'selected')).toEqual(ofFrame);
  expect(await paths('--scope', 'page')).toEqual([page, '/one']);
  expect(await paths('--scope', 'tab')).toHaveLength(4);
  expect((await tab.json('network', 'summary', tab.id, '--scope', 'selected')).count).toBe(2);
  expect(await tab.out('net', 'tail', '--scope', 'selected', '--page', '--limit', 1)).toContain(frame);
  expect((await tab.error('net', 'watch', '--reload', '--scope', 'selected')).hint).toContain('leave out --reload');
});

test('--page starts at the request for the document; text marks navigations and folds repeats', async () => {
  await tab.out('eval', `for (const body of 'aaab') await (await fetch('/one', { method: 'POST', body })).text()`);
  await tab.out('eval', `void setInterval(() => fetch('/poll'), 20)`);
  const url = site.page('<img src="/two">');
  site.route('/slow-hop', async () => {
    const polls = () => site.requests.filter((it) => it.url.pathname === '/poll').length;
    const before = polls();
    await until('the old page to poll', async () => polls() > before + 1);
    return { status: 302, headers: { location: url } };
  });
  await tab.out('goto', site.url('/slow-hop'));
  expect(await paths('--page')).toEqual(['/slow-hop', new URL(url).pathname, '/two']);
  expect((await tab.out('net', '--grep', '/(one|two)$')).split('\n')).toEqual([
    expect.stringMatching(/POST.*\/one ×3$/),
    expect.stringMatching(/POST.*\/one$/),
    expect.stringContaining(`-- navigated to ${url} at`),
    expect.stringMatching(/GET.*\/two$/),
  ]);
  const json = await tab.json('net', '--grep', '/one');
  expect([Object.keys(json), json.requests.length]).toEqual([['ok', 'requests', 'dropped', 'omitted'], 4]);
  await tab.out('back');
  expect(await paths('--page')).not.toContain('/two');
  expect(await paths('--page')).not.toContain('/one');
});

describe('the capture window', () => {
  test('--ignore-pattern lets a page that polls go quiet, and --max-timeout gives up on it', async () => {
    const page = new URL(await tab.show(POLLING)).pathname;
    const watch = ['net', 'watch', tab.id, '--reload', '--settle', '500ms'];
    const quiet = await tab.json(...watch, '--ignore-pattern', '/nothing', '--ignore-pattern', '/poll');
    expect([pathsOf(quiet), quiet.timedOut]).toEqual([[page], undefined]);
    const cut = await tab.run('net', 'watch', '--settle', '1m', '--max-timeout', '600ms', '--json');
    expect(cut).toMatchObject({ code: 0, stderr: expect.stringContaining('has not gone quiet') });
    expect(JSON.parse(cut.stdout).timedOut).toBe(true);
    expect(pathsOf(JSON.parse(cut.stdout))).toContain('/poll');
  });

  test('--settle-after holds watch, export and inspect until the page is ready', async () => {
    await tab.show(LATE);
    const flags = [tab.id, '--reload', '--settle', '50ms', '--settle-after', 'app.ready'];
    expect(await paths('watch', ...flags)).toContain('/late');
    await tab.out('net', 'export', ...flags, '--format', 'har', '--out', 'boot.har');
    expect(readFileSync(tab.path('boot.har'), 'utf8')).toContain(site.url('/late'));
    const bodies = async (...more) => {
      const { request } = await tab.json('net', 'inspect', '/late', ...more);
      return [request.requestBody, request.responseBody];
    };
    const answer = '{"from":"/late"}';
    expect(await bodies(...flags, '--request', '--response')).toEqual(['sent', answer]);
    expect(await bodies('--request')).toEqual(['sent', undefined]);
    expect(await bodies('--response')).toEqual([undefined, answer]);
  });

  test('a script that never comes true, or is no script, is named', async () => {
    const watch = ['net', 'watch', '--settle-after'];
    expect((await tab.error(...watch, 'missing.ready', '--timeout', '700ms')).message).toContain('missing is not');
    expect((await tab.error(...watch, 'a b')).message).toContain('SyntaxError');
    expect((await tab.json(...watch, 'false', '--max-timeout', '200ms')).timedOut).toBe(true);
  });

  test('a read-only tab runs no --settle-after', async () => {
    const popup = await rig.stage.openPopup();
    await until('the switch', () => popup.evaluate(`Boolean(document.querySelector('li [name=readOnly]'))`));
    await popup.evaluate(`document.querySelector('li [name=readOnly]').click()`);
    await until('the limit', async () => (await rig.watchers())[0].readOnly);
    await popup.close();
    for (const words of [['watch'], ['export'], ['inspect', '/']])
      expect((await tab.error('net', ...words, '--settle-after', 'window.ran = true')).code).toBe('read_only');
    expect(await tab.page('window.ran')).toBeUndefined();
    await tab.out('net', 'watch', '--settle', '50ms');
  });
});

test('ws and sse take the filters, and ws show has the handshake', async () => {
  const sockets = new WebSocketServer({ server: site.server });
  onTestFinished(() => sockets.close());
  site.route('/events', { type: 'text/event-stream', body: 'retry: 60000\ndata: hi\n\n' });
  await tab.show(`<script>document.cookie = 'sid=dummy-t0ken'; new EventSource('/events');
    for (const path of 'ab') new WebSocket('ws://' + location.host + '/' + path).onopen = ({ target }) => target.send(path)</script>`);
  const listed = async (...words) => (await tab.json('net', ...words)).connections;
  await expect.poll(() => listed('ws', tab.id, '--grep', '/b$', '--scope', 'page')).toMatchObject([{ count: 1 }]);
  const [{ id }] = await listed('ws', '--grep', '/b$');
  const shown = await tab.out('net', 'ws', 'show', id, tab.id);
  expect(shown).toMatch(/> Sec-WebSocket-Version: 13[\s\S]*< Upgrade: websocket[\s\S]*↑ +text +b/i);
  expect(shown).not.toContain('dummy-t0ken');
  expect(await listed('sse', tab.id)).toHaveLength(1);
  expect(await listed('sse', '--ignore-pattern', '/events')).toEqual([]);
});

describe('mocks', () => {
  const add = (url, ...flags) => tab.out('net', 'mock', 'add', tab.id, '--url', url, ...flags);

  test('--fail gives the page that network error', async () => {
    expect(await add('*/one', '--fail', 'ConnectionRefused', '--times', 1)).toContain('fails with ConnectionRefused');
    await add('*/two', '--fail', 'timedout');
    expect([await fetched('/one'), await fetched('/two')]).toEqual(['failed', 'failed']);
    const { requests } = await tab.json('net', '--failed-only');
    expect(requests.map(({ error }) => error)).toEqual(['net::ERR_CONNECTION_REFUSED', 'net::ERR_TIMED_OUT']);
    expect(await fetched('/one')).toContain('from');
    const refused = (...flags) => tab.error('net', 'mock', 'add', '--url', 'x', '--fail', ...flags);
    expect((await refused('Sideways')).hint).toContain('TimedOut');
    expect((await refused('Failed', '--block')).message).toBe('a mock does one thing');
  });

  test('--body - reads stdin, --rewrite-host and --set-header change the request, and remove ends a mock', async () => {
    await add('*/one', '--body', '-', { input: '{"shop":"é"}' });
    await add('/echo', '--rewrite-host', `dev.localhost:${site.port}`, '--set-header', 'x-debug: 1');
    expect(await fetched('/one')).toBe('{"shop":"é"}');
    expect(await fetched('/echo')).toBe(`dev.localhost:${site.port} 1`);
    await tab.out('net', 'mock', 'remove', 1, tab.id);
    expect((await tab.json('net', 'mock', 'list', tab.id)).mocks).toMatchObject([{ id: 2 }]);
    expect(await fetched('/one')).toContain('from');
  });

  test('--dir sends the same bytes as --body-file, however the text was saved', async () => {
    const json = '{"name":"Zoë"}';
    const utf16 = () => Buffer.from(`\uFEFF${json}`, 'utf16le');
    const texts = { 'bom.json': `\uFEFF${json}`, 'le.json': utf16(), 'be.json': utf16().swap16() };
    const others = { 'picture.png': utf16(), 'legacy.txt': Buffer.from('Zoë!', 'latin1') };
    mkdirSync(tab.path('dist'));
    for (const [name, content] of Object.entries({ ...texts, ...others }))
      writeFileSync(tab.path(`dist/${name}`), content);
    const bytes = async (url) =>
      Buffer.from(await tab.page(`fetch('${url}').then((r) => r.arrayBuffer()).then((b) => [...new Uint8Array(b)])`));
    await add('/dir/', '--dir', 'dist');
    for (const name of Object.keys(texts)) {
      await add('/file', '--body-file', `dist/${name}`);
      expect([await bytes(`/dir/${name}`), await bytes('/file')]).toEqual([Buffer.from(json), Buffer.from(json)]);
    }
    for (const [name, content] of Object.entries(others)) expect(await bytes(`/dir/${name}`)).toEqual(content);
  });
});
