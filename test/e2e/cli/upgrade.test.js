// What the first command does after another build of the package, or another Node, has been installed.
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Stage } from '../../../cli/demo/stage.ts';
import { readRegistry } from '../../../native-host/shared/home/registry.ts';
import { CLI, makeCli, ROOT, scratch, startProgram } from '../../support/cli.js';
import { hasRelease, RELEASE, releasedCli } from '../../support/released-build.js';
import { OFFLINE, sharedSite, until } from '../../support/rig.js';

const read = (...path) => readFileSync(join(...path), 'utf8');
const stampOf = (home) => JSON.parse(read(home, 'host/stamp.json'));
const cliOf = (home, program = CLI) => makeCli({ TABWIRE_HOME: home }, { program });
const edit = (path, change) => writeFileSync(path, change(read(path)));

async function setUp(program) {
  const [home, profile] = [join(scratch(), 'home'), scratch()];
  await cliOf(home, program).out('extension', 'setup', '--user-data-dir', profile);
  return { home, profile };
}

/** This build with a later date and the same version number. Its worker, if changed, sets `laterBuild`. */
function laterBuild(home, { changesWorker = true } = {}) {
  const dist = join(scratch(), 'dist');
  cpSync(join(ROOT, 'dist'), dist, { recursive: true, filter: (path) => !path.endsWith('.map') });
  const { sourceDate } = stampOf(home);
  for (const name of readdirSync(dist, { recursive: true }).filter((it) => it.endsWith('.cjs')))
    edit(join(dist, name), (code) => code.replaceAll(sourceDate, '2999-01-01T00:00:00.000Z'));
  if (changesWorker) {
    const loader = join(dist, 'extension/service-worker-loader.js');
    const worker = join(dist, 'extension', /assets\/[^'"]+/.exec(read(loader))[0]);
    edit(worker, (code) => `${code}\nglobalThis.laterBuild = true;`);
    renameSync(worker, join(dist, 'extension/assets/later.js'));
    writeFileSync(loader, "import './assets/later.js';");
  }
  return join(dist, 'tabwire.cjs');
}

const tabsOf = async (cli) =>
  (await cli.json('list')).watchers
    .map(({ id, title, readOnly, site }) => ({ id, title, readOnly, site }))
    .sort((one, other) => one.id.localeCompare(other.id));

/** A browser that runs `program`'s extension and host, with a limited tab, a free one and one that is not attached. */
async function browserOf(program) {
  const { home, profile } = await setUp(program);
  const [cli, site] = [cliOf(home, program), await sharedSite()];
  const stage = await Stage.open(home, { profile, headless: true, args: [OFFLINE] });
  onTestFinished(() => stage.browser.close());
  await stage.switchOnDeveloperMode();
  const open = (title) => stage.openTab(site.page(`<script>document.title = '${title}'</script><button>Pay</button>`));
  await open('Bank');
  await cli.out('watcher', 'rename', await stage.attach('Bank'), 'bank');
  const popup = await stage.openPopup();
  for (const [name, key] of [
    ['Read-only', 'readOnly'],
    ['Stay on this site', 'site'],
  ]) {
    await popup.click(name);
    await until(name, async () => (await tabsOf(cli))[0][key]);
  }
  await popup.close();
  await open('Shop');
  await stage.attach('Shop');
  await open('Private');
  const tabs = await tabsOf(cli);
  expect(tabs).toEqual([
    { id: 'bank', title: 'Bank', readOnly: true, site: 'app.localhost' },
    { id: 'extension', title: 'Shop' },
  ]);
  return { home, stage, tabs };
}

async function expectTabs(cli, tabs) {
  expect(await tabsOf(cli)).toEqual(tabs);
  expect((await cli.error('click', 'bank', 'Pay')).code).toBe('read_only');
  expect(await cli.run('click', 'extension', 'Pay')).toMatchObject({ code: 0, stderr: '' });
}

/** Three commands at once, which all succeed. Returns all that they say on stderr. */
async function firstCommands(cli) {
  const runs = await Promise.all([1, 2, 3].map(() => cli.run('title', 'bank', '--json')));
  for (const run of runs) expect(run).toMatchObject({ code: 0, stdout: '{"ok":true,"title":"Bank"}\n' });
  return runs.map(({ stderr }) => stderr).join('');
}

test.skipIf(!hasRelease)(
  `from the release, tabs stay and one line says how to reload (needs commit ${RELEASE} in git)`,
  async () => {
    const { home, stage, tabs } = await browserOf(await releasedCli());
    const cli = cliOf(home);
    expect(await firstCommands(cli)).toMatch(/^warning: .*tabs stay attached.*reload Tabwire at chrome:.*\n$/);
    expect(readRegistry(home)).toMatchObject([{ sourceDate: stampOf(home).sourceDate }]);
    await expectTabs(cli, tabs);

    await stage.loadExtension(join(home, 'extension'));
    await expect.poll(() => readRegistry(home).map(({ extension }) => extension)).toEqual(['current']);
  },
  180_000,
);

test.skipIf(!hasRelease)(
  `a set-up by the release over this build is noticed (needs commit ${RELEASE} in git)`,
  async () => {
    const { home, profile } = await setUp();
    await cliOf(home, await releasedCli()).out('extension', 'setup', '--user-data-dir', profile);
    expect((await cliOf(home).run('list')).stderr).toMatch(/^warning: installed .*reload Tabwire/);
    expect(read(home, 'host/host.cjs')).toBe(read(ROOT, 'dist/host.cjs'));
  },
  180_000,
);

test('a later build reloads the extension, tabs come back, and the earlier CLI does not undo it', async () => {
  const { home, stage, tabs } = await browserOf(CLI);
  const later = cliOf(home, laterBuild(home));
  expect(await firstCommands(later)).toMatch(/^installed Tabwire .*tabs keep their ids and limits.*\n$/);
  expect(await stage.inWorker('globalThis.laterBuild')).toBe(true);
  expect(await stage.inWorker('chrome.storage.local.get("handover")')).toEqual({});
  await expectTabs(later, tabs);

  const [{ pid }] = readRegistry(home);
  await expectTabs(cliOf(home), tabs);
  expect(readRegistry(home)).toMatchObject([{ pid, sourceDate: '2999-01-01T00:00:00.000Z' }]);
  expect(stampOf(home).sourceDate).toBe('2999-01-01T00:00:00.000Z');

  // As if the browser had closed in the middle of a reload: tab ids then mean other tabs.
  await stage.inWorker(`chrome.storage.session.get(null).then((session) =>
    chrome.storage.local.set({ handover: { time: Date.now(), targets: ['of another run'], session } }))`);
  await stage.loadExtension(join(home, 'extension'));
  await expect.poll(() => readRegistry(home).map((host) => host.pid === pid)).toEqual([false]);
  expect(await stage.inWorker('chrome.storage.session.get("attached").then((it) => it.attached ?? [])')).toEqual([]);
});

test('an upgrade that cannot be written leaves the tabs working, and is tried again', async () => {
  const { home, stage, tabs } = await browserOf(CLI);
  const program = laterBuild(home, { changesWorker: false });
  const [later, host] = [cliOf(home, program), join(program, '../host.cjs')];
  await stage.inWorker('globalThis.notReloaded = true');
  renameSync(host, `${host}.away`);
  expect(await later.run('title', 'bank')).toMatchObject({
    code: 0,
    stdout: 'Bank\n',
    stderr: expect.stringMatching(/^warning: could not update .*tabwire extension setup`\n$/),
  });

  renameSync(`${host}.away`, host);
  expect(await firstCommands(later)).toMatch(/^installed Tabwire .*\n$/);
  await expectTabs(later, tabs);
  expect(await stage.inWorker('globalThis.notReloaded')).toBe(true);
});

test('the launcher follows a Node that has been removed or overtaken, and no other', async () => {
  const { home, profile } = await setUp();
  const other = join(scratch(), 'node');
  cpSync(process.execPath, other);
  const withOther = (...args) => startProgram(other, [CLI, ...args], { env: { TABWIRE_HOME: home } }).done;
  await withOther('extension', 'setup', '--user-data-dir', profile);
  const usesOther = async () => {
    await cliOf(home).out('list');
    return read(home, 'host/tabwire-host').includes(other);
  };
  expect(await usesOther()).toBe(true);
  edit(join(home, 'host/stamp.json'), (text) => JSON.stringify({ ...JSON.parse(text), node: '9.0.0' }));
  expect(await usesOther()).toBe(false);

  await withOther('extension', 'setup', '--user-data-dir', profile);
  rmSync(other);
  expect(await usesOther()).toBe(false);
});

test.each([
  ['0.0.9', true],
  [`${JSON.parse(read(ROOT, 'package.json')).version}-beta.1`, true],
  ['999.0.0', false],
])('the version counts before the date: over %s, installs is %s', async (version, installs) => {
  const { home } = await setUp();
  const sourceDate = installs ? '2999' : '1999';
  edit(join(home, 'host/stamp.json'), (text) => JSON.stringify({ ...JSON.parse(text), version, sourceDate }));
  await cliOf(home).out('list');
  expect(stampOf(home).version !== version).toBe(installs);
});

test('a damaged stamp and the lock of a killed command do not stop an upgrade', async () => {
  const { home } = await setUp();
  const lock = join(home, 'upgrade.lock');
  writeFileSync(join(home, 'host/stamp.json'), '{"vers');
  writeFileSync(lock, '');
  utimesSync(lock, 1, 1);
  await cliOf(home).out('list');
  expect([stampOf(home).node, existsSync(lock)]).toEqual([process.versions.node, false]);
});

test('a home that was never set up stays empty', async () => {
  const home = join(scratch(), 'home');
  mkdirSync(home);
  expect((await cliOf(home).run('--version')).stderr).toBe('');
  expect(readdirSync(home)).toEqual([]);
});
