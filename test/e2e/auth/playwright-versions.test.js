import { readFileSync, writeFileSync } from 'node:fs';
import { chromium as current } from 'playwright-core';
import { chromium as oldest } from 'playwright-core-1.51';
import { chromium as between } from 'playwright-core-1.55';
import { beforeEach, expect, test } from 'vitest';
import { launchPlaywright } from '../../support/playwright.js';
import { logIn } from '../../support/rig.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { site } = rig;

const FILL = `(async () => {
  const make = (name, fill) => new Promise((go) => {
    const opening = indexedDB.open(name, 2);
    opening.onupgradeneeded = () => fill(opening.result);
    opening.onsuccess = () => go(opening.result.close());
  });
  await make('kinds', (db) => {
    const store = db.createObjectStore('s');
    const loop = { when: new Date(5), list: [1n, undefined, /a/g] };
    loop.list.push(loop);
    store.put(loop, [new Date(1), 'k']);
    const values = { user: { uid: 1, photo: null }, nil: null, zero: 0, bytes: new Uint8Array([7]), map: new Map([[1, new Set([2])]]) };
    for (const [key, value] of Object.entries(values)) store.put(value, key);
  });
  await make('storeless', () => {});
})()`;
const READ = `(async () => {
  const got = (request) => new Promise((go) => { request.onsuccess = () => go(request.result) });
  const db = await got(indexedDB.open('kinds'));
  const get = (key) => got(db.transaction('s').objectStore('s').get(key));
  const [loop, nil, zero, bytes, map] = await Promise.all([[new Date(1), 'k'], 'nil', 'zero', 'bytes', 'map'].map(get));
  const user = JSON.stringify(await get('user'));
  db.close();
  return {
    user,
    login: [document.title, localStorage.token],
    loop: [loop.when.getTime(), loop.list[0] === 1n, loop.list[1] === undefined, loop.list[2].flags, loop.list[3] === loop],
    falsy: nil === null && zero === 0,
    bytes: bytes instanceof Uint8Array && bytes[0] === 7,
    map: map instanceof Map && map.get(1).has(2),
  };
})()`;
const WHOLE = {
  user: '{"uid":1,"photo":null}',
  login: ['Account', 'local-secret'],
  loop: [5, true, true, 'g', true],
  falsy: true,
  bytes: true,
  map: true,
};
const DATABASES = 'indexedDB.databases().then((all) => all.map(({ name }) => name).sort())';

let tab;
beforeEach(async () => {
  await rig.reset();
  tab = await rig.attached();
  await logIn(tab.surface, site);
  await tab.page(FILL);
});

async function inPlaywright(browserType, storageState, work) {
  const browser = await launchPlaywright(browserType);
  try {
    const context = await browser.newContext({ storageState });
    const page = await context.newPage();
    await page.goto(site.url('/account'));
    await work(page, context);
  } finally {
    await browser.close();
  }
}

async function logOut() {
  await tab.out('auth', 'cookies', 'clear', '--site', '--yes');
  await tab.page(`localStorage.clear(); ${DATABASES}.then((names) => Promise.all(names.map((name) =>
    new Promise((onsuccess) => Object.assign(indexedDB.deleteDatabase(name), { onsuccess: () => onsuccess() })))))`);
}

const load = (file, ...flags) => tab.run('auth', 'load-state', '--in', file, '--url', site.url('/account'), ...flags);

test.each([
  ['1.51', oldest, { bytes: false, map: false }, true],
  ['1.55', between, { map: false }, true],
  ['of today', current, {}, false],
])('a login goes to Playwright %s, and comes back in its file', async (_, browserType, lost, omitsFalsy) => {
  await tab.out('auth', 'export-state', '--out', 'ours.json');
  await inPlaywright(browserType, tab.path('ours.json'), async (page, context) => {
    expect(await page.evaluate(READ)).toEqual({ ...WHOLE, ...lost });
    await context.storageState({ indexedDB: true, path: tab.path('theirs.json') });
  });
  await logOut();
  const { code, stderr } = await load('theirs.json');
  expect(stderr).toMatch(omitsFalsy ? /^warning: theirs.json: left out 2 records of IndexedDB kinds\/s .*\s*$/ : /^$/);
  expect(code).toBe(0);
  expect(await tab.page(READ)).toEqual({ ...WHOLE, ...lost, falsy: !omitsFalsy });
});

test('what an older Playwright cannot hold is named, and comes back whole in Tabwire', async () => {
  const { stderr } = await tab.run('auth', 'export-state', '--out', 'ours.json');
  expect(stderr.match(/IndexedDB kinds.*(?=;)/g)).toEqual([
    'IndexedDB kinds/s holds a Map, which Playwright before 1.64 does not restore',
    'IndexedDB kinds/s holds a Set, which Playwright before 1.64 does not restore',
    'IndexedDB kinds/s holds a Uint8Array, which Playwright before 1.52 does not restore',
  ]);
  expect(JSON.parse(readFileSync(tab.path('ours.json'), 'utf8')).metadata.schemaVersion).toBe(2);
  await logOut();
  expect(await load('ours.json')).toMatchObject({ code: 0, stderr: '' });
  expect([await tab.page(READ), await tab.page(DATABASES)]).toEqual([WHOLE, ['kinds', 'storeless', 'vault']]);

  await tab.page("new Promise((go) => { indexedDB.deleteDatabase('kinds').onsuccess = () => go() })");
  expect((await tab.json('auth', 'export-state')).metadata.schemaVersion).toBe(1);
});

test("Playwright's OPFS files load, and replace others only with --yes", async () => {
  const FILE = `navigator.storage.getDirectory().then((root) => root.getDirectoryHandle('keys', { create: true }))
    .then((folder) => folder.getFileHandle('größe.txt', { create: true }))`;
  const text = () => tab.page(`${FILE}.then((handle) => handle.getFile()).then((file) => file.text())`);
  await tab.out('auth', 'export-state', '--out', 'ours.json');
  let state;
  await inPlaywright(current, tab.path('ours.json'), async (page, context) => {
    await page.evaluate(
      `${FILE}.then((it) => it.createWritable()).then((to) => to.write('one').then(() => to.close()))`,
    );
    state = await context.storageState({ indexedDB: true, opfs: true, path: tab.path('theirs.json') });
  });
  // Its databases are those of the tab in another encoding, so there is nothing to confirm.
  expect(await load('theirs.json')).toMatchObject({ code: 0, stderr: '' });
  expect(await text()).toBe('one');

  state.origins[0].opfs.at(-1).base64 = btoa('two');
  writeFileSync(tab.path('theirs.json'), JSON.stringify(state));
  expect(await load('theirs.json')).toMatchObject({ code: 2, stderr: expect.stringContaining('file keys/größe.txt') });
  expect(await text()).toBe('one');
  await load('theirs.json', '--yes');
  expect(await text()).toBe('two');

  state.origins[0].opfs = [{ path: 'keys', type: 'file', base64: '' }];
  writeFileSync(tab.path('theirs.json'), JSON.stringify(state));
  expect((await load('theirs.json', '--yes')).stderr).toMatch(/the OPFS "keys" of .* cannot be written/);
});
