/** Finds out which source map a script names, and fetches it. */

import { createHash } from 'node:crypto';
import { NetworkCapture } from '../network/network-capture.ts';
import { type Headers, headerOf, type RequestRecord } from '../network/request-record.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { formatBytes, LIMITS } from '../shared/protocol/limits.ts';
import { streamParts } from '../watcher/io-stream.ts';
import type { Watcher } from '../watcher/watcher.ts';
import { Debugging } from './debugging.ts';

const SCRIPT_PATH = /^https?:[^?#]*\.([cm]?[jt]sx?|vue|svelte)($|[?#])/;
const COMPARED_LOADS = 10;

function mapUrlIn(script: string): string | undefined {
  const at = script.lastIndexOf('sourceMappingURL=');
  return at > 3 && /\/[/*][#@] ?$/.test(script.slice(at - 4, at))
    ? /^[^\s'"*]+/.exec(script.slice(at + 'sourceMappingURL='.length))?.[0]
    : undefined;
}

const mapHeader = (headers: Headers | undefined): string | undefined =>
  headerOf(headers, 'sourcemap') ?? headerOf(headers, 'x-sourcemap');

function loadsOf(watcher: Watcher, scriptUrl: string): RequestRecord[] {
  return watcher
    .part(NetworkCapture)
    .requests.after()
    .filter(({ url, status }) => url === scriptUrl && status !== undefined);
}

async function keptText(
  { session, requestId, source }: RequestRecord,
  signal: AbortSignal,
): Promise<string | undefined> {
  if (source) return undefined;
  const kept = await session.send('Network.getResponseBody', { requestId }, signal).catch(debugError);
  return (kept?.base64Encoded ? Buffer.from(kept.body, 'base64').toString() : kept?.body) || undefined;
}

/** What the tab last received from an address, if Chrome still has it. */
export async function receivedText(watcher: Watcher, url: string, signal: AbortSignal): Promise<string | undefined> {
  const load = loadsOf(watcher, url).at(-1);
  return load && keptText(load, signal);
}

/** For code with no file behind it, such as the modules that webpack evaluates. Nothing can pause meanwhile. */
async function askDebugger(watcher: Watcher, scriptUrl: string): Promise<string | undefined> {
  const debugging = watcher.part(Debugging);
  const { known, release } = debugging.hold();
  try {
    await known;
    return debugging.scripts.findLast(({ url }) => url === scriptUrl)?.mapUrl;
  } finally {
    release();
  }
}

export async function mapUrlOf(watcher: Watcher, scriptUrl: string, signal: AbortSignal): Promise<string | undefined> {
  const request = loadsOf(watcher, scriptUrl).at(-1);
  const pages = [...watcher.frames.within(), ...watcher.history.navigations];
  if (request?.type === 'document' || pages.some(({ url }) => url.split('#')[0] === scriptUrl)) return undefined;
  const header = mapHeader(request?.responseHeaders);
  if (header) return header;
  const kept = request && (await keptText(request, signal));
  if (kept) return mapUrlIn(kept);
  // Asking again for what may be a page, such as /logout, could change something.
  if (request?.type !== 'script' && !SCRIPT_PATH.test(scriptUrl)) return askDebugger(watcher, scriptUrl);
  const { text, headers } = await loadResource(watcher, scriptUrl, signal);
  return mapHeader(headers) ?? mapUrlIn(text);
}

const digests = new WeakMap<RequestRecord, string | undefined>();

const isHotUpdate = ({ url }: RequestRecord): boolean => url.includes('.hot-update.');

/** After a hot update, webpack serves the new build's map for a bundle whose old build the page still runs. */
export async function isOutdated(watcher: Watcher, scriptUrl: string, signal: AbortSignal): Promise<boolean> {
  const load = loadsOf(watcher, scriptUrl).at(-1);
  if (!load || isHotUpdate(load) || watcher.blockers.current) return false;
  if (!watcher.part(NetworkCapture).requests.after(load.id).some(isHotUpdate)) return false;
  const [ran, served] = await Promise.all([keptText(load, signal), download(watcher, scriptUrl, signal)]);
  // With light capture there is no copy to compare, and a wrong place is worse than a built one.
  return ran === undefined ? watcher.capture === 'light' : ran !== served;
}

const COMPARED_BUNDLES = 50;
const evaluated = new WeakMap<RequestRecord, Promise<Map<string, string>>>();

/** A digest of each module that a bundle evaluates, by its name. webpack writes each as a string on one line. */
async function modulesIn(load: RequestRecord, signal: AbortSignal): Promise<Map<string, string>> {
  const modules = new Map<string, string>();
  for (const line of (await keptText(load, signal))?.split('\n') ?? []) {
    const at = line.lastIndexOf('\\n//# sourceURL=');
    const name = at < 0 ? undefined : /=([^\\"]+)/.exec(line.slice(at))?.[1];
    if (name) modules.set(name, createHash('sha1').update(line).digest('base64'));
  }
  return modules;
}

async function reevaluatedAt(watcher: Watcher, name: string, signal: AbortSignal): Promise<number> {
  const bundles = watcher
    .part(NetworkCapture)
    .requests.after()
    .filter(({ type, status, duration }) => type === 'script' && status === 200 && duration !== undefined)
    .slice(-COMPARED_BUNDLES);
  for (const load of bundles) if (!evaluated.has(load)) evaluated.set(load, modulesIn(load, signal));
  let [since, last]: [number, string?] = [0];
  for (const load of bundles) {
    const digest = (await evaluated.get(load))?.get(name);
    if (!digest) continue;
    // What a hot update replaces may have come before the attach.
    if (last ? digest !== last : isHotUpdate(load)) since = load.time;
    last = digest;
  }
  return since;
}

/** Light capture keeps no copies to compare, so any new load may have brought another build. */
function mayBeRebuiltAt(watcher: Watcher, scriptUrl: string): number {
  const { requests, loads } = watcher.part(NetworkCapture);
  const isFile = /^(https?|file|blob):/.test(scriptUrl);
  const own = isFile ? loadsOf(watcher, scriptUrl) : requests.after().filter(isHotUpdate);
  // The host hears of a new page late, by when that page's scripts may have logged already.
  const page = requests.after(loads.current?.afterId).find(({ loaderId }) => loaderId === loads.current?.loaderId);
  return Math.max(page?.time ?? loads.current?.time ?? 0, ...own.slice(-COMPARED_LOADS).map(({ time }) => time));
}

/** When a script last came with other content than before, or 0. Its map says nothing of what happened earlier. */
export async function rebuiltAt(watcher: Watcher, scriptUrl: string, signal: AbortSignal): Promise<number> {
  if (watcher.capture === 'light') return mayBeRebuiltAt(watcher, scriptUrl);
  if (!/^(https?|file|blob):/.test(scriptUrl)) return reevaluatedAt(watcher, scriptUrl, signal);
  const loads = loadsOf(watcher, scriptUrl).slice(-COMPARED_LOADS);
  if (loads.length < 2) return 0;
  const digestOf = async (load: RequestRecord): Promise<void> => {
    const text = await keptText(load, signal);
    digests.set(load, text && createHash('sha1').update(text).digest('base64'));
  };
  await Promise.all(loads.filter((load) => !digests.has(load)).map(digestOf));
  const known = loads.filter((load) => digests.get(load));
  return (
    known.findLast((load, at) => at > 0 && digests.get(load) !== digests.get(known[at - 1] as RequestRecord))?.time ?? 0
  );
}

/** By the browser, with the user's cookies, and unseen by the page. */
export async function download(watcher: Watcher, url: string, signal: AbortSignal): Promise<string> {
  return (await loadResource(watcher, url, signal)).text;
}

async function loadResource(
  { frames: { top } }: Watcher,
  url: string,
  signal: AbortSignal,
): Promise<{ text: string; headers?: Headers }> {
  if (!top || !/^https?:/.test(url)) throw new Error('it is out of reach');
  const options = { disableCache: false, includeCredentials: true };
  const { resource } = await top.session.send('Network.loadNetworkResource', { frameId: top.id, url, options }, signal);
  if (!resource.success || !resource.stream)
    throw new Error(resource.httpStatusCode ? `HTTP ${resource.httpStatusCode}` : resource.netErrorName);
  const parts: Buffer[] = [];
  let size = 0;
  for await (const part of streamParts(top.session, resource.stream, signal)) {
    size += part.length;
    if (size > LIMITS.sourceMapChars) throw new Error(`it is over ${formatBytes(LIMITS.sourceMapChars)}`);
    parts.push(part);
  }
  return { text: Buffer.concat(parts).toString(), headers: resource.headers };
}
