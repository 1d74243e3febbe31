import { beforeEach, expect, test } from 'vitest';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { site } = rig;
let tab;
let bank;
beforeEach(async () => {
  const game = site.page('', { host: 'game', title: 'Game' });
  tab = await rig.freshTab(site.page(`<iframe src="${game}"></iframe>`));
  bank = await rig.open(site.page('', { host: 'bank', title: 'My bank' }));
});
const line = (words, how = 'out') => rig.cli[how](...words.split(' '));

async function inPopup(names, done) {
  const popup = await rig.stage.openPopup();
  for (const name of names) await popup.click(name);
  await expect.poll(done).toBeTruthy();
  await popup.close();
}

test('without the switch, an attached tab is found and no other is revealed', async () => {
  expect(await line('ext use --url localhost')).toBe(tab.id);
  expect(await line('ext attach --url localhost', 'json')).toMatchObject({ id: tab.id });
  expect(await line('ext use --url app.localhost --as app --iframe-url game.')).toBe('app');
  expect(await line('eval app document.title')).toBe('Game');
  for (const command of ['attach', 'show']) {
    const refusal = await line(`ext ${command} --url bank`, 'error');
    expect(refusal.code).toBe('not_allowed');
    expect(await line(`ext ${command} --url nowhere`, 'error')).toEqual(refusal);
  }
  expect(await rig.watchers()).toHaveLength(1);
});

test('with the switch, a tab is attached, named and kept running', async () => {
  await inPopup(
    ['Settings', 'Let the terminal list and attach tabs'],
    async () => !(await line('ext tabs', 'run')).code,
  );
  expect((await line('ext use --url localhost', 'error')).code).toBe('ambiguous');
  expect((await line(`ext use --url bank --as ${tab.id}`, 'error')).code).toBe('id_taken');
  expect(await rig.watchers()).toHaveLength(1);
  const [{ tab: number }] = (await line('ext tabs --url bank', 'json')).tabs;
  expect(await line(`ext use --tab ${number} --as bank`)).toBe('bank');
  expect(await line('title bank')).toBe('My bank');

  await tab.out('page', 'activate');
  for (const show of ['ext attach --url bank --show', 'ext show --url bank', 'ext show bank']) {
    await line('page hide bank');
    await expect.poll(() => bank.evaluate('document.visibilityState')).toBe('hidden');
    await line(show);
    await expect.poll(() => bank.evaluate('document.visibilityState')).toBe('visible');
  }
});

test('the limits of a tab hold', async () => {
  await inPopup(['Stay on this site'], async () => (await rig.watchers())[0].site);
  expect((await line('ext select --iframe-title Game --timeout 500ms', 'error')).code).toBe('no_frame');
  await inPopup(['Read-only'], async () => (await rig.watchers())[0].readOnly);
  for (const command of ['ext show --url app.', 'ext attach --url app. --show', 'reload --param a=1'])
    expect((await line(command, 'error')).code).toBe('read_only');
});

test('doctor tries only the watcher that is named', async () => {
  const other = await rig.attached(site.page('<button onclick="alert(1)">Go</button>'));
  await other.out('click', 'Go');
  expect((await line('ext doctor', 'run')).code).toBe(1);
  expect(await line(`ext doctor --watcher ${tab.id}`)).toContain(`${tab.id} answered`);
  expect((await line('ext doctor --watcher nope', 'run')).stderr).toContain('there is no watcher "nope"');
  await other.out('dialog', 'dismiss');
});
