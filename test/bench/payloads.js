import { createHash, randomBytes } from 'node:crypto';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { requireChrome } from '../../cli/browser/find.ts';
import { scratch } from '../support/cli.js';
import { withdrawFileAccess } from '../support/file-access.js';
import { OFFLINE } from '../support/rig.js';
import { bound, compare, must, race, timed } from './measure.js';

const RECORDS = 5000;
const RESULT_BYTES = 70 * 2 ** 20;
const UNIT = '0123456789abcdef';
const SCRIPT = `'${UNIT}'.repeat(${RESULT_BYTES / UNIT.length})`;
const HOST_MB = 250;
const digest = (data) => createHash('sha256').update(data).digest('hex');

const hostOf = async (rig, { id }) => (await rig.watchers()).find((watcher) => watcher.id === id).pid;
const peakMb = (pid) => (Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) * 1024) / 1e6;

const message = (id) => ({
  id,
  title: `Message ${id}`,
  body: 'Some words. '.repeat(16),
  tags: ['inbox', 'work'],
  read: id % 2 === 0,
});

function stateFor(origin) {
  const records = Array.from({ length: RECORDS }, (_, id) => ({ value: message(id) }));
  const stores = [{ name: 'messages', autoIncrement: false, keyPath: 'id', indexes: [], records }];
  const localStorage = [{ name: 'token', value: 'abc' }];
  return { cookies: [], origins: [{ origin, localStorage, indexedDB: [{ name: 'mail', version: 1, stores }] }] };
}

/** Counts the records and deletes their database, so that each load finds none. */
const TAKE_RECORDS = `(async () => {
  const done = (request) => new Promise((go) => (request.onsuccess = () => go(request.result)));
  const database = await done(indexedDB.open('mail'));
  const count = await done(database.transaction('messages').objectStore('messages').count());
  database.close();
  await done(indexedDB.deleteDatabase('mail'));
  return count;
})()`;

const ONLY_WRITE = `new Promise((done) => {
  const opening = indexedDB.open('floor');
  opening.onupgradeneeded = () => {
    const store = opening.result.createObjectStore('messages', { keyPath: 'id' });
    for (let id = 0; id < ${RECORDS}; id++) store.add((${message})(id));
  };
  opening.onsuccess = () => done(opening.result.close());
})`;

async function loadState(rig, tab) {
  const url = rig.site.page('');
  const file = tab.path('state.json');
  writeFileSync(file, JSON.stringify(stateFor(new URL(url).origin)));
  const onDisk = await chromium.launchPersistentContext(scratch(), {
    executablePath: requireChrome(),
    args: [OFFLINE],
  });
  try {
    const [page] = onDisk.pages();
    await tab.out('goto', url);
    let loaded;
    const check = async () => {
      if (loaded) must((await loaded()) === RECORDS, 'records are missing');
    };
    const works = {
      async ours() {
        await tab.out('auth', 'load-state', '--in', file, '--url', url, '--yes');
        loaded = () => tab.page(TAKE_RECORDS);
      },
      async onDisk() {
        await onDisk.setStorageState(file);
        await page.goto(url);
        loaded = () => page.evaluate(TAKE_RECORDS);
      },
      async inMemory() {
        const context = await onDisk.browser().newContext({ storageState: file });
        const own = await context.newPage();
        await own.goto(url);
        loaded = () => own.evaluate(TAKE_RECORDS).finally(() => context.close());
      },
    };
    const times = await race(works, 3, 1, check);
    await check();
    const usual = ['Playwright, in a new context', times.inMemory];
    compare('`auth load-state` with 5,000 IndexedDB records', times.ours, usual, 1.2);
    compare('The same', times.ours, ['Playwright, into an open profile on disk', times.onDisk]);
    const floor = await timed(() => tab.page(ONLY_WRITE));
    compare('The floor: a page that only writes those records, once', floor, usual);
    await tab.out('goto', rig.site.page('', { host: 'other' }));
    compare('That load from another site, which takes a spare tab', await timed(works.ours), usual);
    await tab.page(`localStorage.token = 'other'`);
    await check();
    compare('That load over another login, which takes a full trial', await timed(works.ours), usual);
    await check();
  } finally {
    await onDisk.close();
  }
}

async function uploader(tab) {
  const content = randomBytes(50e6);
  writeFileSync(tab.path('big.bin'), content);
  await tab.show('<input type="file" id="f">');
  const held = `f.files[0].arrayBuffer().then((bytes) => crypto.subtle.digest('SHA-256', bytes)).then((sum) => [...new Uint8Array(sum)])`;
  return {
    upload: () => tab.out('upload', '--selector', '#f', 'big.bin'),
    title: () => tab.out('title'),
    clear: () => tab.page('f.value = ""'),
    check: async () => must(Buffer.from(await tab.page(held)).toString('hex') === digest(content), 'the file differs'),
  };
}

async function uploadByPath(_, tab) {
  const { title, upload, clear, check } = await uploader(tab);
  const times = await race({ title, upload }, 9, 1, clear);
  await check();
  compare('`upload` of 50 MB by its path, whole process', times.upload, ['`title`', times.title], 4);
}

async function uploadByCopy(rig) {
  await withdrawFileAccess(rig);
  const tab = await rig.attached();
  const { title, upload, check } = await uploader(tab);
  const times = await race({ title }, 5);
  const ms = await timed(upload);
  await check();
  compare('`upload` of 50 MB without file access, so copied', ms, ['`title`', times.title]);
  bound('Most host memory during that copy', peakMb(await hostOf(rig, tab)), HOST_MB, 'MB');
}

/** What an extension pays before it has sent anything on: Chrome hands it the text, in the slices that suit it best. */
const ONLY_RECEIVE = (url) => `(async () => {
  const [{ id: tabId }] = await chrome.tabs.query({ url: ${JSON.stringify(url)} });
  const send = (method, params) => chrome.debugger.sendCommand({ tabId }, method, params);
  const { objectId } = (await send('Runtime.evaluate', { expression: ${JSON.stringify(`[${SCRIPT}]`)} })).result;
  const functionDeclaration = 'function (at) { return this[0].slice(at, at + 2 ** 20) }';
  let [at, received] = [0, 0];
  await Promise.all([1, 2, 3, 4].map(async () => {
    while (at < ${RESULT_BYTES}) {
      const { result } = await send('Runtime.callFunctionOn', { objectId, functionDeclaration, arguments: [{ value: (at += 2 ** 20) - 2 ** 20 }] });
      received += result.value.length;
    }
  }));
  await send('Runtime.releaseObject', { objectId });
  return received;
})()`;

async function evalToFile(rig, tab) {
  const url = await tab.show('');
  const { cli } = rig;
  const file = cli.path('big.txt');
  const expected = digest(UNIT.repeat(RESULT_BYTES / UNIT.length));
  const unattached = await rig.open(rig.site.page(''));
  await cli.out('start', '--id', 'direct', '--headless', '--detach', '--url', url);
  try {
    let written = false;
    const check = () => {
      if (written) must(digest(readFileSync(file)) === expected, 'the result differs');
      rmSync(file, { force: true });
      written = false;
    };
    const writing = (work) => async () => {
      await work();
      written = true;
    };
    const works = {
      ours: writing(() => tab.out('eval', SCRIPT, '--out', file)),
      plain: writing(async () => writeFileSync(file, await unattached.evaluate(SCRIPT))),
      started: writing(() => cli.out('eval', '--id', 'direct', SCRIPT, '--out', file)),
      floor: async () => must((await rig.stage.inWorker(ONLY_RECEIVE(url))) === RESULT_BYTES, 'text is missing'),
    };
    const times = await race(works, 3, 0, check);
    check();
    const plain = ['a plain CDP client', times.plain];
    compare('A 70 MiB `eval` result written to a file', times.ours, plain, 2);
    compare('The same', times.ours, ['`tabwire start`', times.started]);
    compare('The floor: an extension that only receives it', times.floor, plain);
  } finally {
    await cli.run('chrome', 'stop');
  }
}

export async function payloads(rig) {
  const tab = await rig.attached();
  for (const part of [loadState, uploadByPath, evalToFile]) await part(rig, tab);
  bound('Most host memory during those three', peakMb(await hostOf(rig, tab)), HOST_MB, 'MB');
  await uploadByCopy(rig);
}
