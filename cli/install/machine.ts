/** What is installed on this machine. */

import { closeSync, existsSync, openSync, readdirSync, readFileSync, readSync, realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { HOST_NAME } from '../../native-host/shared/protocol/identity.ts';
import { BROWSER_NAMES, BROWSERS, type BrowserName, type Machine, profileFolders, programPaths } from './browsers.ts';

export function thisMachine(): Machine {
  return { platform: process.platform, userHome: homedir(), env: process.env };
}

/** Ubuntu's `chromium-browser` is a script that starts the Snap. */
function isConfined(program: string): boolean {
  if (/\/(snap|flatpak)(\/|$)/.test(`${program}\n${realpathSync(program)}`.replace('\n', '/'))) return true;
  const start = Buffer.alloc(4096);
  const descriptor = openSync(program, 'r');
  readSync(descriptor, start);
  closeSync(descriptor);
  return /^#![\s\S]*(\/snap\/bin\/|flatpak run)/.test(start.toString('latin1'));
}

export function programOf(name: BrowserName, machine: Machine): string | undefined {
  return programPaths(name, machine).find((program) => existsSync(program) && !isConfined(program));
}

export function installedBrowsers(machine: Machine): BrowserName[] {
  // A profile folder that holds nothing but host manifests was made by an installer, not by a browser.
  const isUsed = (folder: string): boolean =>
    existsSync(folder) && readdirSync(folder).join() !== 'NativeMessagingHosts';
  return BROWSER_NAMES.filter((name) => profileFolders(name, machine).some(isUsed) || programOf(name, machine));
}

/** Labels of the browsers that are installed as a Snap or Flatpak, and in no other way. */
export function confinedBrowsers(machine: Machine, among: readonly BrowserName[] = BROWSER_NAMES): string[] {
  const installed = installedBrowsers(machine);
  const hasTraces = (name: BrowserName): boolean =>
    BROWSERS[name].confined.some((folder) => existsSync(join(machine.userHome, folder))) ||
    programPaths(name, machine).some(existsSync);
  return among.filter((name) => !installed.includes(name) && hasTraces(name)).map((name) => BROWSERS[name].label);
}

export function confinedError(labels: string[]): TabwireError {
  return new TabwireError(
    'unsupported_browser',
    `${labels.join(' and ')} is installed as a Snap or Flatpak, whose sandbox does not let it start a native host`,
    'install the browser from its .deb or .rpm package, then run `tabwire extension setup` again',
  );
}

export function noBrowserError(machine: Machine): TabwireError {
  const confined = confinedBrowsers(machine);
  if (confined.length > 0) return confinedError(confined);
  if (machine.env.WSL_DISTRO_NAME) {
    return new TabwireError(
      'unsupported_browser',
      'this is WSL, and no browser was found in it or on Windows',
      'start your browser once, and check that `cmd.exe /c ver` works here; it needs interop in /etc/wsl.conf',
    );
  }
  return new TabwireError(
    'no_browser',
    'no Chrome, Chromium, Edge, Brave, Vivaldi or Arc was found',
    'install one, or name yours with --browser or --user-data-dir',
  );
}

const POLICY_ROOTS = ['/etc/opt/chrome', '/etc/chromium', '/etc/opt/edge', '/etc/brave'];
const POLICY_OWNERS = ['Chrome', 'Chromium', 'Edge', 'Brave'];

type Policy = Record<string, unknown>;

/** The name of the policy that keeps Tabwire from working, if there is one. */
export function blockingRule(policy: Policy): string | undefined {
  const lists = (key: string, ...names: string[]): boolean =>
    Array.isArray(policy[key]) && names.some((name) => (policy[key] as unknown[]).includes(name));
  if (policy.NativeMessagingUserLevelHosts === false) return 'NativeMessagingUserLevelHosts';
  if (lists('NativeMessagingBlocklist', '*', HOST_NAME) && !lists('NativeMessagingAllowlist', HOST_NAME))
    return 'NativeMessagingBlocklist';
  if (policy.DeveloperToolsAvailability === 2 || policy.DeveloperToolsDisabled === true)
    return 'DeveloperToolsAvailability';
  return policy.ExtensionDeveloperModeSettings === 1 ? 'ExtensionDeveloperModeSettings' : undefined;
}

/** Reads the managed policies of Linux. On other platforms the popup reports what the browser refuses. */
export function policyError(
  browser: string,
  root = POLICY_ROOTS[POLICY_OWNERS.indexOf(browser)],
): TabwireError | undefined {
  const folder = join(root ?? '', 'policies/managed');
  if (!root || !existsSync(folder)) return undefined;
  const policies = readdirSync(folder)
    .sort()
    .map((name): Policy => {
      try {
        return JSON.parse(readFileSync(join(folder, name), 'utf8'));
      } catch (error) {
        debugError(error);
        return {};
      }
    });
  const rule = blockingRule(Object.assign({}, ...policies));
  if (!rule) return undefined;
  return new TabwireError(
    'blocked_by_policy',
    `the policy ${rule} in ${folder} blocks Tabwire in ${browser}`,
    `ask your administrator to allow the native host ${HOST_NAME} and developer tools`,
  );
}
