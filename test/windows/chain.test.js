// The packed product on Windows Node. Linux Chromium reaches its host through a stand-in for Chrome on Windows.
// The tests are the steps of one installation's life, and run in order.
import {
  copyFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { Stage } from '../../cli/demo/stage.ts';
import { EXTENSION_ID } from '../../native-host/shared/protocol/identity.ts';
import { ROOT, scratch } from '../support/cli.js';
import { installedPackage } from '../support/installed-package.js';
import { OFFLINE, sharedSite, until } from '../support/rig.js';
import { startWine, windowsNode } from './wine.js';

const KEY = 'HKCU\\Software\\Google\\Chrome\\NativeMessagingHosts\\com.tabwire.host';
const ORIGIN = `chrome-extension://${EXTENSION_ID}/`;
const USER = 'C:\\Users\\Zoë 漢字';
const HOME = `${USER}\\.tabwire`;
const PROGRAMS = 'C:\\Prögram 文件';
const NODE = `${PROGRAMS}\\node.exe`;

const wine = await startWine();
const { onLinux } = wine;
const site = await sharedSite();
let stage;
afterAll(async () => {
  await stage?.browser.close();
  wine.stop();
});
mkdirSync(onLinux(USER), { recursive: true });
cpSync((await installedPackage()).folder, onLinux(`${PROGRAMS}\\tabwire`), { recursive: true });
copyFileSync(windowsNode(), onLinux(NODE));
const localAppData = (await wine.run([NODE, '-p', 'process.env.LOCALAPPDATA'])).stdout.trim();
mkdirSync(onLinux(`${localAppData}\\Google\\Chrome\\User Data\\Default`), { recursive: true });

const run = (args, env) =>
  wine.run([NODE, `${PROGRAMS}\\tabwire\\dist\\tabwire.cjs`, ...args], {
    env: { TABWIRE_HOME: HOME, ...env },
    cwd: onLinux(USER),
  });
async function tabwire(...args) {
  const { code, stdout, stderr } = await run(args);
  expect(code, `tabwire ${args.join(' ')}: ${stderr}${stdout}`).toBe(0);
  return stdout.trim();
}
const hasKey = async (key) => (await wine.run(['reg', 'query', key])).code === 0;
const entries = () =>
  readdirSync(onLinux(`${HOME}\\hosts`))
    .filter((name) => name.endsWith('.json'))
    .map((name) => JSON.parse(readFileSync(onLinux(`${HOME}\\hosts\\${name}`), 'utf8')));

test('set-up works in folders with spaces and other alphabets', async () => {
  expect(await tabwire('extension', 'setup')).toContain(`choose ${HOME}\\extension`);
  expect(await hasKey(KEY)).toBe(true);
});

test("a tab is attached and driven, and the host knows the browser's process", async () => {
  const ready = onLinux('C:\\ready.json');
  copyFileSync(join(ROOT, 'test/windows/chrome-stand-in.cjs'), onLinux('C:\\chrome.cjs'));
  void wine.run([NODE, 'C:\\chrome.cjs', KEY, ORIGIN, 'C:\\ready.json']);
  const { port, pid } = await until('the stand-in', async () => JSON.parse(readFileSync(ready, 'utf8')));
  const profile = scratch();
  // Linux Chromium reports a path without a drive, which Windows looks for on C:.
  const downloads = join(scratch(), 'Téléchargés');
  mkdirSync(downloads);
  mkdirSync(onLinux(`C:${dirname(downloads)}`), { recursive: true });
  symlinkSync(downloads, onLinux(`C:${downloads}`));
  const path = join(profile, 'host');
  const pipe = `const s = require('net').connect(${port}, '127.0.0.1'); process.stdin.pipe(s).pipe(process.stdout); s.on('close', process.exit)`;
  writeFileSync(path, `#!${process.execPath}\n${pipe}`, { mode: 0o755 });
  for (const [name, content] of [
    [
      'NativeMessagingHosts/com.tabwire.host.json',
      { name: 'com.tabwire.host', description: 'A pipe', type: 'stdio', path, allowed_origins: [ORIGIN] },
    ],
    ['Default/Preferences', { download: { default_directory: downloads } }],
  ]) {
    mkdirSync(dirname(join(profile, name)));
    writeFileSync(join(profile, name), JSON.stringify(content));
  }
  stage = await Stage.open(onLinux(HOME), { profile, headless: true, args: [OFFLINE] });
  site.route('/export', { body: 'säved', headers: { 'content-disposition': 'attachment; filename=a.bin' } });
  const page = await stage.openTab(
    site.page('<label>Name <input id=n></label><input type=file id=f><a href=/export>Export</a>'),
  );
  await page.evaluate('document.title = "Windows"');
  await stage.attach('Windows');

  await tabwire('fill', 'Name', 'Zoë 漢字');
  expect(await tabwire('value', '#n')).toBe('Zoë 漢字');
  expect(await tabwire('download', 'Export', '--out', 'é 字.bin')).toBe(`${USER}\\é 字.bin`);
  await tabwire('upload', '#f', 'é 字.bin');
  expect(await page.evaluate('f.files[0].text().then((text) => [f.files[0].name, text])')).toEqual([
    'é 字.bin',
    'säved',
  ]);
  await expect.poll(() => entries().map(({ browserPid }) => browserPid)).toEqual([pid]);
  await tabwire('doctor');
});

test('a file that another program holds for a moment is still replaced', async () => {
  // It lets go once the draft that is to replace the file has been written.
  const scanner = `const fs = require('fs'); fs.writeFileSync('held.txt', 'old');
    const held = fs.openSync('held.txt', 0x10000000); fs.writeFileSync('holding', '');
    const isDrafted = () => fs.readdirSync('.').some((name) => name.endsWith('.tmp'));
    setInterval(() => isDrafted() && setTimeout(() => process.exit(), 300), 20);`;
  const scanning = wine.run([NODE, '-e', scanner], { cwd: onLinux(USER) });
  await until('the lock', async () => existsSync(onLinux(`${USER}\\holding`)));
  await tabwire('eval', '"new"', '--out', 'held.txt');
  await scanning;
  expect(readFileSync(onLinux(`${USER}\\held.txt`), 'utf8')).toContain('new');
});

test('doctor finds a registry value that names another file, and set-up mends it while the host runs', async () => {
  await wine.run(['reg', 'add', KEY, '/ve', '/d', 'C:\\gône.json', '/f']);
  expect(await run(['doctor'])).toMatchObject({ code: 1, stderr: expect.stringContaining('C:\\gône.json') });
  await tabwire('extension', 'setup');
  await tabwire('doctor');
});

test("a throwaway set-up, as the demo and the tests make, leaves the user's key alone", async () => {
  const env = { TABWIRE_HOME: 'C:\\demo', TABWIRE_OWN_HOST_NAME: '1' };
  const { manifests } = JSON.parse(
    (await run(['extension', 'setup', '--user-data-dir', 'C:\\p', '--json'], env)).stdout,
  );
  expect(await hasKey(manifests[0].registryKey)).toBe(true);
  await run(['extension', 'remove'], env);
  expect(await hasKey(manifests[0].registryKey)).toBe(false);
  await tabwire('doctor');
});

test('remove works while the host runs', async () => {
  await tabwire('extension', 'remove');
  expect([await hasKey(KEY), existsSync(onLinux(`${HOME}\\extension`))]).toEqual([false, false]);
  expect(JSON.parse(await tabwire('extension', 'status', '--json')).installed).toBe(false);
});
