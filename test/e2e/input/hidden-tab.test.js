import { afterAll, beforeEach, expect, test } from 'vitest';
import { pixelAt, readPng } from '../../support/core-suite.js';
import { startDisplay } from '../../support/display.js';
import { startRig } from '../../support/rig.js';

const display = await startDisplay();
const rig = await startRig({ headless: false, env: display.env, args: ['--disable-gpu'] });
afterAll(() => rig.close().finally(display.close));
const { site, stage } = rig;
let tab;
beforeEach(async () => {
  tab = await rig.freshTab();
  await rig.open(site.page('', { title: 'In front' }));
});
const activeTitle = () => stage.inWorker('chrome.tabs.query({ active: true }).then(([tab]) => tab.title)');

async function expectToWorkUnseen() {
  const framed = site.page('<button onclick="this.textContent = \'Paid\'">Pay</button>', { host: 'pay' });
  await tab.show(
    `<body style="background:#00f"><input aria-label="Name"><button onclick="document.body.style.background = '#0f0'">Go</button><iframe src="${framed}"></iframe>`,
  );
  await tab.out('fill', '--label', 'Name', 'Ad');
  await tab.out('type', 'a');
  await tab.out('click', '--text', 'Go');
  await tab.out('click', '--text', 'Pay');
  await tab.out('assert', '--text', 'Paid');
  expect(await tab.out('value', '--label', 'Name')).toBe('Ada');
  expect(pixelAt(readPng(await tab.out('screenshot')), 600, 400)).toEqual([0, 255, 0]);
  expect(await activeTitle()).toBe('In front');
}

test('clicks, keys and screenshots work behind another tab', async () => {
  await expect.poll(() => tab.out('eval', 'document.visibilityState')).toBe('hidden');
  await expectToWorkUnseen();
});

test('and again after a re-attach', async () => {
  const go = (url) =>
    stage.inWorker(`chrome.tabs.query({ index: 1 }).then(([{ id }]) => chrome.tabs.update(id, { url: '${url}' }))`);
  await go('chrome://version');
  await expect.poll(rig.watchers).toMatchObject([{ state: 'interrupted' }]);
  await go(site.page(''));
  await expect.poll(rig.watchers).toMatchObject([{ state: 'attached' }]);
  await expectToWorkUnseen();
});

test('a tab that a click opens does not stay in front', async () => {
  await tab.show(`<a target="_blank" href="${site.page('', { title: 'Opened' })}">Open</a>`);
  expect((await tab.json('click', '--text', 'Open')).tabs).toHaveLength(1);
  await expect.poll(activeTitle).toBe('In front');
});

test('page show, hide and activate', async () => {
  const state = () => tab.out('eval', 'document.visibilityState');
  await expect.poll(state).toBe('hidden');
  await tab.out('page', 'show');
  expect(await state()).toBe('visible');
  await tab.out('page', 'hide');
  await expect.poll(state).toBe('hidden');
  await tab.out('page', 'activate');
  expect(await activeTitle()).toBe('Fixture');
});

test('the pointer travels at its usual pace behind another tab', async () => {
  await tab.show(`<p onmouseup="style.marginTop = '50px'">Handle</p>`);
  // At one frame a second, its twelve moves would not fit.
  await tab.out('drag', 'Handle', '--by', '200,0', '--timeout', '5s');
  expect(await activeTitle()).toBe('In front');
});
