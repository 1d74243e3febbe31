import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import validate from 'har-validator';
import { beforeEach, describe, expect, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { startProgram } from '../../support/cli.js';
import { launchPlaywright } from '../../support/playwright.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { site } = rig;
let tab;
beforeEach(async () => {
  tab = await rig.freshTab(site.page('<img src="/before-attach.png">'));
});
const SECRET = 'dummy-t0ken';
const requests = async (...flags) => (await tab.json('net', ...flags)).requests;
const numberOf = async (part) => (await requests('--grep', part)).at(-1).id;
const fetched = (url, options = {}) =>
  tab.out(
    'eval',
    `fetch(${JSON.stringify(url)}, ${JSON.stringify(options)}).then(async (r) => r.status + ' ' + await r.text(), () => 'failed')`,
  );

site.route('/data', {
  json: { items: [1, 2], access_token: SECRET },
  headers: { 'set-cookie': `sid=${SECRET}; HttpOnly` },
});
site.route('/hop', { status: 302, headers: { location: '/data' } });
site.route('/boom', { status: 500, json: { error: 'database is down' } });
site.route('/lag', () => new Promise((resolve) => setTimeout(resolve, 400, { body: 'x'.repeat(20_000) })));

test('a request from before the attach is explained', async () => {
  expect((await tab.run('net', '--grep', 'before-attach')).stderr).toContain('--reload');
  expect((await tab.error('net', 'show', 999)).hint).toContain('--reload');
});

test('capture covers frames, workers and redirects, and filters narrow it', async () => {
  site.route('/net-worker.js', { type: 'text/javascript', body: 'fetch("/from-worker")' });
  await tab.show(`<iframe src="${site.page('<img src="/from-frame">', { host: 'ads' })}"></iframe>
    <script>new Worker('/net-worker.js'); fetch('/hop').then((r) => r.text()); fetch('/boom', { method: 'POST' }).then((r) => r.text()); setTimeout(() => fetch('/lag').then((r) => r.text()), 200)</script>`);
  await tab.out('net', 'clear');
  const watched = (await tab.json('net', 'watch', '--reload', '--settle', '600ms')).requests;
  expect(watched.map(({ url }) => new URL(url).pathname)).toEqual(
    expect.arrayContaining(['/from-worker', '/from-frame', '/hop', '/data', '/lag']),
  );
  const paths = async (...flags) =>
    (await requests('--after', watched[0].id - 1, ...flags)).map(({ url }) => new URL(url).pathname);
  expect(await paths('--status', '3xx')).toEqual(['/hop']);
  expect(await paths('--method', 'post')).toEqual(['/boom']);
  expect((await paths('--failed-only')).sort()).toEqual(['/boom', '/from-frame', '/from-worker']);
  for (const own of [['--first-party'], ['--host', 'app.localhost']])
    expect((await paths('--failed-only', ...own)).sort()).toEqual(['/boom', '/from-worker']);
  expect(await paths('--third-party', '--failed-only')).toEqual(['/from-frame']);
  expect(await paths('--resource-type', 'image', '--failed-only')).toEqual(['/from-frame']);
  expect(await paths('--mime', 'json', '--status', '200')).toEqual(['/data']);
  expect(await paths('--large-over', '10kb')).toEqual(['/lag']);
  expect(await paths('--slow-over', '390ms')).toContain('/lag');
  expect(await paths('--slow-over', '1h')).toEqual([]);
  expect(await tab.out('net', 'summary')).toMatch(/^\d+ requests, \d+ failed[\s\S]*slowest/);
  expect(await tab.json('net', '--since', '1m', '--limit', 2)).toMatchObject({
    requests: [{}, {}],
    omitted: expect.any(Number),
  });
  expect((await tab.error('net', '--since', 'lately')).message).toContain('not a duration');
});

test('tail is pushed, and wait sees what the last action began', async () => {
  await tab.show(`<button onclick="fetch('/data?n=1').then((r) => r.text())">Load</button>`);
  const tail = tab.start('net', 'tail', '--grep', 'n=1', '--limit', 1, '--json');
  await expect.poll(() => tail.stderr).toContain('following');
  await tab.out('click', '--text', 'Load');
  expect(JSON.parse((await tail.done).stdout)).toMatchObject({ status: 200 });
  expect((await tab.json('net', 'wait', '*/data?n=*')).request.status).toBe(200);
  expect((await tab.error('net', 'wait', '/never', '--timeout', '200ms')).code).toBe('timeout');
});

test('wait takes no old, open request for an answer, and says when none came; tail shows one that is never read', async () => {
  site.route(
    '/open',
    (_, response) => void response.writeHead(200, { 'content-type': 'text/plain' }).write('x'.repeat(2000)),
  );
  site.route('/reset', (_, response) => void response.destroy());
  await tab.out('eval', 'fetch("/open").then(({ status }) => status)');
  expect(await tab.out('net', 'tail', '--since', '1m', '--grep', '/open', '--limit', 1)).toContain('200');
  await tab.out('eval', '1');
  expect((await tab.error('net', 'wait', '/open', '--timeout', '200ms')).code).toBe('timeout');
  await fetched('/reset');
  expect(await tab.run('net', 'wait', '/reset')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no answer'),
  });
  await tab.out('net', 'wait', '/reset', '--failed-only');
});

test('the quiet window waits for a body that is still coming', async () => {
  site.route('/drip', (_, response) => {
    response.writeHead(200, { 'content-type': 'application/json' }).write('[');
    let left = 30;
    const timer = setInterval(() => (left-- > 0 ? response.write('0,') : response.end('1]')), 50);
    response.on('close', () => clearInterval(timer));
  });
  await tab.show(`<script>fetch('/drip').then((r) => r.json())</script>`);
  const { log } = JSON.parse(
    await tab.out('net', 'export', '--reload', '--settle', '800ms', '--grep', 'drip', '--out', '-'),
  );
  expect(log.entries[0].response.content.text).toMatch(/0,1\]$/);
});

test('replay reaches an open API, and refuses a form whose file Chrome has not kept', async () => {
  site.route('/public', { body: 'open', headers: { 'access-control-allow-origin': '*' } });
  await tab.show(
    `<form method="post" enctype="multipart/form-data" action="/data"><input type="file" name="f"></form><script>fetch('${site.url('/public', 'api')}').then((r) => r.text())</script>`,
  );
  const { id } = (await tab.json('net', 'inspect', '/public', '--reload')).request;
  await tab.out('net', 'replay', id, '--out', 'answer.txt');
  expect(readFileSync(tab.path('answer.txt'), 'utf8')).toBe('open');

  const { cdp, sessionId } = tab.surface;
  const { objectId } = (await cdp.send('Runtime.evaluate', { expression: 'document.forms[0].f' }, sessionId)).result;
  await cdp.send('DOM.setFileInputFiles', { objectId, files: [tab.path('answer.txt')] }, sessionId);
  await tab.out('submit', '--selector', 'form');
  expect((await tab.error('net', 'replay', await numberOf('/data$'))).hint).toContain('no uploaded files');
});

test('bodies outlast a navigation; binary, huge and evicted ones are handled', async () => {
  const binary = Buffer.from([0, 255, 128, 10]);
  site.route('/binary', { type: 'application/octet-stream', body: binary });
  site.route('/huge', () => ({ type: 'application/octet-stream', body: Buffer.alloc(100e6) }));
  site.route('/filler', () => ({ type: 'application/octet-stream', body: Buffer.alloc(25e6, 1) }));
  const pull = (path) => tab.out('eval', `void await (await fetch('${path}')).arrayBuffer()`);
  for (const path of ['/huge', '/data', '/binary']) await pull(path);
  await tab.show('', { host: 'other' });
  const data = await numberOf('/data$');
  expect(JSON.parse(await tab.out('net', 'body', data)).access_token).toBe(SECRET);
  expect((await tab.run('net', 'body', await numberOf('/binary'))).bytes).toEqual(binary);
  expect((await tab.error('net', 'body', await numberOf('/huge'))).message).toContain('at most 32 MiB is kept');
  for (let n = 0; n < 3; n++) await pull('/filler');
  expect((await tab.error('net', 'body', data)).code).toBe('body_evicted');
});

test("secrets are absent from lists, details, HAR, reports and the host's log", async () => {
  await tab.show(
    `<input type="password" value="${SECRET}"><script>console.error('failed for /x?token=${SECRET}', JSON.stringify({ auth: [document.querySelector('input').value] }))</script>`,
  );
  await tab.out('fill', '--selector', 'input', SECRET);
  await fetched(`/data?api_key=${SECRET}`, {
    method: 'POST',
    headers: { authorization: `Token ${SECRET}`, 'x-csrf-token': SECRET },
    body: JSON.stringify({ password: SECRET }),
  });
  const n = await numberOf('api_key');
  const outputs = [
    ['logs'],
    ['net'],
    ['net', '--json'],
    ['net', 'show', n],
    ['net', 'show', n, '--curl'],
    ['net', 'inspect', 'api_key'],
    ['net', 'replay', n],
    ['net', 'export', '--out', '-'],
    ['report', '--out', '-'],
  ];
  for (const command of outputs) {
    expect(await tab.out(...command)).not.toContain(SECRET);
    expect(await tab.out(...command, '--show-values')).toContain(SECRET);
  }
  expect(readFileSync(`${rig.home}/logs/host.log`, 'utf8')).not.toContain(SECRET);
  expect(await tab.out('net', 'body', n, '--request')).toBe(`{"password":"${SECRET}"}`);
});

test.each([
  ['text', "new TextEncoder().encode('@it\\'s $(touch pwned) `x` \\\\ é😀')"],
  ['binary', 'new Uint8Array([45, 0, 255, 37, 10])'],
])('--curl repeats a request with a %s body exactly', async (_, body) => {
  await tab.out('goto', `http://127.0.0.1:${site.port}/data`);
  await tab.out(
    'eval',
    `void await fetch('/odd?a=[1]&b={x}!', { method: 'PUT', headers: { 'x-odd': "'; $HOME \\"", 'x-empty': '' }, body: ${body} })`,
  );
  const command = await tab.out('net', 'show', await numberOf('/odd'), '--curl', '--show-values');
  await startProgram('sh', ['-c', command], { env: { no_proxy: '*' }, cwd: tab.cwd }).done;
  const essence = ({ method, url, headers, body: sent }) => [
    method,
    url.href,
    headers['x-odd'],
    headers['x-empty'],
    headers.cookie,
    headers['content-type'],
    sent,
  ];
  const [first, second] = site.requests.filter(({ url }) => url.pathname === '/odd').slice(-2);
  expect([essence(second), second.headers['accept-encoding'] === first.headers['accept-encoding']]).toEqual([
    essence(first),
    false,
  ]);
});

test('the HAR is valid, and Playwright replays it without the server', async () => {
  const url = await tab.show(
    `<p></p><script>fetch('/hop?font=A|B&q={x}').then((r) => r.json()).then(({ items }) => { document.querySelector('p').textContent = items })</script>`,
  );
  await tab.out('net', 'export', '--reload', '--settle', '300ms', '--out', 'load.har');
  await validate.har(JSON.parse(readFileSync(tab.path('load.har'), 'utf8')));
  const browser = await launchPlaywright();
  try {
    const page = await browser.newPage();
    await page.routeFromHAR(tab.path('load.har'), { notFound: 'abort' });
    site.requests.length = 0;
    await page.goto(url);
    await expect.poll(() => page.textContent('p')).toBe('1,2');
    expect(site.requests).toEqual([]);
  } finally {
    await browser.close();
  }
});

test('WebSocket frames and server-sent events', async () => {
  const sockets = new WebSocketServer({ server: site.server, path: '/socket' }).on('connection', (socket) =>
    socket.on('message', (data) => socket.send(`echo ${data}`)),
  );
  site.route('/events', (_, response) => {
    response.writeHead(200, { 'content-type': 'text/event-stream' });
    const timer = setInterval(() => response.write('event: tick\ndata: é1\n\n'), 100);
    response.on('close', () => clearInterval(timer));
  });
  await tab.show(`<script>const ws = new WebSocket('ws://' + location.host + '/socket'); ws.onopen = () => ws.send('{"token":"${SECRET}"}');
    new EventSource('/events'); fetch('/events').then(async (r) => { for await (const part of r.body); })</script>`);
  await expect.poll(async () => (await tab.json('net', 'ws')).connections).toMatchObject([{ state: 'open', count: 2 }]);
  expect(await tab.out('net', 'ws', 'show', await numberOf('/socket'))).toMatch(
    /↑ +text +\{"token":"\*\*\*"\}\n.*↓ +text +echo/,
  );
  await expect
    .poll(async () => (await tab.json('net', 'sse')).connections)
    .toMatchObject([1, 2].map(() => ({ messages: [1, 2, 3].map(() => ({ kind: 'tick', data: 'é1' })) })));
  const { messages } = await tab.json('net', 'sse', 'show', await numberOf('/events'), '--limit', 2, '--full');
  expect(messages).toMatchObject([{ data: 'é1' }, { data: 'é1' }]);
  await tab.out('wait', '--idle');
  site.route('/answer', { type: 'text/event-stream', body: 'data: first\n\ndata: last\n\n' });
  await fetched('/answer');
  await expect.poll(async () => tab.out('net', 'sse', 'show', await numberOf('/answer'))).toMatch(/first\n.*last$/);
  sockets.close();
});

describe('mocks', () => {
  const add = (...flags) => tab.out('net', 'mock', 'add', ...flags);

  test('answer, block, delay, count, rewrite and serve a folder', async () => {
    await tab.show('');
    site.route('/who', ({ headers, url }) => ({
      body: `${url.hostname} ${headers['x-user']}`,
      headers: { 'access-control-allow-origin': '*' },
    }));
    mkdirSync(tab.path('dist'));
    writeFileSync(tab.path('dist/a.js'), 'local');
    writeFileSync(tab.path('private.txt'), 'outside');
    await add('--url', '*/data', '--status', 503, '--body', 'down', '--times', 1, '--delay', '50ms');
    await add('--url', '/boom', '--method', 'post', '--block');
    await add('--url', '/who', '--set-header', 'X-User: ada', '--rewrite-host', `other.localhost:${site.port}`);
    await add('--url', '/assets/', '--dir', 'dist');
    await add('--url', 'api.localhost', '--body-file', 'dist/a.js', '--header', 'X-A: 1');
    expect([await fetched('/data'), await fetched('/data')]).toEqual(['503 down', expect.stringMatching(/^200 /)]);
    expect([await fetched('/boom', { method: 'POST' }), await fetched('/boom')]).toEqual([
      'failed',
      expect.stringMatching(/^500 /),
    ]);
    expect(await fetched('/who')).toBe('200 other.localhost ada');
    expect([
      await fetched('/assets/a.js'),
      await fetched('/assets/..%2Fprivate.txt'),
      await fetched('/assets/%zz'),
    ]).toEqual(['200 local', '404 ', 'failed']);
    expect(await fetched(site.url('/x', 'api'), { method: 'DELETE', headers: { 'x-b': '1' } })).toBe('200 local');
    expect(await tab.out('net', 'mock', 'ls')).toContain('1 of 1 used');
    await tab.out('net', 'mock', 'rm', 2);
    expect(await tab.out('list')).toContain('extension: 4 mocks');
    const popup = await rig.stage.openPopup();
    await expect.poll(() => popup.evaluate('document.body.innerText')).toContain('4 mocks');
    await popup.close();
    await tab.out('net', 'mock', 'clear');
    expect(await fetched('/who')).toBe('200 app.localhost undefined');
  });

  test('let go of what they delay when they are removed, behind a dialog too, and outlive a pattern that never ends', async () => {
    await add('--url', '/tagged$/i', '--header', 'X-A: 1', '--delay', '300ms');
    expect(await tab.out('eval', 'fetch("/tagged").then((r) => r.text().then(() => r.headers.get("x-a")))')).toBe('1');
    expect((await requests('--grep', 'tagged'))[0].duration).toBeGreaterThanOrEqual(290);
    const { mock } = await tab.json('net', 'mock', 'add', '--url', '/data', '--delay', '1h');
    await tab.out('eval', 'window.held = fetch("/data").then((r) => r.status); 0');
    await expect.poll(() => tab.out('net', 'mock', 'ls')).toMatch(/3600000ms +1 used/);
    await tab.run('eval', 'alert(1)');
    await tab.out('net', 'mock', 'rm', mock.id);
    await tab.out('dialog', 'accept');
    expect(await tab.out('eval', 'held')).toBe('200');
    await add('--url', '/(\\w+\\/?)+\\.json$/', '--block');
    expect(await fetched(`/${'a'.repeat(50)}`)).toBe('404 not found');
    expect(await tab.out('net', 'mock', 'ls')).toContain('takes too long');
    await tab.out('net', 'mock', 'clear');
  });

  test('hold in cross-origin frames and workers, after a navigation', async () => {
    await add('--url', '/greeting', '--body', 'mocked');
    const script = (who) => `fetch('/greeting').then((r) => r.text()).then((text) => console.log('${who}', text))`;
    site.route('/greeter.js', { type: 'text/javascript', body: script('worker') });
    await tab.show(
      `<iframe src="${site.page(`<script>${script('frame')}</script>`, { host: 'ads' })}"></iframe><script>new Worker('/greeter.js')</script>`,
      { host: 'other' },
    );
    await expect.poll(async () => (await tab.json('logs', '--match', ' mocked$')).entries).toHaveLength(2);
    expect(await requests('--grep', 'greeting')).toMatchObject([{ mocked: true }, { mocked: true }]);
    await tab.out('net', 'mock', 'clear');
  });
});

test('the report puts the app first, and page text stays text', async () => {
  const began = Date.now();
  await tab.out('net', 'clear');
  const hostile = '<img src=x onerror=window.pwned=1>';
  await tab.show(
    `<h1>Checkout</h1><img src="${site.url('/pixel', 'ads')}"><button onclick="fetch('/boom').then((r) => r.text()).then(() => { throw new Error(document.title) })">Pay</button>`,
    { title: hostile },
  );
  await tab.out('click', '--text', 'Pay');
  await tab.out('eval', 'for (let n = 0; n < 250; n++) console.warn("noise", n)');
  const viewer = await rig.open(
    `file://${await tab.out('report', '--since', `${Date.now() - began + 10_000}ms`, '--out', 'bug.html')}`,
  );
  expect(
    await viewer.evaluate(
      '[window.pwned, document.images.length, document.images[0].naturalWidth > 100, performance.getEntriesByType("resource").length]',
    ),
  ).toEqual([null, 1, true, 0]);
  expect(await viewer.evaluate('document.body.innerText')).toMatch(
    /log messages left out[\s\S]*of the app[\s\S]*\/boom → 500\s+\{"error":"database is down"\}\s+Uncaught \(in promise\) Error: <img[\s\S]*of third parties[\s\S]*Timeline[\s\S]*action\s+click --text "Pay"/,
  );
});
