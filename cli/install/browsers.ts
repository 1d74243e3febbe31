/** Where each browser looks for native hosts. Pure, so that every platform's answers can be tested anywhere. */
import { posix, win32 } from 'node:path';
import { HOST_NAME } from '../../native-host/shared/protocol/identity.ts';

export const BROWSER_NAMES = ['chrome', 'chromium', 'edge', 'brave', 'vivaldi', 'arc'] as const;
export type BrowserName = (typeof BROWSER_NAMES)[number];

export interface Machine {
  platform: NodeJS.Platform;
  userHome: string;
  env: Record<string, string | undefined>;
}

interface Layout {
  label: string;
  /** Profile folders. The first is the stable channel's. */
  linux: string[];
  darwin: string[];
  win32: string[];
  /** Below HKCU\Software. Browsers without a key of their own read Chrome's. */
  registry: string[];
  /** Names on the PATH on Linux, the app on macOS, and the path below the program folders on Windows. */
  programs: { linux: string[]; darwin: string; win32?: string };
  /** Profile folders of Snap and Flatpak installs, below the user's home. */
  confined: string[];
}

const CHROME_KEY = 'Google\\Chrome';

export const BROWSERS: Record<BrowserName, Layout> = {
  chrome: {
    label: 'Chrome',
    linux: ['google-chrome', 'google-chrome-beta', 'google-chrome-unstable', 'google-chrome-for-testing'],
    darwin: [
      'Google/Chrome',
      'Google/Chrome Beta',
      'Google/Chrome Dev',
      'Google/Chrome Canary',
      'Google/Chrome for Testing',
    ],
    win32: ['Google\\Chrome\\User Data', 'Google\\Chrome Beta\\User Data', 'Google\\Chrome SxS\\User Data'],
    registry: [CHROME_KEY],
    programs: {
      linux: ['google-chrome', 'google-chrome-stable'],
      darwin: 'Google Chrome',
      win32: 'Google\\Chrome\\Application\\chrome.exe',
    },
    confined: ['.var/app/com.google.Chrome'],
  },
  chromium: {
    label: 'Chromium',
    linux: ['chromium'],
    darwin: ['Chromium'],
    win32: ['Chromium\\User Data'],
    registry: ['Chromium'],
    programs: {
      linux: ['chromium', 'chromium-browser'],
      darwin: 'Chromium',
      win32: 'Chromium\\Application\\chrome.exe',
    },
    confined: ['snap/chromium', '.var/app/org.chromium.Chromium'],
  },
  edge: {
    label: 'Edge',
    linux: ['microsoft-edge', 'microsoft-edge-beta', 'microsoft-edge-dev'],
    darwin: ['Microsoft Edge', 'Microsoft Edge Beta', 'Microsoft Edge Dev'],
    win32: ['Microsoft\\Edge\\User Data'],
    registry: ['Microsoft\\Edge'],
    programs: {
      linux: ['microsoft-edge'],
      darwin: 'Microsoft Edge',
      win32: 'Microsoft\\Edge\\Application\\msedge.exe',
    },
    confined: ['.var/app/com.microsoft.Edge'],
  },
  brave: {
    label: 'Brave',
    linux: ['BraveSoftware/Brave-Browser'],
    darwin: ['BraveSoftware/Brave-Browser'],
    win32: ['BraveSoftware\\Brave-Browser\\User Data'],
    registry: ['BraveSoftware\\Brave-Browser', CHROME_KEY],
    programs: {
      linux: ['brave-browser', 'brave'],
      darwin: 'Brave Browser',
      win32: 'BraveSoftware\\Brave-Browser\\Application\\brave.exe',
    },
    confined: ['snap/brave', '.var/app/com.brave.Browser'],
  },
  vivaldi: {
    label: 'Vivaldi',
    linux: ['vivaldi'],
    darwin: ['Vivaldi'],
    win32: ['Vivaldi\\User Data'],
    registry: [CHROME_KEY],
    programs: { linux: ['vivaldi', 'vivaldi-stable'], darwin: 'Vivaldi', win32: 'Vivaldi\\Application\\vivaldi.exe' },
    confined: ['snap/vivaldi', '.var/app/com.vivaldi.Vivaldi'],
  },
  arc: {
    label: 'Arc',
    linux: [],
    darwin: ['Arc/User Data'],
    win32: ['Packages\\TheBrowserCompany.Arc_ttt1ap7aakyb4'],
    registry: [CHROME_KEY],
    programs: { linux: [], darwin: 'Arc' },
    confined: [],
  },
};

export function profileFolders(name: BrowserName, { platform, userHome, env }: Machine): string[] {
  const layout = BROWSERS[name];
  if (platform === 'win32')
    return layout.win32.map((folder) => win32.join(env.LOCALAPPDATA ?? win32.join(userHome, 'AppData\\Local'), folder));
  if (platform === 'darwin')
    return layout.darwin.map((folder) => posix.join(userHome, 'Library/Application Support', folder));
  return layout.linux.map((folder) => posix.join(env.XDG_CONFIG_HOME || posix.join(userHome, '.config'), folder));
}

export function programPaths(name: BrowserName, { platform, userHome, env }: Machine): string[] {
  const { linux, darwin, win32: windows } = BROWSERS[name].programs;
  if (platform === 'darwin')
    return ['/', userHome].map((root) => posix.join(root, `Applications/${darwin}.app/Contents/MacOS/${darwin}`));
  if (platform !== 'win32')
    return linux.flatMap((program) =>
      (env.PATH ?? '')
        .split(':')
        .filter(Boolean)
        .map((folder) => posix.join(folder, program)),
    );
  const roots = [env.PROGRAMFILES, env['PROGRAMFILES(X86)'], env.LOCALAPPDATA];
  return roots.flatMap((root) => (root && windows ? win32.join(root, windows) : []));
}

/** Where one browser finds the host: a manifest file, and on Windows the registry key that names it. */
export interface Registration {
  browser: string;
  path: string;
  registryKey?: string;
  /** Under WSL: the folder of `path`, as Windows names it. */
  windowsFolder?: string;
}

export function registryValueOf({ path, windowsFolder }: Registration): string {
  return windowsFolder ? win32.join(windowsFolder, posix.basename(path)) : path;
}

export function manifestIn(userDataDir: string, hostName = HOST_NAME): string {
  return posix.join(userDataDir, 'NativeMessagingHosts', `${hostName}.json`);
}

/** `exists` picks the channels that are in use; the stable one stands in when none is. */
export function registrationsOf(
  name: BrowserName,
  machine: Machine,
  home: string,
  exists: (path: string) => boolean,
  hostName = HOST_NAME,
): Registration[] {
  const { label: browser, registry } = BROWSERS[name];
  if (machine.platform === 'win32') {
    const path = win32.join(home, `${hostName}.json`);
    return registry.map((key) => ({
      browser,
      path,
      registryKey: `HKCU\\Software\\${key}\\NativeMessagingHosts\\${hostName}`,
    }));
  }
  const all = profileFolders(name, machine);
  const folders = all.some(exists) ? all.filter(exists) : all.slice(0, 1);
  // On macOS, Brave and Arc read Chrome's folder.
  if ((name === 'brave' || name === 'arc') && machine.platform === 'darwin')
    folders.push(...profileFolders('chrome', machine).slice(0, 1));
  return folders.map((folder) => ({ browser, path: manifestIn(folder, hostName) }));
}

/** Arguments of reg.exe. */
export function registryCall(action: 'add' | 'delete', { registryKey = '', path }: Registration): string[] {
  return action === 'add'
    ? ['add', registryKey, '/ve', '/t', 'REG_SZ', '/d', path, '/f']
    : ['delete', registryKey, '/f'];
}

/** The folder picker of macOS hides every folder whose name starts with a dot, so a link in the user's home leads there. */
export function pickerLinkTo(folder: string, { platform, userHome }: Machine): string | undefined {
  return platform === 'darwin' && folder.includes('/.') ? posix.join(userHome, 'Tabwire extension') : undefined;
}
