import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { pickerLinkTo, programPaths, registrationsOf, registryCall } from '../../cli/install/browsers.ts';
import { asBatchPath, windowsLauncher } from '../../cli/install/launcher.ts';
import { blockingRule, policyError } from '../../cli/install/machine.ts';
import { whenUnlocked } from '../../native-host/shared/home/locks.ts';

const FILE = 'NativeMessagingHosts/com.tabwire.host.json';
const linux = { platform: 'linux', userHome: '/home/u', env: {} };
const mac = { platform: 'darwin', userHome: '/Users/u', env: {} };
const windows = { platform: 'win32', userHome: 'C:\\Users\\u', env: { PROGRAMFILES: 'C:\\Program Files' } };
const paths = (name, machine, exists = () => false) =>
  registrationsOf(name, machine, '/h', exists).map(({ path }) => path);

test.each([
  ['chrome', ['google-chrome'], ['Google/Chrome']],
  ['chromium', ['chromium'], ['Chromium']],
  ['edge', ['microsoft-edge'], ['Microsoft Edge']],
  ['brave', ['BraveSoftware/Brave-Browser'], ['BraveSoftware/Brave-Browser', 'Google/Chrome']],
  ['vivaldi', ['vivaldi'], ['Vivaldi']],
  ['arc', [], ['Arc/User Data', 'Google/Chrome']],
])('the manifests of %s on Linux and macOS', (name, onLinux, onMac) => {
  expect(paths(name, linux)).toEqual(onLinux.map((folder) => `/home/u/.config/${folder}/${FILE}`));
  expect(paths(name, mac)).toEqual(onMac.map((folder) => `/Users/u/Library/Application Support/${folder}/${FILE}`));
});

test('channels in use are covered, and XDG_CONFIG_HOME holds', () => {
  const machine = { ...linux, env: { XDG_CONFIG_HOME: '/c' } };
  expect(paths('chrome', machine, (path) => /chrome(-beta)?$/.test(path))).toEqual([
    `/c/google-chrome/${FILE}`,
    `/c/google-chrome-beta/${FILE}`,
  ]);
});

test.each([
  ['chrome', 'Google\\Chrome'],
  ['chromium', 'Chromium'],
  ['edge', 'Microsoft\\Edge'],
  ['brave', 'BraveSoftware\\Brave-Browser'],
  ['vivaldi', 'Google\\Chrome'],
  ['arc', 'Google\\Chrome'],
])('the registry calls of %s on Windows', (name, vendor) => {
  const [registration] = registrationsOf(name, windows, 'C:\\Users\\u\\.tabwire', () => false);
  const key = `HKCU\\Software\\${vendor}\\NativeMessagingHosts\\com.tabwire.host`;
  expect(registryCall('add', registration)).toEqual([
    'add',
    key,
    '/ve',
    '/t',
    'REG_SZ',
    '/d',
    'C:\\Users\\u\\.tabwire\\com.tabwire.host.json',
    '/f',
  ]);
  expect(registryCall('delete', registration)).toEqual(['delete', key, '/f']);
});

test('where the programs are', () => {
  expect(programPaths('chrome', mac)).toContain('/Applications/Google Chrome.app/Contents/MacOS/Google Chrome');
  expect(programPaths('edge', windows)).toEqual(['C:\\Program Files\\Microsoft\\Edge\\Application\\msedge.exe']);
});

test('the Windows launcher is silent, and has only ASCII in it', () => {
  const env = { USERPROFILE: 'C:\\Users\\Zoë', APPDATA: 'C:\\Users\\Zoë\\AppData\\Roaming' };
  expect(asBatchPath('C:\\100% mine\\node.exe', env)).toBe('C:\\100%% mine\\node.exe');
  expect(asBatchPath('C:\\Users\\Zoë\\AppData\\Roaming\\nvm\\node.exe', env)).toBe('%APPDATA%\\nvm\\node.exe');
  expect(asBatchPath('D:\\漢字\\node.exe', env)).toBeUndefined();
  expect(windowsLauncher('%APPDATA%\\node.exe')).toMatch(/^@echo off\r\n[ -~\r\n]*$/);
});

test("Load unpacked gets a folder that a Mac's picker shows", () => {
  expect(pickerLinkTo('/Users/u/.tabwire/extension', mac)).toBe('/Users/u/Tabwire extension');
  expect(pickerLinkTo('/Users/u/tabwire/extension', mac)).toBeUndefined();
  expect(pickerLinkTo('/home/u/.tabwire/extension', linux)).toBeUndefined();
});

test('a locked file is tried again on Windows alone', () => {
  const lockedFor = (tries, code) => () => {
    if (tries-- > 0) throw Object.assign(new Error(code), { code });
    return 'done';
  };
  expect(whenUnlocked(lockedFor(3, 'EPERM'), 'win32')).toBe('done');
  expect(() => whenUnlocked(lockedFor(1, 'ENOENT'), 'win32')).toThrow('ENOENT');
  expect(() => whenUnlocked(lockedFor(1, 'EPERM'), 'linux')).toThrow('EPERM');
});

test('policies that block the host', () => {
  expect(blockingRule({ NativeMessagingBlocklist: ['*'] })).toBe('NativeMessagingBlocklist');
  expect(
    blockingRule({ NativeMessagingBlocklist: ['*'], NativeMessagingAllowlist: ['com.tabwire.host'] }),
  ).toBeUndefined();
  expect(blockingRule({ NativeMessagingUserLevelHosts: false })).toBe('NativeMessagingUserLevelHosts');
  expect(blockingRule({ DeveloperToolsAvailability: 2 })).toBe('DeveloperToolsAvailability');
});

test('policy files are merged in order, and one that cannot be read is passed over', () => {
  const root = mkdtempSync(join(tmpdir(), 'tw-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const write = (name, text) => writeFileSync(join(root, 'policies/managed', name), text);
  expect(policyError('Chromium', root)).toBeUndefined();
  mkdirSync(join(root, 'policies/managed'), { recursive: true });
  write('a.json', '{"NativeMessagingBlocklist": ["*"]}');
  write('b.json', '{');
  expect(policyError('Chromium', root).message).toContain('NativeMessagingBlocklist');
  write('c.json', '{"NativeMessagingAllowlist": ["com.tabwire.host"]}');
  expect(policyError('Chromium', root)).toBeUndefined();
});
