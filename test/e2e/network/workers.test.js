import { afterEach, beforeEach, expect, test } from 'vitest';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { site } = rig;
let tab;
beforeEach(async () => {
  tab = await rig.freshTab();
});
const held = [];
afterEach(() => {
  // Chrome sends a request again if its connection is cut, and six of those would stall every later page.
  for (const response of held.splice(0)) response.end();
});
const script = (path, body) => site.route(path, { type: 'text/javascript', body });
const pending = async () => (await tab.out('net')).split('\n').filter((line) => line.includes('pending'));
const warning = async (...words) => (await tab.run(...words)).stderr;
const reached = (path) => site.requests.filter(({ url }) => url.pathname === path).length;
const SHARED = '<script>window.worker = new SharedWorker("/shared.js")</script>';
script('/shared.js', 'fetch("/api/shared")');
site.route('/never', (_, response) => void held.push(response));

test.each([
  ['a file', '"/shared.js"'],
  ['a blob', 'URL.createObjectURL(new Blob([""]))'],
  ['a server that never answers', '"/never"'],
])('the network goes quiet with a shared worker from %s, and commands say what is hidden', async (_, source) => {
  await tab.out('logs');
  await tab.show(`<script>new SharedWorker(${source})</script>`);
  await tab.out('wait', '--idle', '--timeout', '5s');
  expect(await pending()).toEqual([]);
  expect(await warning('logs')).toMatch(/a shared worker \(.+\).*messages are not captured/);
  expect(await tab.run('net', 'export', '--reload', '--settle', '100ms', '--timeout', '8s')).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('requests are not captured'),
  });
  await tab.show('', { host: 'other' });
  expect(await tab.run('net', 'watch', '--settle', '100ms', '--timeout', '5s')).toMatchObject({
    code: 0,
    stderr: expect.not.stringContaining('shared worker'),
  });
});

test('a mock warns of a shared worker that starts later, or ran before the attach', async () => {
  expect(await warning('net', 'mock', 'add', '--url', '/api/', '--body', 'x')).toBe('');
  const atStart = await warning('goto', site.page(SHARED));
  await expect.poll(() => reached('/api/shared')).toBe(1);
  expect(atStart + (await warning('title'))).toContain('mocks do not apply');
  expect(await warning('net', 'mock', 'ls')).toContain('mocks do not apply');

  const late = await rig.attached(site.page(SHARED));
  expect((await late.run('net', 'mock', 'add', '--url', '/api/', '--block')).stderr).toContain('mocks do not apply');
  const reader = await rig.attached(site.page(SHARED));
  expect((await reader.run('logs')).stderr).toContain('shared worker');
});

test('dedicated and service workers are logged, listed and mocked, with no warning', async () => {
  for (const name of ['dedicated', 'service'])
    script(`/${name}.js`, `fetch('/api/${name}').then((r) => r.text()).then((text) => console.log('${name}', text))`);
  await tab.out('net', 'mock', 'add', '--url', '/api/', '--body', 'mocked');
  await tab.show(`<script>new Worker('/dedicated.js'); new Worker(URL.createObjectURL(new Blob([''])));
    navigator.serviceWorker.register('/service.js')</script>`);
  await expect
    .poll(async () => (await tab.json('logs', '--match', 'mocked')).entries.map(({ text }) => text).sort())
    .toEqual(['dedicated mocked', 'service mocked']);
  await tab.out('wait', '--idle');
  expect((await tab.json('net', '--grep', '/api/')).requests).toMatchObject([{ mocked: true }, { mocked: true }]);
  expect([reached('/api/dedicated'), reached('/api/service'), await warning('net')]).toEqual([0, 0, '']);
});

test("a worker's script does not outlive its frame or document", async () => {
  const starts = '<script>new Worker("/never")</script>';
  await tab.show(`${starts}<iframe src="${site.page(starts.replace('never', 'never?frame'))}"></iframe>`);
  await expect.poll(pending).toHaveLength(2);
  await tab.page('document.querySelector("iframe").remove()');
  await expect.poll(pending).toHaveLength(1);
  await tab.show('');
  await expect.poll(pending).toEqual([]);
});

test("Chrome's own messages have their arguments filled in, and tell of a worker that cannot start", async () => {
  await tab.show('<form><input type="password" id="pw"></form><script>new SharedWorker("/missing.js")</script>');
  await expect.poll(() => tab.out('logs')).toMatch(/autocomplete attributes.*\) input#pw/);
  await expect.poll(() => tab.out('logs')).toContain('Failed to fetch a worker script');
});
