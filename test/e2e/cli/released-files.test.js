import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { loadConfig } from '../../../cli/config/load.ts';
import { SHOP } from '../../fixtures/v1/page.js';
import { ROOT } from '../../support/cli.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { site, cli } = rig;
site.route('/v1/shop', SHOP);
const shop = site.url('/v1/shop', 'released');
const pathOf = (name) => join(ROOT, 'test/fixtures/v1', name);
const tomorrow = Math.round(Date.now() / 1000) + 86_400;

/** As it was written, but for the test site's port and the day on which a cookie expires. */
const released = (name) =>
  readFileSync(pathOf(name), 'utf8')
    .replaceAll(':40567', `:${site.port}`)
    .replace(/"expires": [\d.]+/g, `"expires": ${tomorrow}`);

async function attached() {
  const tab = await rig.attached();
  onTestFinished(() => tab.surface.close());
  return tab;
}

test('a state file of 0.1.0 loads with all its cookies, storage and databases', async () => {
  const tab = await attached();
  await tab.out('auth', 'load-state', '--in', '-', '--yes', { input: released('state.json') });
  const state = JSON.parse(released('state.json'));
  const { cookies } = await rig.stage.browser.cdp.send('Storage.getCookies');
  const traits = (list) =>
    list
      .filter(({ domain }) => domain === 'released.localhost')
      .map((it) => [it.name, it.value, it.path, it.secure, it.httpOnly, it.expires, Boolean(it.partitionKey)])
      .sort();
  expect(traits(cookies)).toEqual(traits(state.cookies));
  expect(Object.fromEntries(cookies.map(({ name, sameSite }) => [name, sameSite]))).toMatchObject({
    chip: 'None',
    sid: 'Lax',
    theme: undefined,
    refresh: 'Strict',
  });
  expect(await tab.page('[location.href, { ...localStorage }, sessionStorage.step]')).toEqual([
    shop,
    { größe: '日本語 "quoted"', token: 'made-up-local' },
    '2',
  ]);
  const stored = await tab.page(`(async () => {
    const got = (request) => new Promise((go) => { request.onsuccess = () => go(request.result) });
    const db = await got(indexedDB.open('vault'));
    const store = (name) => db.transaction(name).objectStore(name);
    const { when, bytes, map } = await got(store('rich').index('byTag').get('x'));
    const token = await got(store('tokens').get('access'));
    return [db.version, store('rich').autoIncrement, when.getTime(), [...bytes], map.get(1) === 2n, token.value];
  })()`);
  expect(stored).toEqual([3, true, 5, [0, 255], true, 'made-up-idb']);
});

test('a flow that 0.1.0 recorded replays every step', async () => {
  const tab = await attached();
  writeFileSync(tab.path('flow.yaml'), released('flow.yaml'));
  await tab.out('run', 'flow.yaml', { env: { PASSWORD: 'first', PASSWORD_2: 'second' } });
  expect(
    await tab.page('[note.value, word.value, size.value, gift.checked, sessionStorage.token, out.textContent]'),
  ).toEqual(['costs ${PRICE}: 007', 'first', 'Large', true, 'second', 'Ordered two']);
});

test('config files of 0.1.0 keep every key', () => {
  const [plain, full] = ['config.json', 'config-full.json'].map((name) => JSON.parse(readFileSync(pathOf(name))));
  Object.assign(full.chrome.start, { authState: pathOf('state.json'), profile: pathOf('profile') });
  Object.assign(full.watcher.start, { artifacts: pathOf('logs'), inject: pathOf('inject.js') });
  expect(loadConfig(pathOf('config.json'))).toMatchObject(plain);
  expect(loadConfig(pathOf('config-full.json'))).toMatchObject(full);
});

test("the extension's settings of 0.1.0 hold, with the limits of a site that is always attached", async () => {
  const { stage } = rig;
  const before = await stage.inWorker('chrome.storage.local.get()');
  const store = (json) => stage.inWorker(`chrome.storage.local.clear().then(() => chrome.storage.local.set(${json}))`);
  onTestFinished(() => store(JSON.stringify(before)));
  await store(released('extension-storage.json'));
  const surface = await rig.open(shop);
  onTestFinished(() => surface.close());
  await expect.poll(rig.watchers).toMatchObject([{ url: shop, readOnly: true, site: 'released.localhost' }]);
  expect(await cli.out('extension', 'tabs')).toContain('about:blank');
});
