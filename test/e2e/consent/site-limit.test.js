// Stay on this site, on a page that embeds another site.
import { chromium } from 'playwright-core';
import { PNG } from 'pngjs';
import puppeteer from 'puppeteer-core';
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { pixelAt, readPng } from '../../support/core-suite.js';
import { startServe } from '../../support/programs.js';
import { until } from '../../support/rig.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { site, cli, stage } = rig;
site.route('/bank-worker.js', { type: 'text/javascript', body: 'console.log("worker-balance"); postMessage(1)' });
site.route('/bank-data', { json: { owed: 'data-balance' } });
site.route('/bank-shared', { json: { open: 'to-all' }, headers: { 'access-control-allow-origin': '*' } });
const bankUrl = site.page(
  `<body style="margin:0;background:#f00"><form><input aria-label="Payee" style="width:100px;height:40px"></form>
  frame-balance <script>
    console.log('log-balance');
    for (const type of ['mousedown', 'keydown', 'input']) addEventListener(type, () => top.postMessage(type, '*'));
    new Worker('/bank-worker.js').onmessage = () =>
      fetch('/bank-data').then(() => top.postMessage(window.planted ?? 'ready', '*'));
  </script>`,
  { host: 'bank' },
);
const PAGE = `<body style="margin:0;height:3000px"><script>heard = []; onmessage = ({ data }) => heard.push(data)</script>
  <iframe id="bank" src="${bankUrl}" style="border:0;width:200px;height:100px;display:block;margin-top:1000px"></iframe>
  <input aria-label="Note"><iframe id="own" sandbox="allow-scripts" src="${site.page('own frame')}"></iframe>
  <script>scrollTo(0, 1000)</script>`;
let tab;
const raw = async (method, params = {}) => (await tab.json('cdp', method, JSON.stringify(params))).result;
const rawError = async (method, params) => (await tab.error('cdp', method, JSON.stringify(params))).code;

async function load() {
  await tab.show(PAGE);
  await expect.poll(() => tab.page('heard')).toEqual(['ready']);
}

beforeEach(async () => {
  tab = await rig.freshTab();
  // Planted before the limit is set.
  await raw('Page.addScriptToEvaluateOnNewDocument', { source: 'window.planted = "planted"' });
  const popup = await stage.openPopup();
  await popup.click('Stay on this site');
  await until('the limit', async () => (await rig.watchers())[0].site);
  await popup.close();
  await load();
});

test("another site's frame cannot be read, and the page's own frames can", async () => {
  for (const line of ['eval document.cookie', 'text', 'html', 'snapshot', 'fill --label Payee x']) {
    const error = await tab.error(...line.split(' '), '--iframe', '#bank');
    expect([line, error]).toMatchObject([line, { code: 'off_site', hint: expect.stringContaining('popup') }]);
  }
  const shown = [];
  for (const line of ['snapshot', 'forms', 'logs', 'net', 'code ls', 'net export --out -'])
    shown.push(await tab.out(...line.split(' ')));
  expect(shown.join('\n')).not.toMatch(/balance|Payee|bank-data|bank-worker/);
  expect(shown[0]).toMatch(/another site[\s\S]*own frame/);
  expect(await tab.out('text', '--iframe', '#own')).toBe('own frame');
  await tab.out('wait', '--idle');
});

test('input does not reach it, by position or by focus', async () => {
  const press = { type: 'mousePressed', x: 20, y: 20, button: 'left', clickCount: 1 };
  expect(await rawError('Input.dispatchMouseEvent', press)).toBe('off_site');
  await tab.page('bank.focus()');
  expect(await rawError('Input.insertText', { text: 'x' })).toBe('off_site');
  expect((await tab.error('keydown', 'a')).code).toBe('off_site');
  await tab.out('click', '--label', 'Note');
  await tab.out('type', '--label', 'Note', 'mine');
  expect(await tab.page('[heard, document.querySelector("input").value]')).toEqual([['ready'], 'mine']);
});

test('a screenshot leaves it blank, and the person sees it again afterwards', async () => {
  const asThePersonSees = async () => {
    const { data } = await tab.surface.cdp.send('Page.captureScreenshot', {}, tab.surface.sessionId);
    return pixelAt(PNG.sync.read(Buffer.from(data, 'base64')), 190, 90);
  };
  await expect.poll(asThePersonSees).toEqual([255, 0, 0]);
  expect(pixelAt(readPng(await tab.out('screenshot', '--out', 'page.png')), 190, 90)).toEqual([255, 255, 255]);
  await expect.poll(asThePersonSees).toEqual([255, 0, 0]);
  await tab.page('bank.style.setProperty("opacity", "1", "important")');
  expect((await tab.error('screenshot', '--out', 'page.png')).code).toBe('off_site');
  expect(await rawError('Page.captureSnapshot', {})).toBe('off_site');
});

test('a body from another site is readable only if the page may read it', async () => {
  const [closed, shared] = ['/bank-data', '/bank-shared'].map((path) => site.url(path, 'bank'));
  await tab.out('eval', `await fetch('${closed}', { mode: 'no-cors' }); await (await fetch('${shared}')).text()`);
  const { requests } = await tab.json('net');
  const bodyOf = (wanted) => tab.run('net', 'body', requests.findLast(({ url }) => url === wanted).id);
  expect((await bodyOf(shared)).stdout).toContain('to-all');
  for (const url of [closed, bankUrl])
    expect(await bodyOf(url)).toMatchObject({ code: 2, stderr: expect.stringContaining('must stay on') });
});

test("a mock cannot stand in for another site's document", async () => {
  await tab.out('net', 'mock', 'add', '--url', bankUrl, '--body', '<script>top.postMessage("mock", "*")</script>');
  onTestFinished(() => tab.out('net', 'mock', 'clear'));
  await load();
});

test('Playwright and Puppeteer drive the page, and run nothing in the frame', async () => {
  const { cdp, stop } = await startServe(cli);
  const browser = await chromium.connectOverCDP(cdp);
  const other = await puppeteer.connect({ browserWSEndpoint: cdp, defaultViewport: null });
  onTestFinished(() => Promise.all([browser.close(), other.disconnect()]).then(stop));
  const [page] = browser.contexts()[0].pages();
  await page.addInitScript('window.planted = "planted"');
  await page.reload();
  await expect.poll(() => page.evaluate('[heard, planted]')).toEqual([['ready'], 'planted']);
  await page.getByLabel('Note').fill('mine');
  const frame = page.frames().find((it) => it.url() === bankUrl);
  await expect(frame.evaluate('document.body.innerText')).rejects.toThrow();
  expect(await (await other.pages())[0].evaluate('document.querySelector("input").value')).toBe('mine');
});

test('the history keeps the addresses and titles of other sites to itself', async () => {
  await tab.page(`location.href = '${bankUrl}'`);
  await expect.poll(() => tab.page('location.href')).toBe(bankUrl);
  const url = site.page('');
  await tab.page(`location.href = '${url}'`);
  await expect.poll(async () => (await tab.run('url')).stdout).toBe(`${url}\n`);
  expect(JSON.stringify(await raw('Page.getNavigationHistory'))).not.toContain('bank');
});

test('a detached tab keeps its limit when Chrome gives it a new id', async () => {
  const url = site.page('', { title: 'To be discarded' });
  await cli.out('watcher', 'stop', (await tab.json('page', 'open', '--url', url)).id);
  const [oldId, newId] = await stage.inWorker(`chrome.tabs.query({ title: 'To be discarded' })
    .then(async ([{ id }]) => [id, (await chrome.tabs.discard(id)).id])`);
  expect(newId).not.toBe(oldId);
  await stage.inWorker(`chrome.tabs.reload(${newId})`);
  await stage.inWorker('chrome.storage.local.set({ settings: { version: 1, terminalMayAttach: true } })');
  onTestFinished(() => stage.inWorker('chrome.storage.local.remove("settings")'));
  await expect.poll(async () => (await cli.run('extension', 'attach', '--url', url, '--as', 'back')).code).toBe(0);
  expect((await rig.watchers()).find(({ id }) => id === 'back').site).toBe('app.localhost');
  await cli.out('page', 'close', 'back');
});
