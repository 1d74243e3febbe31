/** What users of Playwright rely on. Each row runs through `serve`, and on plain Chromium to show that it is right. */
import { chromium } from 'playwright-core';
import puppeteer from 'puppeteer-core';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { launchPlaywright } from '../../support/playwright.js';
import { startServe } from '../../support/programs.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { site } = rig;
await rig.attached();
const [served, plain] = await Promise.all([startServe(rig.cli), launchPlaywright()]);
afterAll(() => Promise.all([served.stop(), plain.close()]));

const WAYS = {
  async serve() {
    const browser = await chromium.connectOverCDP(served.cdp);
    onTestFinished(async () => {
      await browser.close();
      // Popups outlive the client, since it did not open them itself.
      await rig.stage.inWorker(
        'chrome.tabs.query({}).then((all) => chrome.tabs.remove(all.sort((a, b) => a.id - b.id).slice(2).map(({ id }) => id)))',
      );
    });
    return browser.contexts()[0];
  },
  async 'plain Chromium'() {
    const context = await plain.newContext();
    onTestFinished(() => context.close());
    return context;
  },
};

async function begin(way) {
  const context = await WAYS[way]();
  context.setDefaultTimeout(10_000);
  const page = await context.newPage();
  const warnings = [];
  context.on('console', (message) => message.text().startsWith('tabwire:') && warnings.push(message.text()));
  site.requests.length = 0;
  const show = (html) => page.goto(site.page(html));
  /** The first `event` that `action` causes. */
  const upon = async (event, action) => (await Promise.all([page.waitForEvent(event), action()]))[0];
  const mock = (body = 'mocked') => context.route('**/mocked*', (route) => route.fulfill(html(body)));
  return { context, page, warnings, show, upon, mock };
}

const html = (body) => ({ contentType: 'text/html', body });
const script = (path, body) => site.route(path, { type: 'text/javascript', body });
const leaked = () => site.requests.filter(({ url }) => url.pathname === '/mocked').length;
const fetchMocked = () => fetch('/mocked').then((response) => response.text());
const file = () =>
  site.route('/file', { body: 'a,b', headers: { 'content-disposition': 'attachment; filename=a.csv' } });
const crossSite = (content) => `<iframe src="${site.page(content, { host: 'pay' })}"></iframe>`;

/** Each way to open a popup, with whether the popup gets an opener and a referrer. */
const OPENERS = [
  ['window.open', (url) => `<button onclick="window.open('${url}')">Go</button>`, true, true],
  ['a named window', (url) => `<button onclick="window.open('${url}', 'w', 'width=400')">Go</button>`, true, true],
  ['noopener', (url) => `<button onclick="window.open('${url}', '', 'noopener')">Go</button>`, false, true],
  ['a link', (url) => `<a target=_blank href="${url}">Go</a>`, false, true],
  ['a noreferrer link', (url) => `<a target=_blank rel=noreferrer href="${url}">Go</a>`, false, false],
];

/** A name, what to do, and what that gives. No row may let a mocked request through, or cause a warning. */
const ROWS = [
  ...OPENERS.flatMap(([name, markup, hasOpener, hasReferrer]) =>
    (name === 'window.open' || name === 'a link' ? ['app', 'pay'] : ['pay']).map((host) => [
      `popups: routes and init scripts reach the first document, by ${name} to ${host}`,
      async ({ context, page, show, upon, mock }) => {
        await mock('<script>first = window.early</script>');
        await context.addInitScript('window.early = 1');
        await show(markup(site.url('/mocked', host)));
        const popup = await upon('popup', () => page.getByText('Go').click());
        const { pathname } = new URL(popup.url());
        await popup.waitForLoadState();
        return [pathname, await popup.evaluate('[first, !!opener, !!document.referrer, history.length]')];
      },
      ['/mocked', [1, hasOpener, hasReferrer, 1]],
    ]),
  ),
  [
    'popups: one talks to its opener and closes itself',
    async ({ page, show, upon, mock }) => {
      await mock(`<button onclick="opener.postMessage('done', '*'); window.close()">OK</button>`);
      await show('<script>heard = new Promise((resolve) => onmessage = ({ data }) => resolve(data))</script>');
      const popup = await upon('popup', () => page.evaluate('void window.open("/mocked")'));
      const isOpener = (await popup.opener()) === page;
      await Promise.all([
        popup.waitForEvent('close'),
        popup.evaluate('setTimeout(() => document.querySelector("button").click(), 50)'),
      ]);
      return [isOpener, await page.evaluate('heard')];
    },
    [true, 'done'],
  ],
  [
    'popups: one loads though its opener moves on',
    async ({ page, show, upon, mock }) => {
      await mock();
      await show('');
      const popup = await upon('popup', () =>
        page.evaluate(`window.open('/mocked'); location.href = '${site.page('')}'`),
      );
      return popup.textContent('body');
    },
    'mocked',
  ],
  [
    'popups: an empty one can be written to, and a name finds its frame',
    async ({ page, show, upon, mock }) => {
      await mock();
      await show('<iframe name=inner></iframe>');
      const popup = await upon('popup', () => page.evaluate('window.open().document.body.append("written")'));
      await page.evaluate('void window.open("/mocked", "inner")');
      return [await popup.textContent('body'), await page.frameLocator('iframe').getByText('mocked').textContent()];
    },
    ['written', 'mocked'],
  ],
  [
    'popups: one can be closed',
    async ({ page, show, upon }) => {
      await show('');
      await (await upon('popup', () => page.evaluate(`void (kept = window.open('${site.page('')}'))`))).close();
      return (await page.waitForFunction('kept.closed')).jsonValue();
    },
    true,
  ],
  [
    'popups: one opens without any route',
    async ({ page, show, upon }) => {
      await show(`<a target=_blank href="${site.page('<p>real</p>')}">Go</a>`);
      return (await upon('popup', () => page.click('a'))).textContent('p');
    },
    'real',
  ],
  [
    'routes: the body of a fulfilled navigation can be read',
    async ({ page, mock }) => {
      await mock('<p>caf&eacute; ✓</p>');
      return (await page.goto(site.url('/mocked'))).text();
    },
    '<p>caf&eacute; ✓</p>',
  ],
  [
    'routes: the body of a fulfilled fetch can be read',
    async ({ page, show, mock }) => {
      await mock();
      await show('');
      return (await Promise.all([page.waitForResponse('**/mocked'), page.evaluate(fetchMocked)]))[0].text();
    },
    'mocked',
  ],
  [
    'routes: abort, continue with changes, and unroute',
    async ({ page, show }) => {
      site.route('/echo', ({ headers, body }) => `${headers['x-by']} ${body}`);
      await show('');
      const post = () =>
        page.evaluate('fetch("/echo", { method: "POST", body: "a" }).then((it) => it.text(), () => "failed")');
      await page.route('**/echo', (route) => route.continue({ postData: 'b', headers: { 'x-by': 'route' } }));
      await page.route('**/echo', (route) => route.abort(), { times: 1 });
      const routed = [await post(), await post()];
      await page.unrouteAll();
      return [...routed, await post(), await page.evaluate('Object.getOwnPropertySymbols(window).length')];
    },
    ['failed', 'route b', 'undefined a', 0],
  ],
  [
    'init scripts: they and exposed functions come before the first script of a cross-site frame',
    async ({ context, page, show }) => {
      await context.addInitScript('window.early = 1');
      await context.exposeFunction('twice', (number) => number * 2);
      await show(crossSite('<script>first = twice(window.early)</script>'));
      return page.frames()[1].evaluate('first');
    },
    2,
  ],
  [
    'frames: the first request and message of nested cross-site frames are seen',
    async ({ page, show, upon, mock }) => {
      await mock();
      const inner = site.page(`<script>console.log('first'); got = (${fetchMocked})()</script>`, { host: 'bank' });
      const message = await upon('console', () => show(crossSite(`<iframe src="${inner}"></iframe>`)));
      return [message.text(), await page.frame({ url: inner }).evaluate('got')];
    },
    ['first', 'mocked'],
  ],
  [
    'frames: each of many new cross-site frames has its address',
    async ({ page, show }) => {
      await show(crossSite('').repeat(12));
      return page.frames().filter((frame) => frame.url().includes('pay.localhost')).length;
    },
    12,
  ],
  [
    'workers: the first message of each arrives',
    async ({ page, show, upon }) => {
      await show('');
      const texts = [];
      for (let at = 0; at < 10; at++) {
        const start = () => page.evaluate(`void new Worker(URL.createObjectURL(new Blob(['console.log(${at})'])))`);
        texts.push((await upon('console', start)).text());
      }
      return texts.join('');
    },
    '0123456789',
  ],
  [
    'workers: the first request is routed, and scripts run',
    async ({ show, upon, mock }) => {
      await mock();
      script('/worker.js', `got = (${fetchMocked})()`);
      return (await upon('worker', () => show('<script>new Worker("/worker.js")</script>'))).evaluate('got');
    },
    'mocked',
  ],
  [
    'downloads: a link gives the name and the end',
    async ({ page, show, upon }) => {
      await show(`<a href="${file()}">Go</a>`);
      const download = await upon('download', () => page.click('a'));
      return [download.suggestedFilename(), await download.failure()];
    },
    ['a.csv', null],
  ],
  ...[false, true].map((isRouted) => [
    `downloads: one in a new tab is reported to its opener, ${isRouted ? 'with' : 'without'} routes`,
    async ({ page, show, upon, mock }) => {
      if (isRouted) await mock();
      await show(`<a target=_blank href="${file()}">Go</a>`);
      return (await upon('download', () => page.click('a'))).failure();
    },
    null,
  ]),
  [
    'dialogs: they are answered, or dismissed without a listener',
    async ({ page, show }) => {
      await show('');
      page.once('dialog', (dialog) => dialog.accept(`${dialog.message()} ${dialog.defaultValue()}`));
      return [await page.evaluate('prompt("Name?", "Ada")'), await page.evaluate('confirm("Sure?")')];
    },
    ['Name? Ada', false],
  ],
  [
    "dialogs: one in a popup's first script is answered",
    async ({ context, page, show, upon, mock }) => {
      await mock('<script>answer = confirm("Sure?")</script>');
      context.on('dialog', (dialog) => dialog.accept());
      await show('');
      const popup = await upon('popup', () => page.evaluate('void window.open("/mocked")'));
      await popup.waitForLoadState();
      return popup.evaluate('answer');
    },
    true,
  ],
  [
    'dialogs: a file chooser takes a file',
    async ({ page, show, upon }) => {
      await show('<input type=file>');
      const chooser = await upon('filechooser', () => page.click('input'));
      await chooser.setFiles({ name: 'a.txt', mimeType: 'text/plain', buffer: Buffer.from('text') });
      return page.evaluate('document.querySelector("input").files[0].text()');
    },
    'text',
  ],
];

describe.each(Object.keys(WAYS))('%s', (way) => {
  test.each(ROWS)('%s', async (_, act, expected) => {
    const tools = await begin(way);
    expect([await act(tools), leaked(), tools.warnings]).toEqual([expected, 0, []]);
  });
});

describe('a request that serve cannot route is announced', () => {
  test.each([
    ['a form', '<form target=_blank method=post action=/mocked><button>Go</button></form>'],
    ['a Shift-click', '<a href=/mocked>Go</a>', { modifiers: ['Shift'] }],
    ['an empty popup that is sent on at once', `<button onclick="window.open().location = '/mocked'">Go</button>`],
    ['a service worker', `<button onclick="navigator.serviceWorker.register('/sw.js')">Go</button>`],
  ])('%s', async (_, markup, options) => {
    const { page, show, mock, warnings } = await begin('serve');
    site.route('/mocked', 'real');
    script('/sw.js', 'fetch("/mocked"); registration.unregister()');
    await mock();
    await show(markup);
    const printed = served.stderr().length;
    await page.getByText('Go').click(options);
    const warning = `no route saw the request for ${site.url('/mocked')}`;
    await expect.poll(() => warnings.join(), { timeout: 10_000 }).toContain(warning);
    await expect.poll(() => served.stderr().slice(printed)).toContain(warning);
  });
});

test('Puppeteer gets a new worker, and a popup while it intercepts', async () => {
  const browser = await puppeteer.connect({ browserWSEndpoint: served.cdp, defaultViewport: null });
  onTestFinished(() => browser.disconnect());
  const page = await browser.newPage();
  const next = (event) => new Promise((resolve) => page.once(event, resolve));
  await page.setRequestInterception(true);
  page.on('request', (request) => request.continue());
  script('/worker.js', 'console.log("first")');
  const [message] = await Promise.all([
    next('console'),
    page.goto(site.page('<script>new Worker("/worker.js")</script>')),
  ]);
  const [popup] = await Promise.all([next('popup'), page.evaluate(`void window.open('${site.page('<p>real</p>')}')`)]);
  const text = await (await popup.waitForSelector('p')).evaluate((it) => it.textContent);
  await Promise.all([popup.close(), page.close()]);
  expect([message.text(), text]).toEqual(['first', 'real']);
});

test('clients connect while a tab is stuck, and get that tab when it answers', async () => {
  const stuck = await rig.attached(site.page('', { host: 'stuck', title: 'Stuck' }));
  const blocked = new Promise((resolve) => site.route('/block', (_, response) => void resolve(response)));
  await stuck.page('setTimeout(() => { const it = new XMLHttpRequest(); it.open("GET", "/block", false); it.send() })');
  const response = await blocked;
  const [context, other] = await Promise.all([
    WAYS.serve(),
    puppeteer.connect({ browserWSEndpoint: served.cdp, defaultViewport: null }),
  ]);
  expect([await context.pages()[0].title(), context.pages().length]).toEqual(['Fixture', 1]);
  expect(await other.pages()).toHaveLength(1);
  await other.disconnect();
  expect(served.stderr()).toContain(`the tab ${stuck.id} is not responding`);
  const [page] = await Promise.all([context.waitForEvent('page'), response.end()]);
  expect(await page.title()).toBe('Stuck');
});
