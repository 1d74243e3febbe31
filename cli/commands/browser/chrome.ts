import { execFileSync } from 'node:child_process';
import { flag, integer, text, yesField } from '../../../native-host/shared/command/fields.ts';
import { debugError } from '../../../native-host/shared/protocol/debug-log.ts';
import { badInput, TabwireError } from '../../../native-host/shared/protocol/errors.ts';
import { columns, plural } from '../../../native-host/shared/text/layout.ts';
import { MASK } from '../../../native-host/shared/text/masking/masking.ts';
import { runDetached } from '../../browser/detach.ts';
import { findChrome, requireChrome } from '../../browser/find.ts';
import { obtainChrome } from '../../browser/obtain.ts';
import { until } from '../../browser/until.ts';
import { configField, loadConfig } from '../../config/load.ts';
import { chromeStartFields, portField } from '../../config/schema.ts';
import { defineLocal } from '../define.ts';
import { detachField, planOpening, whileHosted } from '../hosting.ts';
import type { LocalCall } from '../local-call.ts';

interface Started {
  ok?: true;
  pid?: number;
  port?: number;
  cdp?: string;
  profile?: string;
}

const which = {
  port: integer('port', 'The browser with this debugging port', 1, 65_535).optional(),
  host: text('host', "The port's host (default: 127.0.0.1)").optional(),
};
const startedText = ({ pid, port, cdp }: Started): string =>
  pid
    ? `Chrome (process ${pid}) listens at ${cdp}; watch a page with \`tabwire watcher start --chrome-port ${port}\``
    : '';

async function launched(call: LocalCall) {
  return (await call.dispatcher.hosts.live()).flatMap((host) =>
    host.entry.chrome
      ? [{ host, ...host.entry.chrome, browser: host.entry.browser, watchers: host.entry.watchers }]
      : [],
  );
}

async function askEndpoint(call: LocalCall, { port, host = '127.0.0.1' }: { port?: number; host?: string }) {
  const { describeEndpoint } = await import('../../../native-host/embed.ts');
  const { DEFAULT_PORT } = await import('../../browser/hosted.ts');
  const chosen = port ?? (await launched(call)).find((it) => it.port)?.port ?? DEFAULT_PORT;
  const described = await describeEndpoint(new URL(`http://${host}:${chosen}`));
  return {
    port: chosen,
    version: described.Browser,
    protocol: described['Protocol-Version'],
    cdp: described.webSocketDebuggerUrl,
  };
}

/** A read-only tab gives no secret, so the real values are asked for only where the address has one. */
async function addressOf(call: LocalCall, id: string): Promise<string> {
  const { url } = await call.invoke<{ url: string }>('url', id, {});
  return url.includes(MASK) ? (await call.invoke<{ url: string }>('url', id, { showValues: true })).url : url;
}

export const start = defineLocal({
  name: 'chrome start',
  summary: 'Launch a separate Chrome with a debugging port on loopback',
  details: 'Any local process can use that port. It runs until it is stopped.',
  examples: ['chrome start --url localhost:3000', 'chrome start --headless --auth-state state.json --detach'],
  input: {
    ...chromeStartFields,
    fromWatcher: text('id', "Open this watcher's address").optional(),
    ...portField,
    ...yesField,
    ...detachField,
    ...configField,
  },
  changesPage: true,
  async run(input, call): Promise<Started> {
    if (input.detach) return runDetached(call);
    const { launchHosted } = await import('../../browser/hosted.ts');
    const options = { port: 'default' as const, ...loadConfig(input.config).chrome?.start, ...input };
    if (input.fromWatcher !== undefined) {
      if (input.url !== undefined) throw badInput('--url and --from-watcher exclude each other', 'use one');
      options.url = await addressOf(call, input.fromWatcher);
    }
    const open = await planOpening(call, options);
    await whileHosted(
      call,
      () => launchHosted(call.home, options),
      async ({ watcher, pid, port, profile, ended }) => {
        await open(watcher.id);
        await watcher.connection.release();
        await call.emit({ ok: true, pid, port, cdp: `http://127.0.0.1:${port}`, profile });
        await ended;
      },
    );
    return {};
  },
  text: startedText,
  itemText: startedText,
});

export const ls = defineLocal({
  name: 'chrome ls',
  aliases: ['chrome list'],
  summary: 'List the browsers that Tabwire has launched',
  examples: ['chrome ls'],
  changesPage: false,
  run: async (_, call) => ({ browsers: (await launched(call)).map(({ host: _host, ...browser }) => browser) }),
  text: ({ browsers }) =>
    browsers.length === 0
      ? 'Tabwire has launched no browser'
      : columns([
          ['PID', 'BROWSER', 'PORT', 'WATCHERS', 'PROFILE'],
          ...browsers.map(({ pid, browser, port, watchers, profile }) => [
            pid,
            browser,
            port ?? 'pipe',
            watchers.join(','),
            profile,
          ]),
        ]),
});

export const version = defineLocal({
  name: 'chrome version',
  summary: 'Print the version of the browser that Tabwire launches, or of the one at a port',
  examples: ['chrome version', 'chrome version --port 9222'],
  input: which,
  changesPage: false,
  async run(input, call): Promise<{ version: string; path?: string }> {
    if ((input.port ?? input.host) !== undefined) return askEndpoint(call, input);
    const path = requireChrome();
    // On Windows the binary prints nothing, and opens a window.
    const [program, args] =
      process.platform === 'win32'
        ? ['powershell', ['-NoProfile', '-Command', '(Get-Item $env:BINARY).VersionInfo.ProductVersion']]
        : [path, ['--version']];
    return {
      version: execFileSync(program, args, {
        encoding: 'utf8',
        stdio: ['ignore', 'pipe', 'ignore'],
        timeout: 20_000,
        env: { ...process.env, BINARY: path },
      }).trim(),
      path,
    };
  },
  text: (result) => result.version,
});

export const status = defineLocal({
  name: 'chrome status',
  summary: 'Check that a browser answers at its debugging port',
  details: 'Exits with 1 if none does.',
  examples: ['chrome status', 'chrome status --port 9333'],
  input: which,
  changesPage: false,
  async run(input, call): Promise<{ running: boolean; version?: string; port?: number; cause?: string }> {
    return askEndpoint(call, input).then(
      (answer) => ({ running: true, ...answer }),
      (error: Error) => ({ running: false, cause: error.message }),
    );
  },
  text: (result) => (result.running ? `${result.version} answers at port ${result.port}` : ''),
  failure: ({ cause }) => (cause ? { message: cause, hint: 'start one with `tabwire chrome start`' } : undefined),
});

export const stop = defineLocal({
  name: 'chrome stop',
  aliases: ['chrome quit'],
  summary: 'Close a browser that Tabwire has launched',
  examples: ['chrome stop', 'chrome stop --all'],
  input: {
    port: which.port,
    pid: integer('pid', 'The browser with this process id', 1).optional(),
    all: flag('All of them'),
  },
  changesPage: true,
  async run({ port, pid, all }, call) {
    const found = (await launched(call)).filter((it) => (port ?? it.port) === it.port && (pid ?? it.pid) === it.pid);
    if (found.length === 0 && !all)
      throw new TabwireError(
        'no_browser',
        'Tabwire has launched no such browser',
        '`tabwire chrome ls` lists them; other browsers are never closed',
      );
    if (found.length > 1 && !all)
      throw new TabwireError(
        'ambiguous',
        `${found.length} browsers are running: ${found.map((it) => it.pid).join(', ')}`,
        'name one with --pid or --port, or pass --all',
      );
    await Promise.all(found.map(({ host }) => call.askHost(host, 'host stop', {}, 15_000).catch(debugError)));
    await until(
      'the browser to close',
      async () => !(await launched(call)).some((left) => found.some((it) => it.pid === left.pid)),
    );
    return { stopped: found.map((it) => it.pid) };
  },
  text: ({ stopped }) => `closed ${plural(stopped.length, 'browser')}`,
});

export const install = defineLocal({
  name: 'chrome install',
  summary: 'Install a browser to launch, if none is found',
  details: "Uses Debian's `chromium` where apt is available, and Chrome for Testing otherwise.",
  examples: ['chrome install'],
  changesPage: false,
  async run(_, call) {
    const found = findChrome();
    if (!found) call.note('no browser was found; installing one');
    return { path: found ?? (await call.untimed(Promise.resolve().then(obtainChrome))), installed: !found };
  },
  text: ({ path, installed }) => `${installed ? 'installed' : 'using'} ${path}`,
});
