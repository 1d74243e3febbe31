import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { nodeVersionProblem } from '../../.tooling/node-version.js';
import { platformFlags } from '../../cli/browser/launch.ts';
import { launchFailure } from '../../cli/browser/launch-failure.ts';
import { downloader } from '../../cli/browser/obtain.ts';
import { prepareProfile } from '../../cli/browser/profile.ts';
import { keyEvent, parseChord } from '../../native-host/input/keyboard.ts';
import packageJson from '../../package.json';
import { ROOT } from '../support/cli.js';

function keyDown(chord, onMac) {
  const { key, held } = parseChord(chord, onMac);
  return keyEvent('down', key, [...held, key], onMac);
}

test.each([
  ['ControlOrMeta+a', ['selectAll']],
  ['Meta+A', ['selectAll']],
  ['Cmd+Shift+z', ['redo']],
  ['Control+a', ['moveToBeginningOfParagraph']],
  ['Shift+Option+Left', ['moveWordLeftAndModifySelection']],
  ['Meta+Backspace', ['deleteToBeginningOfLine']],
  ['Meta+k', undefined],
  ['a', undefined],
])('%s carries the editing commands %j on macOS, and none elsewhere', (chord, commands) => {
  expect([keyDown(chord, true).commands, keyDown(chord, false).commands]).toEqual([commands, undefined]);
});

test('ControlOrMeta is Meta only on macOS', () => {
  expect([true, false].map((onMac) => keyDown('ControlOrMeta', onMac).key)).toEqual(['Meta', 'Control']);
});

test('on Windows a browser is kept from starting itself again', () => {
  expect(platformFlags('C:\\Chrome\\chrome.exe', 'win32')).toEqual(['--do-not-de-elevate']);
  expect(platformFlags('C:\\Edge\\MSEdge.exe', 'win32')).toEqual([
    '--do-not-de-elevate',
    '--edge-skip-compat-layer-relaunch',
  ]);
  expect(platformFlags('/usr/bin/microsoft-edge', 'linux')).toEqual([]);
});

test.each(['default-lite', 'default-medium', 'default-full'])('on Windows --profile %s is refused', async (choice) => {
  await expect(prepareProfile(choice, 'win32')).rejects.toMatchObject({
    code: 'no_profile',
    message: expect.stringContaining('logged out'),
    hint: expect.stringContaining('--auth-from'),
  });
});

describe.each([
  '[1:1:FATAL:zygote_host_impl_linux.cc(128)] No usable sandbox! If you are running on Ubuntu 23.10+\n#0 0x55 main\n[end of stack trace]\n',
  '[1:1:FATAL:setuid_sandbox_host.cc(163)] The SUID sandbox helper binary was found, but is not configured correctly.\n',
])('a browser without a sandbox (%#)', (stderr) => {
  test('is put down to AppArmor where that restricts it, with a profile for that one program', () => {
    const { message, hint } = launchFailure('/home/a b/chrome', stderr, true);
    expect(message).toContain('AppArmor forbids');
    expect(hint).toMatch(/"\/home\/a b\/chrome" flags=\(unconfined\) \{ userns, \}.*apparmor_parser -r/);
  });

  test('is not put down to AppArmor elsewhere', () => {
    expect(launchFailure('/bin/chrome', stderr, false).message).toMatch(/does not let it set up its sandbox$/);
  });
});

test("the build's floor is that of Vite and of `engines`", async () => {
  expect(packageJson.engines).toEqual((await import('../../node_modules/vite/package.json')).default.engines);
  const versions = ['18.20.8', '20.18.3', '20.19.0', '21.7.3', '22.11.0', '22.12.0', '24.0.0'];
  expect(versions.filter((it) => !nodeVersionProblem(it))).toEqual(['20.19.0', '22.12.0', '24.0.0']);
});

test('Chrome is downloaded with a release of the downloader that works on this Node', () => {
  const majors = ['20.19.0', '22.9.0', '22.12.0', '26.1.0'].map((node) => downloader(node)[0].at(-1));
  expect(majors).toEqual(['2', '2', '3', '3']);
});

test('an older Node is refused by name before anything is installed or built', () => {
  const older = 'data:text/javascript,Object.defineProperty(process.versions, "node", { value: "22.11.0" })';
  const args = ['--import', older, '.tooling/prepare.js', '--no-build'];
  expect(spawnSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8' })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('needs Node.js 20.19, or 22.12 or later, and this is 22.11.0'),
  });
});
