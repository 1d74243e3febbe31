import { readFileSync } from 'node:fs';
import validate from 'har-validator';
import { expect, onTestFinished, test } from 'vitest';
import { startSite } from '../../site/site.js';
import { launchPlaywright } from '../../support/playwright.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();

/** Its 304 has neither a type nor a validator, as with Express and Vite. */
function revalidated(site, path, type, body, etag = '"1"') {
  site.route(path, ({ headers }, response) =>
    headers['if-none-match'] === etag
      ? void response.writeHead(304).end()
      : { type, body, headers: { etag, 'cache-control': 'no-cache' } },
  );
}

async function exported(tab, ...flags) {
  const { stderr } = await tab.run('net', 'export', '--settle', '200ms', '--out', 'load.har', ...flags);
  const har = JSON.parse(readFileSync(tab.path('load.har'), 'utf8'));
  await validate.har(har);
  return { stderr, of: (path) => har.log.entries.filter(({ request }) => request.url.endsWith(path)) };
}

test('a HAR of a load from the cache replays with the server off', async () => {
  const site = await startSite();
  onTestFinished(() => site.close());
  revalidated(site, '/app.js', 'text/javascript', 'window.ran = ["módulo", window.lib]');
  revalidated(site, '/app.css', 'text/css', 'body { color: rgb(1, 2, 3) }');
  revalidated(site, '/logo.svg', 'image/svg+xml', '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>');
  site.route('/lib.js', { type: 'text/javascript', body: 'lib = 1', headers: { 'cache-control': 'max-age=600' } });
  const url = site.page(
    '<link rel="stylesheet" href="/app.css"><img src="/logo.svg"><script src="/lib.js"></script><script type="module" src="/app.js"></script>',
  );
  const tab = await rig.freshTab(url);
  const { stderr, of } = await exported(tab, '--reload');
  expect([stderr, of('/app.css')[0].response]).toMatchObject(['', { status: 200, _statusOnWire: 304 }]);
  const [{ id, status }] = (await tab.json('net', '--grep', 'app.css')).requests;
  expect([status, await tab.out('net', 'body', id)]).toEqual([304, 'body { color: rgb(1, 2, 3) }']);

  site.close();
  const browser = await launchPlaywright();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.routeFromHAR(tab.path('load.har'), { notFound: 'abort' });
  await page.goto(url);
  const facts = '[window.ran, getComputedStyle(document.body).color, document.images[0].naturalWidth]';
  expect(await page.evaluate(facts)).toEqual([['módulo', 1], 'rgb(1, 2, 3)', 7]);
});

test("a 304 never gets another version's body, and one that the page asked for stays a 304", async () => {
  const { site } = rig;
  revalidated(site, '/versions.js', 'text/javascript', '"one"');
  revalidated(site, '/asked', 'text/plain', 'text');
  const tab = await rig.freshTab(site.page('<script src="/versions.js"></script>'));
  await tab.out('reload');
  revalidated(site, '/versions.js', 'text/javascript', '"two"', '"2"');
  await tab.out('reload');
  await tab.out('reload');
  await tab.page(`fetch('/asked', { headers: { 'if-none-match': '"1"' } }).then((r) => r.text())`);
  await tab.show('');
  const { stderr, of } = await exported(tab);
  expect(of('/versions.js').map(({ response }) => response.content.text)).toEqual([undefined, '"two"', '"two"']);
  expect([stderr, of('/asked')[0].response.status]).toEqual([expect.stringContaining('1 body left out'), 304]);
});

test('the cookies of a HAR keep their attributes, and lose their values', async () => {
  const cookies = [
    'sid=s3cret; Path=/; HttpOnly; Secure; SameSite=strict; Max-Age=3600',
    'old=1; Expires=Thu, 01 Jan 2015 00:00:00 GMT',
  ];
  const tab = await rig.freshTab();
  await tab.show('<img src="/with-cookie">', { headers: { 'set-cookie': cookies } });
  const { of } = await exported(tab);
  const sid = { name: 'sid', value: '***', path: '/', httpOnly: true, secure: true, sameSite: 'Strict' };
  const set = of(await tab.page('location.pathname'))[0].response.cookies;
  expect(set).toMatchObject([sid, { name: 'old', expires: '2015-01-01T00:00:00.000Z', httpOnly: false }]);
  expect((Date.parse(set[0].expires) - Date.now()) / 3_600_000).toBeCloseTo(1, 1);
  expect(of('/with-cookie')[0].request.cookies).toMatchObject([{ ...sid, domain: 'app.localhost' }]);
});
