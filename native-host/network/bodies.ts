import { isUtf8 } from 'node:buffer';
import type { TabCall } from '../call/tab-call.ts';
import { TabwireError } from '../shared/protocol/errors.ts';
import { formatBytes, LIMITS } from '../shared/protocol/limits.ts';
import { isSecretName, MASK, maskBody, maskText } from '../shared/text/masking/masking.ts';
import { bodyInCache, bodyInPage, ifGone, sameContent } from './cached-bodies.ts';
import { NetworkCapture } from './network-capture.ts';
import { FULL_CAPTURE, NetworkDomain } from './network-domain.ts';
import { headerOf, isRevalidated, isWorkerScript, type RequestRecord } from './request-record.ts';

export const RELOAD_HINT =
  'requests from before the attach are not known; `tabwire net watch --reload` captures a whole load';

export function requestNumbered(call: TabCall, number: number): RequestRecord {
  const { requests, lastId } = call.watcher.part(NetworkCapture);
  const record = requests.get(number);
  if (record) return record;
  if (number > lastId)
    throw new TabwireError(
      'unknown_request',
      `there is no request ${number}`,
      `\`tabwire net\` lists them; ${RELOAD_HINT}`,
    );
  throw new TabwireError(
    'unknown_request',
    `request ${number} has been cleared, or has left the buffer`,
    'make it again',
  );
}

/** From the session that saw it, or from the page's, where Chrome keeps bodies across navigations. */
async function fromChrome<T>(
  call: TabCall,
  { session }: RequestRecord,
  ask: (session: RequestRecord['session'] | undefined) => Promise<T>,
): Promise<T | undefined> {
  for (const candidate of new Set([...(session.closed ? [] : [session]), call.watcher.page])) {
    const answer = await ask(candidate).catch(ifGone);
    if (answer) return answer;
  }
  return undefined;
}

async function keptBody(call: TabCall, record: RequestRecord): Promise<Buffer | undefined> {
  const kept = await fromChrome(call, record, (session) =>
    call.send('Network.getResponseBody', { requestId: record.requestId }, session),
  );
  return kept && Buffer.from(kept.body, kept.base64Encoded ? 'base64' : 'utf8');
}

async function cachedBody(call: TabCall, record: RequestRecord): Promise<Buffer | undefined> {
  const loads = sameContent(call, record);
  const whole = loads.findLast(({ status, servedFrom }) => status === 200 && !servedFrom);
  return (whole && (await keptBody(call, whole))) ?? (await bodyInPage(call, loads)) ?? bodyInCache(call, record);
}

/** Throws for a request of which only Resource Timing knows. */
export function requireCaptured({ id, source }: RequestRecord, what: string): void {
  if (source) throw notCaptured(`request ${id} was made with light capture, which does not record ${what}`);
}

function notCaptured(message: string): TabwireError {
  const hint = `run ${FULL_CAPTURE} and make it again, or use \`tabwire net inspect <pattern> --reload\``;
  return new TabwireError('not_captured', message, hint);
}

const bodyDropped = ({ id }: RequestRecord): TabwireError =>
  notCaptured(`capture is light, so Chrome kept the bodies of request ${id} only while the command that saw it ran`);

export async function responseBody(call: TabCall, record: RequestRecord): Promise<Buffer> {
  requireCaptured(record, 'bodies');
  if (record.unfollowed) throw bodyDropped(record);
  const { id, redirectedTo, status, size = 0, duration, error, type } = record;
  const none = (why: string, hint: string): TabwireError => new TabwireError('no_body', `request ${id} ${why}`, hint);
  if (redirectedTo) throw none('was a redirect, which has no body', 'read the request that follows it');
  if (type === 'websocket' || (record.messages && (type === 'eventsource' || duration === undefined)))
    throw none('is a stream', `use \`tabwire net ${type === 'websocket' ? 'ws' : 'sse'} show ${id}\``);
  if (status === undefined)
    throw error
      ? none(`failed: ${error}`, 'there is no response')
      : none('has no response yet', 'try again when it has');
  if (status === 204 || record.method === 'HEAD') return Buffer.alloc(0);
  const refetch = `get it again with \`tabwire net replay ${id} --out <file>\``;
  if (size > LIMITS.bodyBytes)
    throw none(`has a body of ${formatBytes(size)}, and at most ${formatBytes(LIMITS.bodyBytes)} is kept`, refetch);
  const kept = await keptBody(call, record);
  if (kept?.length) return kept;
  const isCached = isRevalidated(record) || record.servedFrom === 'cache';
  const body = (isCached ? await cachedBody(call, record) : undefined) ?? (isRevalidated(record) ? undefined : kept);
  if (body) return body;
  if (record.time < call.watcher.part(NetworkDomain).onSince || !call.watcher.part(NetworkDomain).isOn)
    throw bodyDropped(record);
  if (isCached)
    throw new TabwireError(
      'body_evicted',
      `request ${id} was answered from the cache, and Chrome no longer has that copy`,
      refetch,
    );
  if (isWorkerScript(record) && duration !== undefined)
    throw new TabwireError('body_evicted', `request ${id} is a shared worker's script, which Chrome hides`, refetch);
  if (duration === undefined) throw none('is still running, or the page has not read its body', refetch);
  throw new TabwireError(
    'body_evicted',
    `the body of request ${id} was evicted: Chrome keeps ${formatBytes(LIMITS.bodyBufferBytes)} of bodies for a tab, and none across a re-attach`,
    refetch,
  );
}

export async function requestBody(call: TabCall, record: RequestRecord): Promise<Buffer | undefined> {
  requireCaptured(record, 'what was sent');
  if (record.postData || !record.hasPostData) return record.postData;
  const kept = await fromChrome(call, record, (session) =>
    call.send('Network.getRequestPostData', { requestId: record.requestId }, session),
  );
  const bytes = kept && Buffer.from(kept.postData, kept.base64Encoded ? 'base64' : 'utf8');
  // Chrome leaves a file from the disk out of a form, and does not say so.
  if (bytes && bytes.length >= Number(headerOf(record.requestHeaders, 'content-length') ?? 0)) return bytes;
  if (!call.watcher.part(NetworkDomain).isOn) throw bodyDropped(record);
  throw new TabwireError(
    'body_evicted',
    `Chrome has not kept what request ${record.id} sent`,
    'it keeps no uploaded files, and no large bodies for long',
  );
}

function maskMarkup(html: string): string {
  return html
    .replace(/\?[\w%.-]{1,64}=[^\s"'<>]*/g, maskText)
    .replace(/<(input|meta)\b[^>]{0,4000}>/gi, (tag) =>
      /type=["']?password/i.test(tag) || isSecretName(/\bname=["']?([^"'\s>]+)/i.exec(tag)?.[1] ?? '')
        ? tag.replace(/\b(value|content)=("[^"]*"|'[^']*'|[^\s>]+)/i, `$1="${MASK}"`)
        : tag,
    );
}

/** Scripts, styles and binary data stay as they are: masking would break them, and they hold no one's session. */
export function maskedBody(bytes: Buffer, mime: string | undefined): Buffer {
  if (/script|css|image|font/.test(mime ?? '') || (!isUtf8(bytes) && !mime?.startsWith('multipart'))) return bytes;
  const encoding = isUtf8(bytes) ? 'utf8' : 'latin1';
  const text = bytes.toString(encoding);
  return Buffer.from(mime?.includes('html') ? maskBody(maskMarkup(text), true) : maskBody(text), encoding);
}

/** A body as JSON can hold it. */
export function bodyFields(bytes: Buffer): { body: string; base64Encoded: boolean } {
  const base64Encoded = !isUtf8(bytes);
  return { body: bytes.toString(base64Encoded ? 'base64' : 'utf8'), base64Encoded };
}
