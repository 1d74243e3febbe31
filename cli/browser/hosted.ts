/** Watchers that this process hosts: on a browser that it launches, or on one that it connects to. */
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { connectEndpoint, embedHost, type Watcher } from '../../native-host/embed.ts';
import type { InputOf } from '../../native-host/shared/command/command.ts';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import type { chromeStartFields } from '../config/schema.ts';
import { LaunchedBrowser } from './launch.ts';
import { prepareProfile } from './profile.ts';
import { chooseTarget, framesOf, hasAddress, mayBeFrame, type TargetFilter } from './targets.ts';
import { until } from './until.ts';

export const DEFAULT_PORT = 9222;

export interface Hosted {
  watcher: Watcher;
  /** Resolves when it has ended, for any reason, and has been tidied away. */
  ended: Promise<void>;
  stop(): Promise<void>;
}

export type LaunchChoice = Partial<InputOf<typeof chromeStartFields>> & {
  id?: string;
  /** Opens a debugging port. Such a browser stays without watchers. */
  port?: number | 'default';
};

function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer().once('error', () => resolve(false));
    server.listen(port, '127.0.0.1', () => server.close(() => resolve(true)));
  });
}

async function choosePort(wanted: number | 'default'): Promise<number> {
  if (wanted === 'default') return (await isFree(DEFAULT_PORT)) ? DEFAULT_PORT : 0;
  if (await isFree(wanted)) return wanted;
  throw new TabwireError('port_taken', `port ${wanted} is in use`, 'choose another, or pass --port 0 for any free one');
}

export async function launchHosted(
  home: string,
  choice: LaunchChoice,
): Promise<Hosted & { pid: number; port?: number; profile: string }> {
  const { headless = false, devTools, proxy, insecure } = choice;
  let port = choice.port === undefined ? undefined : await choosePort(choice.port);
  const { profile, scratch, throwaway, args } = await prepareProfile(choice.profile);
  const flags = [
    port !== undefined && `--remote-debugging-port=${port}`,
    devTools && '--auto-open-devtools-for-tabs',
    proxy && `--proxy-server=${proxy}`,
    insecure && '--ignore-certificate-errors',
  ];
  const browser = await LaunchedBrowser.launch({
    profile,
    scratch,
    headless,
    args: [...args, ...flags.filter((it) => typeof it === 'string'), 'about:blank'],
  });
  let closing: Promise<void> | undefined;
  const stop = (): Promise<void> => {
    closing ??= browser.close();
    return closing;
  };
  try {
    if (port === 0)
      port = await until('the debugging port', async () =>
        Number.parseInt(readFileSync(join(profile, 'DevToolsActivePort'), 'utf8'), 10),
      );
    const chrome = { pid: browser.pid, port, profile, headless };
    const downloads = throwaway && headless ? join(scratch, 'downloads') : undefined;
    const host = await embedHost(home, browser.cdp, {
      throwaway,
      downloads,
      chrome,
      stop,
      settled: () => closing,
    });
    // A moment later, so that `watcher stop` gets its answer.
    const ended = browser.gone.then(() => new Promise(setImmediate)).then(host.close);
    const page = await until("the browser's first tab", async () => host.pages()[0]);
    const watcher = await host.watch(page, choice.id);
    if (port === undefined) watcher.events.on('ended', stop);
    return { watcher, ended, stop: () => stop().then(() => ended), ...chrome };
  } catch (error) {
    await stop();
    throw error;
  }
}

export interface EndpointChoice {
  id?: string;
  address: string;
  match?: (page: { url: string; title: string }) => boolean;
  filter?: TargetFilter;
}

/** `iframe` names the frame, if the filter has chosen one. */
export async function connectHosted(
  home: string,
  { id, address, match, filter = {} }: EndpointChoice,
): Promise<Hosted & { iframe?: string }> {
  let end = (): void => {};
  const idle = new Promise<void>((resolve) => {
    end = resolve;
  });
  const reconnect = (): ReturnType<typeof connectEndpoint> => connectEndpoint(address);
  const client = await reconnect();
  const host = await embedHost(home, client, {
    throwaway: false,
    reconnect,
    onIdle: end,
    stop: async () => end(),
  });
  // A moment later, so that `watcher stop` gets its answer.
  const ended = idle.then(() => new Promise(setImmediate)).then(host.close);
  const stop = (): Promise<void> => {
    end();
    return ended;
  };
  try {
    const pages = host.pages();
    const { pageId, iframe } = chooseTarget(
      [
        ...pages.map((it) => ({ id: it.targetId, url: it.url, isRuledOut: match && !match(it) })),
        ...(mayBeFrame(filter) ? await framesOf(client) : []),
      ],
      filter,
    );
    const page = pages.find(({ targetId }) => targetId === pageId);
    if (!page)
      throw new TabwireError('no_match', "the frame's page does not answer", 'close its dialog, and try again');
    const byAddress = !iframe && (filter.url ?? filter.origin) !== undefined;
    const originOf = (url: string): string => url.split('/').slice(0, 3).join('/');
    const watcher: Watcher = await host.watch(
      page,
      id,
      match ?? (({ url }) => (byAddress ? hasAddress(filter, url) : originOf(url) === originOf(watcher.tab.url))),
    );
    return { watcher, ended, stop, iframe };
  } catch (error) {
    await stop();
    throw error;
  }
}
