import { readFile, realpath } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Protocol } from 'devtools-protocol';
import { lookup } from 'mrmime';
import { debugError } from '../shared/protocol/debug-log.ts';
import { codeOf } from '../shared/protocol/errors.ts';
import { plural } from '../shared/text/layout.ts';
import type { Pattern } from '../shared/text/pattern.ts';
import { bodyAsUtf8 } from '../shared/text/text-file.ts';
import { SHARED } from '../watcher/desired-state.ts';
import { Interception, type Interceptor } from '../watcher/interception.ts';
import { Notices } from '../watcher/notices.ts';
import type { Session } from '../watcher/session.ts';
import type { Watcher } from '../watcher/watcher.ts';
import { NetworkCapture } from './network-capture.ts';
import { headerOf } from './request-record.ts';
import { SharedWorkers } from './shared-workers.ts';

export interface Mock {
  id: number;
  url: string;
  pattern: Pattern;
  method?: string;
  action: 'respond' | 'block' | 'fail' | 'continue';
  /** For `fail`. */
  reason?: Protocol.Network.ErrorReason;
  status?: number;
  body?: Buffer;
  type?: string;
  dir?: string;
  headers: [string, string][];
  setHeaders: [string, string][];
  rewriteHost?: string;
  delay?: number;
  times?: number;
  hits: number;
  /** Its pattern ran out of time, so it is no longer tried. */
  tooSlow?: boolean;
  /** Fires when it is removed, and lets go of the requests that it delays. */
  life: AbortController;
}

type Paused = Protocol.Fetch.RequestPausedEvent;

export const NOT_MOCKED = 'mocks do not apply to its requests, which reach the server';

const KEY = SHARED.mocks;

function merged(...lists: [string, string][][]): Protocol.Fetch.HeaderEntry[] {
  return lists
    .flatMap((list, at) =>
      list.filter(
        ([name]) =>
          !lists
            .slice(at + 1)
            .flat()
            .some(([later]) => later.toLowerCase() === name.toLowerCase()),
      ),
    )
    .map(([name, value]) => ({ name, value }));
}

/** A file that is not valid Unicode goes as it is, as from a server: it may name its own charset. */
function servedAs(bytes: Buffer, path: string, contentType: string | undefined): Buffer {
  try {
    return bodyAsUtf8(bytes, path, contentType);
  } catch (error) {
    if (codeOf(error) !== 'bad_input') throw error;
    return bytes;
  }
}

/** The file for the longest end of the address's path that the folder has. Never one outside the folder. */
async function fileFor(
  dir: string,
  url: string,
  givenType: string | undefined,
): Promise<{ body: Buffer; type?: string } | undefined> {
  const steps = new URL(url).pathname
    .replace(/\/$/, '/index.html')
    .split('/')
    .map((step) => decodeURIComponent(step));
  const root = await realpath(dir);
  for (let at = 1; at < steps.length; at++) {
    const path = await realpath(join(root, ...steps.slice(at))).catch(debugError);
    const body =
      path?.startsWith(root + sep) && !steps.slice(at).some((step) => /(^|[\\/])\./.test(step))
        ? await readFile(path).catch(debugError)
        : undefined;
    if (path && body) return { body: servedAs(body, path, givenType ?? lookup(path)), type: lookup(path) };
  }
  return undefined;
}

function matches(mock: Mock, method: string, url: string): boolean {
  if (mock.tooSlow || mock.hits >= (mock.times ?? Number.POSITIVE_INFINITY) || (mock.method ?? method) !== method)
    return false;
  try {
    return mock.pattern.test(url);
  } catch (error) {
    if (codeOf(error) !== 'bad_input') throw error;
    mock.tooSlow = true;
    return false;
  }
}

export class Mocks implements Interceptor {
  patterns: Protocol.Fetch.RequestPattern[] = [];
  /** The newest that matches wins. */
  all: Mock[] = [];
  lastId = 0;

  constructor(private readonly watcher: Watcher) {
    const workers = watcher.part(SharedWorkers);
    workers.events.on('seen', () => {
      const warning = this.all.length > 0 && workers.warning(NOT_MOCKED);
      if (warning) watcher.part(Notices).add(warning);
    });
    // A page that joins the worker of another tab makes no request for it.
    watcher.cdp.on('Page.loadEventFired', (_, session) => {
      if (this.all.length > 0 && session === watcher.page) void workers.search();
    });
  }

  async set(mocks: Mock[]): Promise<void> {
    const { watcher } = this;
    // What comes from the memory cache or a service worker would not be intercepted.
    const bypass =
      (on: boolean) =>
      (session: Session): Promise<unknown> =>
        Promise.all([
          session.send('Network.setCacheDisabled', { cacheDisabled: on }),
          session.send('Network.setBypassServiceWorker', { bypass: on }),
        ]);
    for (const old of this.all) if (!mocks.includes(old)) old.life.abort();
    this.all = mocks;
    this.patterns = mocks.map(({ url, pattern }) => ({
      urlPattern: pattern.given === url ? '*' : `*${url.replace(/[?\\]/g, '\\$&')}*`,
    }));
    if (mocks.length === 0) {
      watcher.alterations.delete(KEY);
      await Promise.all([watcher.part(Interception).remove(this), watcher.desired.unset(KEY, bypass(false))]);
    } else {
      watcher.alterations.set(KEY, plural(mocks.length, 'mock'));
      await Promise.all([watcher.part(Interception).add(this), watcher.desired.set(KEY, 'frames', bypass(true))]);
    }
  }

  async handle(paused: Paused, session: Session): Promise<boolean> {
    const { request, requestId, networkId = '' } = paused;
    const asked = request.method === 'OPTIONS' ? headerOf(request.headers, 'access-control-request-method') : undefined;
    const mock = this.all.findLast((it) => matches(it, asked ?? request.method, request.url));
    if (!mock || paused.responseStatusCode !== undefined || (asked && mock.action !== 'respond')) return false;
    const origin = headerOf(request.headers, 'origin');
    const cors: [string, string][] = origin
      ? [
          ['Access-Control-Allow-Origin', origin],
          ['Access-Control-Allow-Credentials', 'true'],
        ]
      : [];
    if (asked) {
      const allowed: [string, string][] = [
        ['Access-Control-Allow-Methods', asked],
        ['Access-Control-Allow-Headers', headerOf(request.headers, 'access-control-request-headers') ?? ''],
      ];
      await session.send('Fetch.fulfillRequest', {
        requestId,
        responseCode: 204,
        responseHeaders: merged(cors, allowed),
      });
      return true;
    }
    mock.hits++;
    if (mock.delay) await sleep(mock.delay, undefined, { signal: mock.life.signal, ref: false }).catch(debugError);
    if (mock.life.signal.aborted) return false;
    this.watcher.part(NetworkCapture).markMocked(networkId);
    if (mock.action === 'block' || mock.action === 'fail') {
      await session.send('Fetch.failRequest', { requestId, errorReason: mock.reason ?? 'BlockedByClient' });
    } else if (mock.action === 'continue') {
      const url =
        mock.rewriteHost &&
        request.url.replace(
          /^(\w+:\/\/)[^/]+/,
          (_, scheme) => (mock.rewriteHost?.includes('://') ? '' : scheme) + mock.rewriteHost,
        );
      await session.send('Fetch.continueRequest', {
        requestId,
        url,
        headers: mock.setHeaders.length > 0 ? merged(Object.entries(request.headers), mock.setHeaders) : undefined,
      });
    } else {
      const givenType = headerOf(Object.fromEntries(mock.headers), 'content-type');
      const content = mock.dir ? await fileFor(mock.dir, request.url, givenType) : mock;
      const responseHeaders = merged(
        [
          ['Content-Type', content?.type ?? 'text/plain; charset=utf-8'],
          ['Cache-Control', 'no-store'],
        ],
        cors,
        mock.headers,
      );
      await session.send('Fetch.fulfillRequest', {
        requestId,
        responseCode: content ? (mock.status ?? 200) : 404,
        responseHeaders,
        body: content?.body?.toString('base64') ?? '',
      });
    }
    return true;
  }
}
