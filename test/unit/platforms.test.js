import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { programPaths, registrationsOf, registryCall } from '../../cli/install/browsers.ts';
import { windowsLauncher } from '../../cli/install/launcher.ts';
import { blockingRule, policyError } from '../../cli/install/machine.ts';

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
  ['arc', [], ['Arc/User Data']],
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

test('the Windows launcher is silent, and quotes its paths', () => {
  const script = windowsLauncher({ home: 'C:\\100% mine', host: 'C:\\a b\\host.cjs', node: 'C:\\node.exe' });
  expect(script).toMatch(/^@echo off\r\n/);
  expect(script).toContain('set "TABWIRE_HOME=C:\\100%% mine"');
  expect(script).toContain('"C:\\a b\\host.cjs" %*');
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
