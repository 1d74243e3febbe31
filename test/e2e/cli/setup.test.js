import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { EXTENSION_ID } from '../../../native-host/shared/protocol/identity.ts';
import { startBareHost } from '../../support/bare-host.js';
import { makeCli, scratch } from '../../support/cli.js';

const MANIFEST = 'NativeMessagingHosts/com.tabwire.host.json';

/** A user with these folders in their home, and no browser on the PATH. */
function newUser(folders, env) {
  const home = join(scratch(), "Ada's 漢字 home");
  for (const folder of ['.', ...folders]) mkdirSync(join(home, folder), { recursive: true });
  return { home, cli: makeCli({ HOME: home, PATH: scratch(), ...env }), file: (path) => join(home, path) };
}

test('setup covers the browsers found, can be repeated, and remove undoes it', async () => {
  const { cli, file } = newUser(['.config/google-chrome/Default', '.config/BraveSoftware/Brave-Browser/Default']);
  const manifests = [`.config/google-chrome/${MANIFEST}`, `.config/BraveSoftware/Brave-Browser/${MANIFEST}`].map(file);
  expect(await cli.out('extension', 'setup')).toContain(`"Load unpacked" and choose ${file('.tabwire/extension')}`);
  const first = manifests.map((path) => readFileSync(path, 'utf8'));
  expect(JSON.parse(first[0])).toMatchObject({
    type: 'stdio',
    allowed_origins: [`chrome-extension://${EXTENSION_ID}/`],
  });
  await cli.out('ext', 'setup');
  expect(manifests.map((path) => readFileSync(path, 'utf8'))).toEqual(first);
  expect(await cli.json('ext', 'info')).toMatchObject({
    id: EXTENSION_ID,
    path: file('.tabwire/extension'),
    manifests: manifests.map((path) => ({ path })),
  });
  expect(readdirSync(file('.config'))).toHaveLength(2);

  await cli.out('extension', 'remove');
  expect([...manifests, file('.tabwire/extension'), file('.tabwire/host')].filter(existsSync)).toEqual([]);
  expect((await cli.json('extension', 'status')).installed).toBe(false);
  expect(await cli.out('extension', 'remove')).toBe('Nothing was installed.');
});

test('a set-up that fails halfway leaves the earlier one as it was', async () => {
  const { cli, file } = newUser(['.config/chromium/Default']);
  await cli.out('extension', 'setup');
  writeFileSync(file('.tabwire/extension/manifest.json'), '{"version":"older"}');
  const contents = () =>
    readdirSync(file('.tabwire'), { recursive: true })
      .filter((name) => !/^(logs|hosts)/.test(name))
      .map((name) => [name, name.endsWith('.json') && readFileSync(file(`.tabwire/${name}`), 'utf8')]);
  const before = contents();

  mkdirSync(file('.config/microsoft-edge'));
  writeFileSync(file('.config/microsoft-edge/NativeMessagingHosts'), '');
  expect((await cli.error('extension', 'setup', '--browser', 'edge')).message).toContain('cannot write');
  expect(contents()).toEqual(before);

  // By now every file is in place, and only the new host's trial fails.
  rmSync(file('.tabwire/hosts'), { recursive: true });
  writeFileSync(file('.tabwire/hosts'), '');
  await cli.error('extension', 'setup', '--browser', 'vivaldi');
  expect(contents()).toEqual(before);
  expect(existsSync(file(`.config/vivaldi/${MANIFEST}`))).toBe(false);
});

test('Brave finds the host from a profile of its own', async () => {
  const { cli, file } = newUser([]);
  await cli.out('extension', 'setup', '--browser', 'brave', '--user-data-dir', file('work'));
  expect(existsSync(file(`.config/BraveSoftware/Brave-Browser/${MANIFEST}`))).toBe(true);
});

test('setup takes one browser and another extension id', async () => {
  const { cli, file } = newUser(['.config/google-chrome/Default']);
  await cli.out('extension', 'setup', 'a'.repeat(32), '--browser', 'edge');
  expect(readFileSync(file(`.config/microsoft-edge/${MANIFEST}`), 'utf8')).toContain(
    `chrome-extension://${'a'.repeat(32)}/`,
  );
  expect(existsSync(file(`.config/google-chrome/${MANIFEST}`))).toBe(false);
  expect((await cli.error('extension', 'setup', 'nonsense')).message).toContain('not an extension id');
  expect((await cli.error('extension', 'setup', '--browser', 'firefox')).message).toContain('must be one of');
});

test.each([
  ['a Snap', ['snap/chromium'], {}, /Snap or Flatpak/],
  ['a Flatpak', ['.var/app/com.google.Chrome'], {}, /Snap or Flatpak/],
  ['WSL', [], { WSL_DISTRO_NAME: 'Debian' }, /WSL/],
  ['no browser', [], {}, /was found/],
])('with only %s, setup and doctor say so', async (_, folders, env, cause) => {
  const { cli } = newUser(folders, env);
  expect((await cli.error('extension', 'setup')).message).toMatch(cause);
  expect(await cli.run('doctor')).toMatchObject({ code: 1, stderr: expect.stringMatching(cause) });
});

describe('doctor names the first broken link', () => {
  const edit = (path, change) => writeFileSync(path, change(readFileSync(path, 'utf8')));
  const manifest = `.config/chromium/${MANIFEST}`;
  const launcher = '.tabwire/host/tabwire-host';
  test.each([
    ['no browser running', () => {}, 'extension', /no browser is connected/, /Load unpacked/],
    ['no set-up', (file) => rmSync(file('.tabwire'), { recursive: true }), 'set-up', /not set up/],
    [
      'an old extension',
      (file) =>
        edit(file('.tabwire/extension/manifest.json'), (text) => text.replace(/"version": ".*"/, '"version": "0.0.1"')),
      'set-up',
      /is 0\.0\.1/,
    ],
    [
      'a newer extension',
      (file) =>
        edit(file('.tabwire/extension/manifest.json'), (text) =>
          text.replace(/"version": ".*"/, '"version": "99.0.0"'),
        ),
      'set-up',
      /is 99/,
      /update the tabwire package/,
    ],
    ['a missing manifest', (file) => rmSync(file(manifest)), 'manifests', /is missing/],
    ['a cut manifest', (file) => writeFileSync(file(manifest), '{'), 'manifests', /not valid JSON/],
    [
      'another extension id',
      (file) => edit(file(manifest), (text) => text.replace(EXTENSION_ID, 'x')),
      'manifests',
      /does not allow/,
    ],
    [
      'a launcher that prints',
      (file) => edit(file(launcher), (text) => text.replace('\n', '\necho Welcome back\n')),
      'launcher',
      /prints "Welcome back"/,
    ],
    ['a launcher that cannot run', (file) => chmodSync(file(launcher), 0o600), 'launcher', /cannot be run/],
    ['a missing host', (file) => rmSync(file('.tabwire/host/host.cjs')), 'launcher', /Cannot find module/],
    [
      'no Node',
      (file) => edit(file(launcher), (text) => text.replace(/for node in [\s\S]*?\ndo/, 'for node in /gone\ndo')),
      'launcher',
      /no Node\.js/,
      /install one/,
    ],
  ])('%s', async (_, breakIt, name, detail, fix = /tabwire extension setup/) => {
    const { cli, file } = newUser(['.config/chromium/Default']);
    await cli.out('extension', 'setup');
    breakIt(file);
    const { code, stdout } = await cli.run('doctor', '--json');
    expect(code).toBe(1);
    expect(JSON.parse(stdout).checks.find(({ status }) => status !== 'ok')).toMatchObject({
      name,
      detail: expect.stringMatching(detail),
      fix: expect.stringMatching(fix),
    });
  });

  test('a running extension of another version', async () => {
    const { cli, file } = newUser(['.config/chromium/Default']);
    await cli.out('extension', 'setup');
    const host = await startBareHost({ home: file('.tabwire'), version: '0.0.1' });
    const { stderr } = await cli.run('doctor').finally(() => host.stop());
    expect(stderr).toMatch(/the extension in Bare is 0\.0\.1[\s\S]*reload Tabwire/);
  });

  test('the launcher finds another Node when the one from set-up has gone', async () => {
    const { cli, file } = newUser(['.config/chromium/Default']);
    await cli.out('extension', 'setup');
    const other = file('.nvm/versions/node/v22.1.0/bin/node');
    mkdirSync(dirname(other), { recursive: true });
    symlinkSync(process.execPath, other);
    // Takes away this machine's own Nodes, wherever they are.
    edit(file(launcher), (text) => text.replace(/for node in [\s\S]*?(?="\$\{NVM_DIR)/, 'for node in /gone/node '));
    expect((await cli.run('doctor', { env: { NVM_DIR: '' } })).stdout).toMatch(/^ok +launcher/m);
  });
});
