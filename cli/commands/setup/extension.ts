import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { choice, text } from '../../../native-host/shared/command/fields.ts';
import { badInput } from '../../../native-host/shared/protocol/errors.ts';
import { EXTENSION_ID, HOST_NAME } from '../../../native-host/shared/protocol/identity.ts';
import { columns, indent, lines, plural } from '../../../native-host/shared/text/layout.ts';
import { findChrome } from '../../browser/find.ts';
import {
  BROWSER_NAMES,
  type BrowserName,
  manifestIn,
  type Registration,
  registrationsOf,
} from '../../install/browsers.ts';
import { Installation } from '../../install/installation.ts';
import {
  confinedBrowsers,
  confinedError,
  installedBrowsers,
  noBrowserError,
  policyError,
  thisMachine,
} from '../../install/machine.ts';
import { wslRegistrations } from '../../install/wsl.ts';
import { defineLocal } from '../define.ts';
import type { LocalCall } from '../local-call.ts';

function chooseRegistrations(
  call: LocalCall,
  hostName: string,
  browser: BrowserName | undefined,
  userDataDir: string | undefined,
): Registration[] {
  const machine = thisMachine();
  // On Windows the registry serves every profile.
  if (userDataDir !== undefined && machine.platform !== 'win32') {
    // Brave looks in its default folder, whatever profile it runs with.
    const isBrave = browser === 'brave' || (hostName !== HOST_NAME && /brave/i.test(findChrome() ?? ''));
    return [
      { browser: 'custom profile', path: manifestIn(resolve(userDataDir), hostName) },
      ...(isBrave ? registrationsOf('brave', machine, call.home, existsSync, hostName) : []),
    ];
  }
  const onWindows = wslRegistrations(machine, hostName, browser);
  const confined = confinedBrowsers(machine, browser && [browser]);
  const names = browser ? [browser] : installedBrowsers(machine);
  if (names.length + onWindows.length === 0) throw noBrowserError(machine);
  if (confined.length > 0 && browser && onWindows.length === 0) throw confinedError(confined);
  if (confined.length > 0) call.warn(confinedError(confined).message);

  const all = [
    ...onWindows,
    ...names.flatMap((name) => registrationsOf(name, machine, call.home, existsSync, hostName)),
  ];
  if (all.length === 0) throw badInput(`${browser} does not exist on this platform`, 'name another browser');
  const blocks = all.map((registration) => policyError(registration.browser));
  if (blocks.every(Boolean)) throw blocks[0];
  for (const block of blocks) if (block) call.warn(block.message);
  return all.filter((_, at) => !blocks[at]);
}

function describe(installation: Installation) {
  const record = installation.record();
  const manifests = (record?.registrations ?? []).map((registration) => ({
    ...registration,
    problem: installation.problemOf(registration),
  }));
  return {
    id: record?.extensionId ?? EXTENSION_ID,
    path: installation.extension,
    loadFrom: installation.loadFrom,
    host: installation.hostName,
    launcher: installation.launcher,
    manifests,
  };
}

const manifestRows = ({ manifests }: ReturnType<typeof describe>): string =>
  columns(manifests.map(({ browser, path, registryKey, problem }) => [browser, registryKey ?? path, problem]));

export const setup = defineLocal({
  name: 'extension setup',
  summary: 'Install the native host for your browsers, and copy the extension to a stable folder',
  details: 'Safe to run again. An update of the package needs no new set-up.',
  examples: ['extension setup', 'extension setup --browser brave', 'extension setup --user-data-dir ~/profiles/work'],
  args: ['extensionId'],
  input: {
    extensionId: text('extension-id', "The extension's id, if it is not the built-in one").optional(),
    browser: choice(BROWSER_NAMES, 'Only this browser').optional(),
    userDataDir: text('dir', 'Only the browser that runs with this --user-data-dir').optional(),
  },
  changesPage: false,
  async run({ extensionId, browser, userDataDir }, call) {
    if (extensionId !== undefined && !/^[a-p]{32}$/.test(extensionId)) {
      throw badInput(
        `${JSON.stringify(extensionId)} is not an extension id`,
        'copy its 32 letters from chrome://extensions, or leave it out',
      );
    }
    const installation = new Installation(call.home);
    const updated = installation.record() !== undefined;
    await call.untimed(
      installation.install(chooseRegistrations(call, installation.hostName, browser, userDataDir), extensionId),
    );
    return { ...describe(installation), updated };
  },
  text: (result) =>
    lines(
      'Installed the native host for:',
      indent(manifestRows(result)),
      '\nNow, in the browser:',
      '  1. Open chrome://extensions and switch on Developer mode.',
      `  2. Click "Load unpacked" and choose ${result.loadFrom}`,
      result.updated && '     (If Tabwire is there already, click its reload button instead.)',
      '  3. Open the Tabwire popup on a tab and click Attach.',
      '\nThen try: tabwire eval document.title',
    ),
});

export const info = defineLocal({
  name: 'extension info',
  summary: "Show the extension's id and folder, and the host's manifests",
  examples: ['extension info', 'extension info --json'],
  changesPage: false,
  run: (_, { home }) => describe(new Installation(home)),
  text: (result) =>
    lines(
      columns([
        ['id', result.id],
        ['path', result.path],
        ['host', result.host],
        ['launcher', result.launcher],
      ]),
      result.manifests.length > 0
        ? `manifests\n${indent(manifestRows(result))}`
        : 'not set up yet; run `tabwire extension setup`',
    ),
});

export const status = defineLocal({
  name: 'extension status',
  summary: 'Show whether the host is installed, and which browsers are connected',
  examples: ['extension status'],
  changesPage: false,
  async run(_, { home, dispatcher }) {
    const described = describe(new Installation(home));
    const hosts = (await dispatcher.hosts.live())
      .map(({ entry }) => entry)
      .filter(({ source }) => source === 'extension');
    return {
      installed: existsSync(described.launcher) && described.manifests.some(({ problem }) => !problem),
      ...described,
      connected: hosts.map(({ browser, pid, version, watchers }) => ({ browser, pid, version, watchers })),
    };
  },
  text: (result) =>
    lines(
      result.installed
        ? 'The native host is installed.'
        : 'The native host is not installed. Run `tabwire extension setup`.',
      result.manifests.length > 0 && indent(manifestRows(result)),
      ...result.connected.map(
        ({ browser, pid, watchers }) =>
          `${browser} is connected (host ${pid}), with ${plural(watchers.length, 'attached tab')}.`,
      ),
      result.connected.length === 0 && 'No browser is connected.',
    ),
});

export const remove = defineLocal({
  name: 'extension remove',
  summary: 'Undo the set-up',
  examples: ['extension remove'],
  changesPage: false,
  run(_, call) {
    const installation = new Installation(call.home);
    const { removed, inUse } = installation.remove(
      BROWSER_NAMES.flatMap((name) =>
        registrationsOf(name, thisMachine(), call.home, existsSync, installation.hostName),
      ),
    );
    if (inUse.length > 0)
      call.warn(`could not delete ${inUse.join(', ')}; close the browser, then run \`tabwire extension remove\` again`);
    return { removed };
  },
  text: ({ removed }) =>
    removed.length === 0
      ? 'Nothing was installed.'
      : lines('Removed:', indent(removed.join('\n')), 'To finish, remove Tabwire at chrome://extensions.'),
});
