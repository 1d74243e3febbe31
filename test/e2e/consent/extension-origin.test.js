// A script in an extension's origin could reach every tab. These are the ways in which one might get there.
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, beforeEach, expect, onTestFinished, test } from 'vitest';
import WebSocket from 'ws';
import { CdpClient } from '../../../native-host/shared/cdp/client.ts';
import { EXTENSION_ID, POPUP_PATH } from '../../../native-host/shared/protocol/identity.ts';
import { ROOT } from '../../support/cli.js';
import { startServe } from '../../support/programs.js';
import { startRig, until } from '../../support/rig.js';

const rig = await startRig();
afterAll(() => rig.close());
const { site, stage, cli } = rig;
const POPUP_URL = `chrome-extension://${EXTENSION_ID}/${POPUP_PATH}`;
let tab;
beforeEach(async () => {
  tab = await rig.freshTab();
});
const raw = async (method, params = {}) => (await tab.json('cdp', method, JSON.stringify(params))).result;
const rawError = (method, params) => tab.error('cdp', method, JSON.stringify(params));

/** A CDP client's session on the tab, with the events that it has been sent. */
async function cdpSession() {
  const { cdp, stop } = await startServe(cli);
  const socket = new WebSocket(cdp);
  onTestFinished(() => socket.terminate() ?? stop());
  await new Promise((resolve) => socket.once('open', resolve));
  const client = new CdpClient({ send: (message) => socket.send(message), close() {} });
  socket.on('message', (message) => client.receive(String(message)));
  const events = [];
  client.events.on('event', (event) => events.push(event));
  const [{ targetId }] = (await client.send('Target.getTargets')).targetInfos;
  const { sessionId } = await client.send('Target.attachToTarget', { targetId, flatten: true });
  return { events, send: (method, params) => client.send(method, params, sessionId) };
}

test.each(['about:blank', 'about:blank#part'])(
  'goto %s gives an opaque origin, and one step of history',
  async (url) => {
    const before = await tab.show('');
    await tab.out('net', 'clear');
    expect(await tab.json('goto', url.split('#')[0])).toMatchObject({ url: 'about:blank' });
    if (url.includes('#')) await tab.out('back').then(() => raw('Page.navigate', { url }));
    expect(await tab.out('eval', '`${origin} ${location.href}`')).toBe(`null ${url}`);
    expect((await tab.out('net')) + (await tab.out('logs'))).not.toContain('invalid');
    expect((await tab.json('back')).url).toBe(before);
  },
);

test("a blank page cannot open the popup's page, in a tab or in a frame", async () => {
  // Chrome takes the debugger off a tab that has such a frame, so this one gets a tab of its own.
  const own = await rig.attached();
  await own.out('goto', 'about:blank');
  const reach = `(async () => { const frame = Object.assign(document.createElement('iframe'), { src: '${POPUP_URL}' });
    await new Promise((onload) => document.body.append(Object.assign(frame, { onload })));
    try { return typeof frame.contentWindow.chrome.tabs } catch (error) { return error.name } })()`;
  expect(await own.page(reach)).toBe('SecurityError');
  await own.surface.close();
});

test('a tab that the terminal opens has an opaque origin, and none of the extension in its history', async () => {
  const { id } = await tab.json('page', 'open', '--url', 'about:blank');
  expect(await cli.out('eval', id, 'origin')).toBe('null');
  await cli.out('goto', id, site.page(''));
  await cli.out('back', id);
  expect(await cli.out('eval', id, 'origin')).toBe('null');
  expect(await cli.out('cdp', id, 'Page.getNavigationHistory')).not.toMatch(/"url": "(chrome-extension|.*invalid)/);
  await cli.out('page', 'close', id);
});

test('raw CDP takes no frame to the origin, and no tab to a javascript:, data: or extension address', async () => {
  await tab.show(`<iframe src="${site.page('')}"></iframe>`);
  const frameId = (await tab.json('page', 'ls')).frames[1].id;
  await raw('Page.navigate', { url: 'about:blank', frameId });
  await expect.poll(() => tab.page('frames[0].location.href')).toBe('about:blank');
  expect(await tab.page('frames[0].origin')).toBe(site.url(''));
  for (const url of ['javascript:1', 'data:text/html,x', POPUP_URL, `blob:chrome-extension://${EXTENSION_ID}/1`])
    expect([url, (await rawError('Page.navigate', { url })).code]).toEqual([url, 'refused']);
  expect((await rawError('Target.createTarget', { url: 'about:blank' })).code).toBe('refused');
});

test('a redirect to the extension does not hand over its service worker', async () => {
  site.route('/to-popup', { status: 302, headers: { location: POPUP_URL } });
  const { events, send } = await cdpSession();
  await send('Target.setAutoAttach', { autoAttach: true, waitForDebuggerOnStart: false, flatten: true });
  await tab.error('goto', site.url('/to-popup'), '--timeout', '2s');
  const url = site.page('');
  await stage.browser.cdp.send('Page.navigate', { url }, tab.surface.sessionId);
  await expect.poll(async () => (await tab.run('eval', 'location.href')).stdout).toBe(`${url}\n`);
  expect((await tab.json('watcher', 'status')).workers).toBe(0);
  expect(events.filter(({ params }) => params?.targetInfo?.type === 'service_worker')).toEqual([]);
});

test('Playwright gets blank pages with an opaque origin', async () => {
  const { cdp, stop } = await startServe(cli);
  const browser = await chromium.connectOverCDP(cdp);
  onTestFinished(() => browser.close().then(stop));
  const page = await browser.contexts()[0].newPage();
  expect(await page.evaluate('origin')).toBe('null');
  await page.goto(site.page(''));
  await page.goto('about:blank');
  await page.setContent('<h1>Hello</h1>');
  expect(await page.evaluate('[origin, document.body.innerText]')).toEqual(['null', 'Hello']);
  await page.close();
});

test("the popup's page works in a tab, runs no stored script, and leaves that tab's history", async () => {
  const url = await tab.show('');
  await raw('Page.addScriptToEvaluateOnNewDocument', { source: 'window.planted = true' });
  await tab.out('reload');
  expect(await tab.page('window.planted')).toBe(true);
  // With the extension's worker held, the debugger cannot leave before the page arrives.
  const worker = await stage.find('the worker', 'service_worker', EXTENSION_ID);
  const { cdp } = stage.browser;
  await cdp.send('Debugger.enable', {}, worker.sessionId);
  const paused = new Promise((resolve) =>
    cdp.events.on('event', ({ method }) => method === 'Debugger.paused' && resolve()),
  );
  // The session is detached before it can answer.
  worker.evaluate('debugger').catch(() => {});
  await paused;
  await cdp.send('Page.navigate', { url: POPUP_URL }, tab.surface.sessionId);
  await until('the popup', () => tab.page('document.querySelector("#tabs") !== null'));
  await cdp.send('Target.detachFromTarget', { sessionId: worker.sessionId }).catch(() => {});
  expect(await tab.page('window.planted')).toBeUndefined();
  await expect.poll(() => tab.page('document.querySelector("#status").textContent')).toBe('Connected');
  expect((await tab.error('eval', '1', '--timeout', '300ms')).code).toBe('interrupted');

  await cdp.send('Page.navigate', { url }, tab.surface.sessionId);
  await expect.poll(async () => (await tab.run('eval', 'location.href')).stdout).toBe(`${url}\n`);
  expect(JSON.stringify(await raw('Page.getNavigationHistory'))).not.toContain(EXTENSION_ID);
});

test("a blank tab that has the extension's origin cannot be attached", async () => {
  const own = await rig.open(site.page('', { title: 'To be blank' }));
  await stage.inWorker(`chrome.tabs.query({ title: 'To be blank' }).then(async ([{ id: tabId }]) => {
    await chrome.debugger.attach({ tabId }, '1.3');
    await chrome.debugger.sendCommand({ tabId }, 'Page.navigate', { url: 'about:blank' });
    await chrome.debugger.detach({ tabId });
  })`);
  await expect.poll(() => own.evaluate('origin')).toContain(EXTENSION_ID);
  await own.evaluate('document.title = "Own"');
  const popup = await stage.openPopup();
  await popup.click('Attach Own');
  await expect.poll(() => popup.evaluate('document.body.innerText')).toContain('Extension pages cannot be attached');
  await popup.close();
  await own.close();
});

test("no script runs in a content script's world", async () => {
  await stage.loadExtension(join(ROOT, 'test/site/other-extension'));
  await tab.show('');
  const { cdp } = stage.browser;
  const worlds = [];
  const stop = cdp.events.on('event', ({ params }) => params?.context && worlds.push(params.context));
  await cdp.send('Runtime.enable', {}, tab.surface.sessionId);
  stop();
  const { id, uniqueId } = worlds.find(({ origin }) => origin.startsWith('chrome-extension:'));
  const expression = 'chrome.runtime.id';
  const nodeId = (await raw('DOM.getDocument')).root.nodeId;
  const attempts = [
    ['Runtime.evaluate', { expression, contextId: id }],
    ['Runtime.evaluate', { expression, uniqueContextId: uniqueId }],
    ['Runtime.callFunctionOn', { functionDeclaration: `() => ${expression}`, executionContextId: id }],
    ['DOM.resolveNode', { nodeId, executionContextId: id }],
  ];
  for (const [method, params] of attempts) expect((await rawError(method, params)).code).toBe('page_changed');

  await raw('Debugger.enable');
  const condition = `void (document.title = ${expression})`;
  await raw('Debugger.setBreakpointByUrl', { urlRegex: 'menu\\.js$', lineNumber: 1, condition });
  await tab.show('', { title: null });
  expect(await tab.page('document.querySelector("title").text')).toBe('null');
});
