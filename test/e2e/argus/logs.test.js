import { beforeEach, expect, test } from 'vitest';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
let tab;
beforeEach(async () => {
  tab = await rig.freshTab();
});
const texts = async (...flags) => (await tab.json('logs', tab.id, ...flags)).entries.map(({ text }) => text);

test('--match can be repeated, and the case flags decide for both forms of it', async () => {
  await tab.out('eval', 'console.log("Apple"); console.warn("pear"); console.error("plum")');
  expect(await texts('--match', 'plum', '--match', 'apple', '--match', 'App')).toEqual(['Apple', 'plum']);
  expect(await texts('--match', '/apple/')).toEqual([]);
  expect(await texts('--match', '/apple/', '--ignore-case')).toEqual(['Apple']);
  expect(await texts('--match', 'apple|pear', '--case-sensitive')).toEqual(['pear']);
  expect(await texts('--levels', 'error,warning', '--source', 'console', '--since', '10m')).toEqual(['pear', 'plum']);
  expect((await tab.error('logs', '--ignore-case', '--case-sensitive')).message).toContain('exclude each other');
  expect((await tab.error('logs', 'tail', '--match', 'a', '--match', '(')).code).toBe('bad_input');
});

test('--json-full prints JSON with nothing cut, under each name of the command', async () => {
  await tab.out('eval', 'console.log("short"); console.error("x ".repeat(2500))');
  expect((await texts())[1]).toHaveLength(2000);
  for (const name of ['logs', 'log', 'console']) {
    expect(JSON.parse(await tab.out(name, tab.id, '--json-full')).entries[1].text).toHaveLength(5000);
    const tailed = await tab.out(name, 'tail', tab.id, '--levels', 'error', '--page', '--limit', 1, '--json-full');
    expect(JSON.parse(tailed).text).toHaveLength(5000);
  }
});

test('--page starts at the last navigation, which text marks and JSON does not', async () => {
  await tab.out('eval', 'console.log("first")');
  const url = await tab.show('<script>for (const _ of [1, 2]) console.log("loaded")</script>');
  await tab.out('reload');
  await tab.out('eval', 'history.pushState(0, "", "#next"); console.log("last")');
  const shown = async (...flags) =>
    (await tab.out('logs', ...flags)).split('\n').map((line) => line.replace(/^\S+ log +| \(.*\)$| at [\d:.]+/g, ''));
  const mark = `-- navigated to ${url}`;
  expect(await shown()).toEqual(['first', mark, 'loaded ×2', mark, 'loaded ×2', 'last']);
  expect(await shown('--page')).toEqual(['loaded ×2', 'last']);
  expect(await shown('--match', 'first')).toEqual(['first', `${mark}, after 1 other navigation`]);
  const json = await tab.json('logs');
  expect(Object.keys(json)).toEqual(['ok', 'entries', 'dropped', 'omitted']);
  expect(json.entries.map(({ count }) => count)).toEqual([undefined, 4, undefined]);
});

test('--page knows of a navigation that happened while the tab was out of reach', async () => {
  await tab.out('eval', 'console.log("old")');
  const state = async () => (await rig.watchers())[0].state;
  const { cdp, sessionId } = tab.surface;
  await cdp.send('Page.navigate', { url: 'chrome://version' }, sessionId);
  await expect.poll(state).not.toBe('attached');
  await cdp.send('Page.navigate', { url: rig.site.page('<script>console.log("new")</script>') }, sessionId);
  await expect.poll(() => texts('--page')).toEqual(['new']);
  expect(await texts()).toEqual(['old', 'new']);
});
