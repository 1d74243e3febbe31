import { once } from 'node:events';
import { request } from 'node:http';
import { chromium } from 'playwright-core';
import puppeteer from 'puppeteer-core';
import { afterAll, beforeEach, describe, expect, test } from 'vitest';
import WebSocket from 'ws';
import { SESSION } from '../../site/login.js';
import { makeCli, scratch } from '../../support/cli.js';
import { readPng } from '../../support/core-suite.js';
import { startServe } from '../../support/programs.js';
import { logIn } from '../../support/rig.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { site } = rig;
const tab = await rig.attached();
await logIn(tab.surface, site);
await rig.open(site.page('<script>document.cookie = "bank=1"</script>', { host: 'bank' }));
const { http, cdp, token, stop } = await startServe(rig.cli);
afterAll(stop);
beforeEach(() => tab.out('goto', site.url('/account')));

function post(path, body, headers) {
  const asking = request(`${http}${path}`, {
    method: 'POST',
    headers: { authorization: `Bearer ${token}`, ...headers },
  });
  return once(asking.end(typeof body === 'string' ? body : JSON.stringify(body)), 'response').then(
    ([response]) => response,
  );
}
const answerOf = async (response) => [response.statusCode, JSON.parse(Buffer.concat(await response.toArray()))];

describe('the HTTP API', () => {
  test('runs commands, streams, and carries files', async () => {
    expect(await answerOf(await post('/v1/eval', { js: 'document.title', id: tab.id }))).toEqual([
      200,
      { ok: true, result: 'Account' },
    ]);
    expect((await answerOf(await post('/v1/auth/cookies')))[1].cookies[0].value).toBe('***');
    expect((await answerOf(await post('/v1/screenshot', { out: 'a.png' })))[1].files['a.png']).toMatch(/^iVBOR/);
    const stream = await post('/v1/logs/tail', { limit: 1 });
    await tab.out('eval', 'console.log("streamed")');
    expect((await answerOf(stream))[1].text).toBe('streamed');
  });

  test.each([
    [401, 'unauthorized', '/v1/title', {}, { authorization: 'Bearer wrong' }],
    [401, 'unauthorized', '/v1/title', {}, { authorization: '' }],
    [403, 'forbidden', '/v1/title', {}, { origin: 'https://example.com' }],
    [403, 'forbidden', '/v1/title', {}, { host: 'rebound.example.com' }],
    [400, 'bad_input', '/v1/title', '{'],
    [400, 'bad_input', '/v1/eval', { file: 'package.json' }],
    [404, 'unknown_command', '/v1/extension/setup', {}],
    [422, 'page_exception', '/v1/eval', { js: 'nope' }],
  ])('answers %i %s', async (status, code, ...asked) => {
    expect(await answerOf(await post(...asked))).toMatchObject([status, { ok: false, error: { code } }]);
  });

  test('serves a CLI that cannot see the sockets', async () => {
    const remote = makeCli({ TABWIRE_HOME: scratch(), TABWIRE_URL: http, TABWIRE_TOKEN: token });
    expect([await remote.out('title'), await remote.out('list')]).toEqual([
      'Account',
      expect.stringContaining('extension'),
    ]);
    expect(readPng(await remote.out('screenshot', tab.id, '--out', 'here.png')).width).toBeGreaterThan(100);
    expect((await remote.error('title', { env: { TABWIRE_TOKEN: 'wrong' } })).code).toBe('unauthorized');
  });
});

describe('the CDP endpoint', () => {
  const framed = () =>
    site.page(
      `<input><p></p><iframe src="${site.page('<button onclick="this.textContent = event.isTrusted">Pay</button>', { host: 'pay' })}"></iframe>`,
    );

  test('refuses a wrong token, and answers bad messages in its own protocol', async () => {
    expect((await once(new WebSocket(cdp.replace(token, 'wrong')), 'error'))[0].message).toContain('401');
    expect((await once(new WebSocket(cdp, { origin: 'https://example.com' }), 'error'))[0].message).toContain('403');
    const socket = new WebSocket(cdp);
    await once(socket, 'open');
    for (const [text, code] of [
      ['{', -32700],
      ['{"id":1,"method":"No.such"}', -32601],
      ['{"id":2,"method":"Storage.clearCookies"}', -32000],
      ['{"id":3,"method":"Page.enable","sessionId":"x"}', -32001],
    ]) {
      socket.send(text);
      expect(JSON.parse((await once(socket, 'message'))[0]).error.code).toBe(code);
    }
    socket.close();
  });

  test('Playwright sees exactly the attached tab, and leaves it as it was', async () => {
    const browser = await chromium.connectOverCDP(cdp);
    const [context] = browser.contexts();
    const [page, ...others] = context.pages();
    expect([await page.getByRole('heading').textContent(), others]).toEqual(['Hello, Ada', []]);
    expect((await context.cookies()).map(({ name }) => name).sort()).toEqual(['idp_session', 'refresh_token', 'sid']);
    await context.addCookies([{ name: 'added', value: '1', url: site.url('/') }]);
    await page.route('**/routed', (route) => route.fulfill({ body: 'by Playwright' }));
    await page.goto(framed());
    await page.frameLocator('iframe').getByText('Pay').click();
    expect(await page.frameLocator('iframe').getByRole('button').textContent()).toBe('true');
    expect(await page.evaluate(async () => `${await (await fetch('/routed')).text()} ${document.cookie}`)).toBe(
      'by Playwright added=1',
    );
    expect((await page.screenshot()).length).toBeGreaterThan(1000);
    const opened = await context.newPage();
    await opened.goto(site.url('/account'));
    expect(await opened.title()).toBe('Account');
    await opened.close();
    await browser.close();
    await expect.poll(() => tab.out('fetch', '/routed')).toBe('not found');
    expect(await rig.watchers()).toHaveLength(1);
  });

  test('Playwright, Puppeteer and the CLI share a tab, and none can close it', async () => {
    await tab.out('goto', framed());
    const [first, second] = await Promise.all([
      chromium.connectOverCDP(cdp),
      puppeteer.connect({ browserWSEndpoint: cdp }),
    ]);
    const [[one], [two, ...others]] = [first.contexts()[0].pages(), await second.pages()];
    expect(others).toEqual([]);
    await one.locator('input').fill('shared');
    await two.type('input', '!');
    expect(await tab.out('value', '--selector', 'input')).toMatch(/^!?shared!?$/);
    await (await two.waitForFrame((frame) => frame.url().includes('pay.localhost'))).click('button');
    expect(await one.frameLocator('iframe').getByRole('button').textContent()).toBe('true');
    expect((await two.cookies()).find(({ name }) => name === 'sid').value).toBe(SESSION);
    expect((await two.screenshot()).length).toBeGreaterThan(1000);
    const opened = await second.newPage();
    await opened.setRequestInterception(true);
    opened.on('request', (asked) => asked.respond({ contentType: 'text/html', body: '<title>By Puppeteer</title>' }));
    await opened.goto(site.url('/anything'));
    expect(await opened.title()).toBe('By Puppeteer');
    await opened.close();
    await two.close();
    await second.close();

    const heard = one.waitForEvent('console', (message) => message.text() === 'still here');
    await tab.out('eval', 'console.log("still here")');
    await heard;
    await expect.poll(() => tab.out('eval', 'innerWidth')).not.toBe('800');
    await first.close();
    expect(await tab.out('logs')).toContain('still here');
  });
});
