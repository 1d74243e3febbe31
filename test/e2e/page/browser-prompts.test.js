import { readFileSync } from 'node:fs';
import { afterAll, expect, test } from 'vitest';
import { startDisplay } from '../../support/display.js';
import { startRig } from '../../support/rig.js';

// A headless browser shows neither a print preview nor a sign-in prompt.
const display = await startDisplay();
const rig = await startRig({ headless: false, env: display.env });
afterAll(() => rig.close().then(display.close));
const { site } = rig;
const tab = await rig.attached();
const ids = async () => (await rig.watchers()).map(({ id }) => id);

test('back and forward arrive at pages from the back/forward cache, which take input', async () => {
  const page =
    '<button onclick="this.append(1)">Go</button><iframe srcdoc="<p>Inner"></iframe><script>onpageshow = (event) => { window.cached = event.persisted }</script>';
  const urls = [await tab.show(page), await tab.show(page)];
  for (const [at, command] of ['back', 'forward'].entries()) {
    expect((await tab.json(command)).url).toBe(urls[at]);
    expect(await tab.out('eval', 'cached')).toBe('true');
    expect(await tab.out('click', '--text', 'Go', '--diff')).toContain('+ button "Go1"');
    expect(await tab.out('snapshot')).toContain('Inner');
  }
});

test('goto arrives at a PDF, and leaves it again', async () => {
  await tab.show('Text');
  await tab.out('pdf', '--out', 'a.pdf');
  const url = site.route('/a.pdf', { type: 'application/pdf', body: readFileSync(tab.path('a.pdf')) });
  expect(await tab.json('goto', url)).toMatchObject({ url, status: 200 });
  await tab.show('Back');
  expect(await tab.out('text')).toBe('Back');
});

test('a download in a new tab gives its file, and leaves no watcher', async () => {
  site.route('/export', { status: 302, headers: { location: '/export.zip' } });
  site.route('/export.zip', { type: 'application/zip', body: 'zipped' });
  await tab.show('<a href=/export target=_blank>Link</a><button onclick="window.open(\'/export\')">Script</button>');
  for (const text of ['Link', 'Script', 'Link'])
    expect(readFileSync(await tab.out('download', '--text', text), 'utf8')).toBe('zipped');
  await expect.poll(ids).toEqual([tab.id]);
});

test("a new tab's dialog is named in the tab that it blocks, and can be answered from there", async () => {
  await tab.show(
    `<button onclick="window.open('${site.page('<script>alert("Session ended")</script>')}')">Open</button>`,
  );
  await tab.out('click', '--text', 'Open');
  await expect.poll(() => tab.out('dialog', 'status')).toMatch(/^alert "Session ended" in the tab \S+$/);
  expect((await tab.error('reload')).code).toBe('dialog_open');
  await tab.out('dialog', 'accept');
  expect(await tab.out('text')).toBe('Open');
  await tab.out(
    'page',
    'close',
    (await ids()).find((id) => id !== tab.id),
  );
});

test('the print preview is named, and the advice closes it', async () => {
  await tab.show('<button onclick="print()">Print</button>');
  expect((await tab.json('click', '--text', 'Print')).dialog.type).toBe('print');
  expect((await tab.error('dialog', 'dismiss')).hint).toContain('tabwire reload');
  expect((await tab.run('reload')).stderr).toBe('');
  await tab.out('hover', '--text', 'Print');
});

site.route('/staff', ({ headers }) =>
  headers.authorization === `Basic ${btoa('ada:pw')}`
    ? 'Welcome'
    : { status: 401, headers: { 'www-authenticate': 'Basic realm="Staff"' }, body: 'Staff only' },
);
const signIn = (password) => ['dialog', 'accept', '--user', 'ada', '--password-stdin', { input: password }];

test("a page's sign-in prompt is named, and can be cancelled and answered", async () => {
  const url = site.url('/staff', 'pages');
  expect(await tab.error('goto', url)).toMatchObject({
    code: 'dialog_open',
    message: expect.stringContaining('Staff'),
  });
  await tab.out('dialog', 'dismiss');
  expect(await tab.out('text')).toBe('Staff only');
  await tab.error('reload');
  expect((await tab.error(...signIn('wrong'))).code).toBe('value_refused');
  await tab.out(...signIn('pw'));
  expect(await tab.out('text')).toBe('Welcome');
});

test('fetch opens no sign-in prompt, and says how to sign in', async () => {
  await tab.show('', { host: 'api' });
  expect(await tab.run('fetch', '/staff')).toMatchObject({
    stdout: 'Staff only',
    stderr: expect.stringContaining('dialog accept --user'),
  });
  await tab.out(...signIn('pw'));
  expect(await tab.out('fetch', '/staff')).toBe('Welcome');
});
