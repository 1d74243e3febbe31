import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { readRegistry } from '../../../native-host/shared/home/registry.ts';
import { encodeFrame } from '../../../native-host/shared/protocol/framing.ts';
import { EXTENSION_ID, POPUP_PATH } from '../../../native-host/shared/protocol/identity.ts';
import { isAlive } from '../../support/cli.js';
import { press } from '../../support/popup.js';
import { startRig } from '../../support/rig.js';

/** A browser for each test, since some break its host or close it. */
async function ownRig(options) {
  const rig = await startRig(options);
  onTestFinished(() => rig.close());
  return rig;
}

const ORDERS = { title: '&lt;b>Orders&lt;/b>' };
const textOf = (popup) => popup.evaluate('document.body.innerText');
const buttons = (popup) =>
  popup.evaluate('[...document.querySelectorAll(".toggle")].map((it) => [it.ariaLabel, it.disabled])');
const badgeIn = (stage) =>
  stage.inWorker('chrome.tabs.query({ title: "<b>*" }).then(([{ id }]) => chrome.action.getBadgeText({ tabId: id }))');

test('without a host it shows the set-up command, and connects once that has run', async () => {
  const { cli, stage, profile } = await ownRig({ setUp: false });
  const popup = await stage.openPopup();
  await expect.poll(() => textOf(popup)).toContain('tabwire extension setup');
  await cli.out('extension', 'setup', '--user-data-dir', profile);
  await expect.poll(() => textOf(popup)).toMatch(/\bConnected/);
  expect(await textOf(popup)).not.toContain('extension setup');
  await popup.close();
});

test('it lists the current tab first, says why a tab cannot be attached, and works by keyboard', async () => {
  const rig = await ownRig();
  const { cli, site, stage } = rig;
  const badge = () => badgeIn(stage);
  await rig.open('chrome://version');
  await rig.open(site.page('', ORDERS));
  const popup = await stage.openPopup();
  await expect
    .poll(() => buttons(popup))
    .toEqual([
      ['Attach <b>Orders</b>', false],
      ['Attach about:blank', false],
      [expect.stringContaining('Version'), true],
    ]);
  expect(await textOf(popup)).toContain('Chrome keeps extensions out of its own pages');
  await expect.poll(() => popup.evaluate('document.activeElement.ariaLabel')).toBe('Attach <b>Orders</b>');
  // A new page ignores input until it has drawn.
  await popup.evaluate('new Promise((go) => requestAnimationFrame(() => requestAnimationFrame(go)))');
  await press(popup, 'Enter');
  await expect.poll(() => textOf(popup)).toContain('tabwire eval extension document.title');
  expect(await cli.out('eval', 'extension', 'document.title')).toBe('<b>Orders</b>');
  await expect.poll(badge).toBe('ON');
  await popup.close();
  await cli.out('reload');
  await expect.poll(badge).toBe('ON');
});

test('as an ordinary tab it renames and detaches', async () => {
  const rig = await ownRig();
  const { cli, site, stage } = rig;
  await rig.attached(site.page('', ORDERS));
  await expect.poll(() => badgeIn(stage)).toBe('ON');
  const popup = await rig.open(`chrome-extension://${EXTENSION_ID}/${POPUP_PATH}`);
  const rename = async (id) => {
    await popup.click('Watcher id');
    await popup.evaluate('document.activeElement.select()');
    await popup.type(id);
    await press(popup, 'Enter');
  };
  await rename('no spaces');
  await expect.poll(() => textOf(popup)).toContain('not a valid watcher id');
  await rename('shop');
  await expect.poll(rig.watchers).toMatchObject([{ id: 'shop' }]);
  await cli.out('watcher', 'rename', 'store');
  await expect.poll(() => textOf(popup)).toContain('tabwire eval store');
  await popup.click('Detach <b>Orders</b>');
  await expect.poll(rig.watchers).toEqual([]);
  await expect.poll(() => badgeIn(stage)).toBe('');
});

test('it names a missing Node and a host of another protocol, and recovers', async () => {
  const rig = await ownRig();
  const launcher = join(rig.home, 'host/tabwire-host');
  const original = readFileSync(launcher, 'utf8');
  const reply = encodeFrame({ lane: 0, data: '{"id":1,"result":{"protocol":99,"version":"9.0.0"}}\n' });
  writeFileSync(join(rig.home, 'reply'), reply);
  const popup = await rig.stage.openPopup();
  await expect.poll(() => textOf(popup)).toMatch(/\bConnected/);
  writeFileSync(launcher, original.replace(/for node in [\s\S]*?\ndo/, 'for node in /gone\ndo'));
  process.kill(readRegistry(rig.home)[0].pid);
  await expect.poll(() => textOf(popup)).toContain('Node.js is missing');
  writeFileSync(launcher, `#!/bin/sh\nhead -c 4 >/dev/null\ncat '${join(rig.home, 'reply')}'\ncat >/dev/null\n`);
  await expect.poll(() => textOf(popup)).toMatch(/Update the extension[\s\S]*9\.0\.0/);
  writeFileSync(launcher, original);
  await expect.poll(() => textOf(popup)).toMatch(/\bConnected/);
  await popup.close();
});

test('the host exits and cleans up when the browser goes', async () => {
  const rig = await ownRig();
  await expect.poll(() => readRegistry(rig.home)).toHaveLength(1);
  const [{ pid }] = readRegistry(rig.home);
  await rig.close();
  await expect.poll(() => readRegistry(rig.home)).toEqual([]);
  await expect.poll(() => isAlive(pid)).toBe(false);
});
