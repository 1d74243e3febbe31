import { expect, onTestFinished, test } from 'vitest';
import { viteBuild, viteDev, webpackBuild, webpackDev } from '../../site/dev-servers.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();

async function open(start) {
  const app = await start(rig.site);
  onTestFinished(() => app.close?.());
  const tab = await rig.freshTab();
  await tab.out('goto', app.url);
  return { app, tab };
}

async function stopOf(tab) {
  await tab.run('eval', 'total(2)');
  const { location } = await tab.json('debug', 'status');
  if (location) await tab.out('debug', 'continue');
  return location;
}

async function expectAgreement(tab, version, line) {
  await tab.page('total(1)');
  const [{ file, ...entry }] = (await tab.json('logs', '--match', `total ${version}`, '--limit', 1)).entries;
  expect([file, entry.line]).toEqual([expect.stringContaining('app/util.js'), line]);
  const { matches } = await tab.json('code', 'grep', `total ${version}`, '--url', 'util.js');
  expect(matches).toMatchObject([{ url: file, line }]);
  const read = await tab.json('code', 'read', 'app/util.js', '--offset', line - 1, '--limit', 1);
  expect(read).toMatchObject({ url: file, source: `  console.log('total ${version}', sum);` });
  expect((await tab.json('debug', 'break', `app/util.js:${line}`)).breakpoint.file).toBe(file);
  expect(await stopOf(tab)).toMatchObject({ file, line });
  await tab.out('debug', 'clear');
}

test.each([
  ['Vite', viteBuild],
  ['webpack', webpackBuild],
])('logs, code and the debugger agree on a production build of %s', async (_, start) => {
  await expectAgreement((await open(start)).tab, 'first', 5);
});

test.each([
  ['Vite', viteDev],
  ['webpack with evaluated modules', () => webpackDev('eval-source-map')],
  ['webpack with map files', () => webpackDev('source-map')],
])('logs, code and the debugger agree on the dev server of %s, also after a hot update', async (_, start) => {
  const { app, tab } = await open(start);
  const update = async (version, linesAbove, loads) => {
    app.edit(version, linesAbove);
    await expect.poll(() => tab.page('window.loads'), { timeout: 15_000 }).toBe(loads);
  };
  await expectAgreement(tab, 'first', 5);
  await update('second', 3, 2);
  await expectAgreement(tab, 'second', 8);
  expect((await tab.json('code', 'grep', 'total first', '--url', 'util.js')).matches).toEqual([]);
  // An entry of the old build has its own original line or stays in the built module. The new map would mislead.
  const [old] = (await tab.json('logs', '--match', 'total first')).entries;
  if (!old.file.startsWith('webpack-internal:')) expect(old.line).toBe(5);

  await tab.out('debug', 'break', 'app/util.js:8');
  await update('third', 4, 3);
  await expect.poll(() => stopOf(tab)).toMatchObject({ line: 8 });
  await tab.out('debug', 'clear');
});

test('a map file that a hot update has overtaken is not used', async () => {
  const { app, tab } = await open(() => webpackDev('source-map'));
  await tab.page('total(1)');
  app.edit('second', 3);
  await expect.poll(() => tab.page('window.loads'), { timeout: 15_000 }).toBe(2);
  expect(await tab.run('logs', '--match', 'total first')).toMatchObject({
    stdout: expect.stringContaining('/main.js:'),
    stderr: expect.stringContaining('is of a later build'),
  });
  await expectAgreement(tab, 'second', 8);
});

test('what only a built module has is marked, and deminify takes that module', async () => {
  const { tab } = await open(() => webpackDev('eval-source-map'));
  expect(await tab.out('code', 'grep', '__webpack_require__', '--url', 'util.js')).toMatch(
    /^webpack-internal:\/\/\/\(app-pages-browser\)\/\.\/app\/util.js:\d+:\d+ \(built\): /,
  );
  expect(await tab.out('code', 'deminify', 'app/util.js')).toContain('__webpack_require__');
});
