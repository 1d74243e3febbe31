import type { TabCall } from '../call/tab-call.ts';
import { messageOf, TabwireError } from '../shared/protocol/errors.ts';
import { VERSION } from '../shared/protocol/identity.ts';
import { plural } from '../shared/text/layout.ts';
import { maskBody } from '../shared/text/masking/masking.ts';
import { bodyFields, maskedBody, requestBody, responseBody } from './bodies.ts';
import { asStored } from './cached-bodies.ts';
import { requestCookies, responseCookies, withAttributes } from './har-cookies.ts';
import { headerOf, isEndless, isRevalidated, type RequestRecord } from './request-record.ts';
import { headerPairs, shownHeaders } from './view.ts';

const AT_ONCE = 8;

function timingsOf({ timing, started, duration = 0 }: RequestRecord): Record<string, number> {
  const span = (from: number, to: number): number => (from < 0 ? -1 : Math.max(0, to - from));
  if (!timing) return { blocked: -1, dns: -1, connect: -1, ssl: -1, send: 0, wait: duration, receive: 0 };
  const queued = Math.max(0, (timing.requestTime - started) * 1000);
  return {
    blocked: queued + ([timing.dnsStart, timing.connectStart, timing.sendStart].find((time) => time >= 0) ?? 0),
    dns: span(timing.dnsStart, timing.dnsEnd),
    connect: span(timing.connectStart, timing.connectEnd),
    ssl: span(timing.sslStart, timing.sslEnd),
    send: Math.max(0, timing.sendEnd - timing.sendStart),
    wait: Math.max(0, timing.receiveHeadersEnd - Math.max(0, timing.sendEnd)),
    receive: Math.max(0, duration - queued - timing.receiveHeadersEnd),
  };
}

async function entryOf(call: TabCall, onWire: RequestRecord, onMissing: () => void): Promise<object> {
  const { showValues } = call;
  const shown = (bytes: Buffer, mime: string | undefined): ReturnType<typeof bodyFields> =>
    bodyFields(showValues ? bytes : maskedBody(bytes, mime));
  const missing = (error: unknown): string => {
    if (!(error instanceof TabwireError && /^(no_body|body_evicted|off_site)$/.test(error.code))) throw error;
    const isUnfinished = onWire.duration === undefined && !isEndless(onWire);
    if (error.code === 'body_evicted' || isUnfinished) onMissing();
    return messageOf(error);
  };
  const [sent, received] = await Promise.all([
    requestBody(call, onWire).catch(missing),
    responseBody(call, onWire).catch(missing),
  ]);
  // Whoever replays the file has no cache for a 304 to refer to.
  const record = isRevalidated(onWire) && received instanceof Buffer ? asStored(call, onWire) : onWire;
  const [requestHeaders, responseHeaders] = [
    shownHeaders(record.requestHeaders, showValues),
    shownHeaders(record.responseHeaders, showValues),
  ];
  const sentType = headerOf(requestHeaders, 'content-type') ?? '';
  const url = call.mask(record.url);
  const httpVersion = record.protocol?.toUpperCase().replace(/^H(\d)$/, 'HTTP/$1') ?? 'HTTP/1.1';
  const content = typeof received === 'string' ? undefined : shown(received, record.mime);
  const timings = timingsOf(record);
  return {
    startedDateTime: new Date(record.time).toISOString(),
    time: Object.entries(timings).reduce((sum, [name, ms]) => sum + (name === 'ssl' ? 0 : Math.max(0, ms)), 0),
    request: {
      method: record.method,
      url,
      httpVersion,
      cookies: withAttributes(requestCookies(headerOf(requestHeaders, 'cookie')), record.cookies),
      headers: headerPairs(requestHeaders),
      queryString: [...new URLSearchParams(url.split('?').slice(1).join('?'))].map(([name, value]) => ({
        name,
        value,
      })),
      postData:
        sent instanceof Buffer
          ? {
              mimeType: sentType,
              text: shown(sent, sentType).body,
              _encoding: shown(sent, sentType).base64Encoded ? 'base64' : undefined,
            }
          : undefined,
      headersSize: -1,
      bodySize: sent instanceof Buffer ? sent.length : 0,
    },
    response: {
      status: record.status ?? 0,
      statusText: record.statusText ?? '',
      httpVersion,
      cookies: responseCookies(headerOf(responseHeaders, 'set-cookie'), record.answeredAt ?? record.time),
      // The length is that of the body as it came, which may have been packed, and is now perhaps masked.
      headers: headerPairs(responseHeaders).filter(({ name }) => showValues || !/^content-length$/i.test(name)),
      content: {
        size: content ? received.length : 0,
        mimeType: record.mime ?? 'x-unknown',
        text: content?.body,
        encoding: content?.base64Encoded ? 'base64' : undefined,
        comment: content ? undefined : received,
      },
      redirectURL: call.mask(record.redirectedTo ?? ''),
      headersSize: -1,
      bodySize: record.size ?? -1,
      _statusOnWire: record === onWire ? undefined : onWire.status,
      _error: record.error,
    },
    cache: {},
    timings,
    _resourceType: record.type,
    _webSocketMessages:
      record.type === 'websocket'
        ? record.messages?.after().map(({ direction, time, kind, data }) => ({
            type: direction === 'sent' ? 'send' : 'receive',
            time: time / 1000,
            opcode: kind === 'text' ? 1 : 2,
            data: showValues ? data : maskBody(data),
          }))
        : undefined,
  };
}

/** HAR 1.2, a few entries at a time, so that the host never holds every body. */
export async function* harParts(call: TabCall, records: RequestRecord[]): AsyncGenerator<Buffer> {
  let missing = 0;
  const [name, version = ''] = call.host.browser.split(/ (?=\d+$)/);
  const comment = call.showValues ? undefined : 'Secrets are masked as ***. To replay, export with --show-values.';
  const head = JSON.stringify({
    log: {
      version: '1.2',
      creator: { name: 'Tabwire', version: VERSION },
      browser: { name, version },
      comment,
      entries: [],
    },
  });
  yield Buffer.from(head.slice(0, -']}}'.length));
  for (let at = 0; at < records.length; at += AT_ONCE) {
    const entries = await Promise.all(
      records.slice(at, at + AT_ONCE).map((record) => entryOf(call, record, () => missing++)),
    );
    yield Buffer.from(`${at > 0 ? ',' : ''}\n${entries.map((entry) => JSON.stringify(entry)).join(',\n')}`);
  }
  yield Buffer.from('\n]}}\n');
  if (missing > 0)
    call.warn(`${plural(missing, 'body', 'bodies')} left out, as evicted or unfinished; --reload captures them anew`);
}
