/** A response that the page took from its cache has no body of its own. Another load of the same version has. */

import type { TabCall } from '../call/tab-call.ts';
import { codeOf } from '../shared/protocol/errors.ts';
import { LIMITS } from '../shared/protocol/limits.ts';
import type { Frame } from '../watcher/frame.ts';
import { streamParts } from '../watcher/io-stream.ts';
import { NetworkCapture } from './network-capture.ts';
import { type Headers, headerOf, isRevalidated, type RequestRecord } from './request-record.ts';

/** Many servers leave the validators out of a 304, but its request names them. */
function versionOf(record: RequestRecord): string | undefined {
  const [headers, tag, date] = isRevalidated(record)
    ? [record.requestHeaders, 'if-none-match', 'if-modified-since']
    : [record.responseHeaders, 'etag', 'last-modified'];
  return headerOf(headers, tag) ?? headerOf(headers, date);
}

/** The loads that are known to have given the page the same content, this one included. */
export function sameContent(call: TabCall, record: RequestRecord): RequestRecord[] {
  const loads = call.watcher
    .part(NetworkCapture)
    .requests.after()
    .filter((it) => it.url === record.url && it.method === 'GET' && !it.mocked)
    .filter((it) => it.status === 200 || isRevalidated(it));
  const version = versionOf(record);
  if (version) return loads.filter((it) => versionOf(it) === version);
  // With no validator, the content holds from one load over the network until the next.
  const fresh = loads.filter((it) => it.servedFrom !== 'cache' && !isRevalidated(it));
  const from = fresh.findLast(({ id }) => id <= record.id)?.id ?? 0;
  const to = fresh.find(({ id }) => id > record.id)?.id ?? Number.POSITIVE_INFINITY;
  return loads.filter(({ id }) => id >= from && id < to);
}

/** Chrome's refusal, or a page that has moved on, means that it no longer has the thing. */
export function ifGone(error: unknown): undefined {
  if (/^(cdp_error|page_changed)$/.test(codeOf(error) ?? '')) return undefined;
  throw error;
}

/** A frame whose present document holds this content as its newest copy of the address. */
function holderOf(call: TabCall, loads: RequestRecord[]): Frame | undefined {
  const all = call.watcher.part(NetworkCapture).requests.after();
  return call.watcher.frames.within().find(({ document }) => {
    const newest = all.findLast(({ url, loaderId }) => url === loads[0]?.url && loaderId === document.loaderId);
    return newest && loads.includes(newest);
  });
}

export async function bodyInPage(call: TabCall, loads: RequestRecord[]): Promise<Buffer | undefined> {
  const frame = holderOf(call, loads);
  if (!frame || !loads[0]) return undefined;
  const kept = await call
    .send('Page.getResourceContent', { frameId: frame.id, url: loads[0].url }, frame.session)
    .catch(ifGone);
  return kept?.content ? Buffer.from(kept.content, kept.base64Encoded ? 'base64' : 'utf8') : undefined;
}

/** The headers that the HTTP cache had for a 304, whose own are few. */
const storedHeaders = new WeakMap<RequestRecord, Headers>();

/** The page drops a module's text once it is compiled. The HTTP cache has it, and may ask the server about it first. */
export async function bodyInCache(call: TabCall, record: RequestRecord): Promise<Buffer | undefined> {
  const [version, { top }] = [versionOf(record), call.watcher.frames];
  if (!version || !top || record.method !== 'GET' || record.type === 'document') return undefined;
  const frame = call.watcher.frames.within().find(({ id }) => id === record.frameId) ?? top;
  const request = { frameId: frame.id, url: record.url, options: { disableCache: false, includeCredentials: true } };
  const { resource } = (await call.send('Network.loadNetworkResource', request, frame.session).catch(ifGone)) ?? {};
  if (!resource?.stream) return undefined;
  const parts: Buffer[] = [];
  let size = 0;
  for await (const part of streamParts(frame.session, resource.stream, call.signal)) {
    size += part.length;
    if (size > LIMITS.bodyBytes) return undefined;
    parts.push(part);
  }
  const headers = resource.headers ?? {};
  if (!resource.success || (headerOf(headers, 'etag') ?? headerOf(headers, 'last-modified')) !== version)
    return undefined;
  storedHeaders.set(record, headers);
  return Buffer.concat(parts);
}

/** A 304 as the page saw it: the stored response, with the headers of the 304 on top. */
export function asStored(call: TabCall, record: RequestRecord): RequestRecord {
  const loads = sameContent(call, record);
  const stored = loads.findLast(({ status }) => status === 200);
  const mime = stored?.mime ?? record.mime;
  const without = (names: RegExp, headers = {}): [string, string][] =>
    Object.entries<string>(headers)
      .filter(([name]) => !names.test(name))
      .map(([name, value]) => [name.toLowerCase(), value]);
  const responseHeaders = Object.fromEntries([
    // Chrome hands out text as UTF-8.
    ...(mime ? [['content-type', /^text\/|script|json/.test(mime) ? `${mime}; charset=utf-8` : mime]] : []),
    ...without(/^(set-cookie|content-length)$/i, stored?.responseHeaders ?? storedHeaders.get(record)),
    ...without(/^content-length$/i, record.responseHeaders),
  ]);
  return { ...record, status: 200, statusText: 'OK', mime, responseHeaders };
}
