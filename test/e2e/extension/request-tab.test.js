import { beforeEach, expect, test } from 'vitest';
import { answer, asking, requestsIn } from '../../support/popup.js';
import { startServe } from '../../support/programs.js';
import { until } from '../../support/rig.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { site, stage } = rig;
let cli;
beforeEach(async () => {
  await rig.reset();
  cli = rig.cli;
  for (const title of ['Bank: savings', 'Bank: loans']) await rig.open(site.page('', { host: 'bank', title }));
  await rig.open(site.page('', { title: 'Diary' }));
});
const start = (...args) => asking(rig, cli, ...args);
const offered = (popup) =>
  popup.evaluate('[...document.querySelectorAll(".request li button")].map((it) => it.ariaLabel)');
const openTitles = () => stage.inWorker('chrome.tabs.query({}).then((all) => all.slice(1).map(({ title }) => title))');

test('attach offers the matching tabs, and prints the id of the one that is allowed', async () => {
  const run = await start('attach', 'BANK');
  const popup = await stage.openPopup();
  await expect.poll(() => offered(popup)).toEqual(['Allow Bank: savings', 'Allow Bank: loans']);
  for (const name of ['Allow as Read-only', 'Allow with Stay on this site', 'Allow Bank: loans'])
    await popup.click(name);
  expect(await run.done).toMatchObject({ code: 0, stdout: 'extension\n' });
  await popup.close();
  expect(await rig.watchers()).toMatchObject([{ title: 'Bank: loans', readOnly: true, site: 'bank.localhost' }]);
  expect(await cli.out('attach', 'loans')).toBe('extension');

  // Asking again lifts no limit.
  await cli.out('extension', 'detach');
  await answer(rig, ['Allow Bank: loans'], (await start('attach', 'loans', '--as', 'loans')).done);
  expect(await rig.watchers()).toMatchObject([{ id: 'loans', readOnly: true, site: 'bank.localhost' }]);
});

test('until then the terminal cannot tell whether a tab matches', async () => {
  const outcomes = [];
  for (const match of ['bank', 'nothing']) {
    const declined = await answer(rig, ['Decline'], (await start('attach', match, '--json')).done);
    outcomes.push([declined, await cli.run('attach', match, '--timeout', '200ms')]);
  }
  expect(outcomes[0]).toMatchObject([{ code: 1 }, { code: 2, stderr: expect.stringContaining('nobody answered') }]);
  expect(outcomes[1]).toEqual(outcomes[0]);
  expect(await rig.watchers()).toEqual([]);
});

test('ext use asks too, and a plain click on Attach answers it', async () => {
  const used = await answer(
    rig,
    ['Attach Bank: savings'],
    (await start('ext', 'use', '--url', 'bank.', '--as', 'bank')).done,
  );
  expect([used.stdout, await cli.out('title', 'bank')]).toEqual(['bank\n', 'Bank: savings']);
  const declined = await answer(rig, ['Decline'], (await start('ext', 'use', '--url', 'app.', '--json')).done);
  expect([declined.code, JSON.parse(declined.stdout).error.code]).toEqual([2, 'not_allowed']);
});

test('open asks for a new tab when none is attached, and goto does not', async () => {
  const url = site.page('<script>console.log("first")</script>', { title: 'New' });
  expect((await cli.error('goto', url)).code).toBe('no_watchers');
  expect((await cli.error('open', '/orders')).code).toBe('bad_input');
  expect((await answer(rig, ['Decline'], (await start('open', url)).done)).code).toBe(1);
  expect(site.requests.map((request) => request.url.href)).not.toContain(url);

  const opened = await answer(rig, ['Allow as Read-only', 'Allow'], (await start('open', url)).done);
  expect(opened).toMatchObject({ code: 0, stdout: `extension ${url}\nNew\n` });
  expect(await rig.watchers()).toMatchObject([{ url, readOnly: true, opened: true }]);
  expect(await cli.out('logs')).toContain('first');
  expect((await cli.error('open', url)).code).toBe('read_only');
  expect(await cli.error('page', 'close', '--opened')).toMatchObject({
    code: 'read_only',
    message: expect.stringContaining('extension is still open'),
  });
});

test("with the popup's switch nothing is asked, also through a server", async () => {
  const isOn = until('the switch', async () => (await cli.run('extension', 'tabs')).code === 0);
  await answer(rig, ['Settings', 'Let the terminal list and attach tabs'], isOn);
  const server = await startServe(cli);
  const remote = cli.with({ TABWIRE_URL: server.http, TABWIRE_TOKEN: server.token });
  expect(await remote.json('open', site.page('', { title: 'New' }))).toMatchObject({ id: 'extension', title: 'New' });
  expect(await remote.out('title', await remote.out('attach', 'diary'))).toBe('Diary');
  expect((await cli.error('attach', 'bank')).code).toBe('ambiguous');
  expect((await cli.error('attach', 'nothing')).code).toBe('no_match');
  expect(await remote.out('page', 'close', '--opened')).toBe('closed extension');
  server.stop();
});

test('page close --opened closes the tabs that the terminal opened, and no others', async () => {
  const link = (title) => `<a target=_blank href="${site.page('', { title })}">${title}</a>`;
  const tab = await rig.attached(site.page(link('By a command') + link('By the person'), { title: 'Own' }));
  await tab.surface.click('By the person');
  await expect.poll(rig.watchers).toHaveLength(2);
  await tab.out('click', 'By a command');
  await tab.out('open', '--new-tab', site.page(''));
  expect((await cli.out('list')).match(/^\S+(?=: opened by the terminal)/gm)).toEqual(['extension-3', 'extension-4']);
  expect((await cli.json('page', 'close', '--opened')).closed).toEqual(['extension-3', 'extension-4']);
  expect((await openTitles()).sort()).toEqual(['Bank: loans', 'Bank: savings', 'By the person', 'Diary', 'Own']);
  expect((await tab.json('page', 'close', '--opened')).closed).toEqual([]);
});

test('a button that appears in an open popup takes no click at once', async () => {
  const popup = await stage.openPopup();
  await expect.poll(() => popup.evaluate('document.body.innerText')).toContain('Diary');
  await popup.evaluate(`void new MutationObserver((_, observer) => {
    observer.disconnect();
    document.querySelector('.request li button').click();
  }).observe(document.querySelector('#requests'), { childList: true })`);
  const run = await start('attach', 'diary');
  await popup.click('Decline');
  expect([(await run.done).code, await rig.watchers()]).toEqual([1, []]);
  await popup.close();
});

test('requests are limited in length, number and rate', async () => {
  expect((await cli.error('attach', 'x'.repeat(501))).code).toBe('bad_input');
  for (const round of [1, 2]) {
    const runs = Array.from({ length: 5 }, (_, at) => cli.start('attach', `tab ${round}.${at}`));
    await expect.poll(() => requestsIn(rig)).toHaveLength(5);
    expect(await cli.error('attach', 'sixth')).toMatchObject({
      code: 'too_many',
      message: expect.stringContaining('5 requests wait'),
    });
    for (const { child } of runs) child.kill('SIGINT');
    await expect.poll(() => requestsIn(rig)).toEqual([]);
  }
  expect(await cli.error('attach', 'again')).toMatchObject({
    code: 'too_many',
    message: expect.stringContaining('not answered 10'),
  });
});
