import type { Protocol } from 'devtools-protocol';
import { framesOf } from '../shared/cdp/stacks.ts';
import { Emitter } from '../shared/protocol/emitter.ts';
import { evictOldest } from '../shared/protocol/evict.ts';
import { LIMITS } from '../shared/protocol/limits.ts';
import { PageLoads } from '../watcher/page-loads.ts';
import { RingBuffer } from '../watcher/ring-buffer.ts';
import type { Session } from '../watcher/session.ts';
import type { Watcher } from '../watcher/watcher.ts';
import { unsentCookies, unstoredCookies } from './blocked-cookies.ts';
import { NetworkDomain } from './network-domain.ts';
import {
  type BlockedCookie,
  type CookieAttributes,
  type Headers,
  headerOf,
  isEndless,
  isWorkerScript,
  type NewRequest,
  type RequestRecord,
  weighHeaders,
} from './request-record.ts';
import { captureStreams } from './stream-capture.ts';
import { followWorkerScripts } from './worker-scripts.ts';

/** The steps of one request, and the headers as they went over the wire, which Chrome reports apart from them. */
interface Chain {
  steps: RequestRecord[];
  sentHeaders: Headers[];
  sentCookies: CookieAttributes[][];
  receivedHeaders: Headers[];
  /** By step, like the headers. Most requests have none. */
  blockedCookies?: BlockedCookie[][];
  mocked?: boolean;
}

const REMEMBERED_CHAINS = 2000;
const COOKIE_WEIGHT = 60;
const LONGEST_DATA_URL = 200;

/** Requests of every frame and worker, from the moment of attach. Their bodies stay in Chrome until asked for. */
export class NetworkCapture {
  readonly requests = new RingBuffer<RequestRecord>(LIMITS.requests, LIMITS.requestBufferChars, (record) =>
    this.open.delete(record.requestId),
  );
  readonly events = new Emitter<{
    started: [record: RequestRecord];
    /** More has come of a body that will have an end. */
    progressed: [record: RequestRecord];
    finished: [record: RequestRecord];
  }>();
  /** Requests that are not over, by Chrome's id. */
  readonly open = new Map<string, RequestRecord>();
  lastId = 0;
  /** When `net clear` last ran. */
  clearedAt = 0;
  readonly loads: PageLoads;
  private readonly chains = new Map<string, Chain>();

  constructor(private readonly watcher: Watcher) {
    const { cdp, events } = watcher;
    this.loads = new PageLoads(
      watcher,
      () => this.lastId,
      (loaderId) => this.chains.get(loaderId)?.steps[0]?.id,
    );
    watcher.part(NetworkDomain).events.on('off', () => {
      for (const { requestId } of this.open.values()) this.finish(requestId, undefined, { unfollowed: true });
    });
    cdp.on('Network.requestWillBeSent', (event, session) => this.sent(event, session));
    cdp.on('Network.requestWillBeSentExtraInfo', ({ requestId, headers, associatedCookies }) => {
      this.chain(requestId).sentCookies.push(attributesOf(associatedCookies));
      this.wireHeaders(requestId, 'sentHeaders', headers, unsentCookies(associatedCookies));
    });
    cdp.on('Network.requestServedFromCache', ({ requestId }) => {
      const record = this.open.get(requestId);
      if (record) record.servedFrom = 'cache';
    });
    cdp.on('Network.responseReceivedExtraInfo', ({ requestId, headers, blockedCookies }) =>
      this.wireHeaders(requestId, 'receivedHeaders', headers, unstoredCookies(blockedCookies)),
    );
    cdp.on('Network.responseReceived', ({ requestId, response }, session) => {
      const record = this.open.get(requestId);
      if (record) this.answered(Object.assign(record, { session }), response);
    });
    cdp.on('Network.dataReceived', ({ requestId }) => {
      const record = this.open.get(requestId);
      if (record && willEnd(record)) this.events.emit('progressed', record);
    });
    cdp.on('Network.loadingFinished', ({ requestId, timestamp, encodedDataLength }, session) =>
      this.finish(requestId, timestamp, { size: encodedDataLength, session }),
    );
    cdp.on('Network.loadingFailed', ({ requestId, timestamp, errorText, canceled, blockedReason, corsErrorStatus }) => {
      const why = corsErrorStatus ? `CORS: ${corsErrorStatus.corsError}` : blockedReason && `blocked: ${blockedReason}`;
      this.finish(requestId, timestamp, {
        error: errorText && why ? `${errorText} (${why})` : errorText || why,
        canceled,
      });
    });
    captureStreams(watcher, this);
    followWorkerScripts(watcher, this);
    // A service worker that stops keeps its session for its next start.
    cdp.on('Inspector.targetCrashed', (_, session) => this.abandon((record) => record.session === session));
    cdp.on('Page.frameDetached', ({ frameId, reason }) => {
      if (reason === 'remove') this.abandon((record) => record.frameId === frameId && isWorkerScript(record));
    });
    events.on('sessionEnded', (session) => this.abandon((record) => record.session === session));
    events.on('navigated', (frame, newDocument) => {
      if (!newDocument) return;
      const arrival = this.documentRequest(frame.document.loaderId)?.id ?? Number.POSITIVE_INFINITY;
      const isOfOldDocument = (record: RequestRecord): boolean => {
        if (record.type === 'websocket') return record.session.hasDocuments && !frame.parentId;
        // It names no document, and that of the new one may be announced before the navigation is.
        if (isWorkerScript(record)) return record.id < arrival;
        return Boolean(record.loaderId) && record.loaderId !== frame.document.loaderId;
      };
      this.abandon((record) => (record.frameId === frame.id || !frame.parentId) && isOfOldDocument(record));
    });
  }

  /** The request that brought a frame's document. */
  documentRequest(loaderId: string): RequestRecord | undefined {
    return this.chains.get(loaderId)?.steps.at(-1);
  }

  /** Chrome may pause a request before it announces it. */
  markMocked(requestId: string): void {
    const chain = this.chain(requestId);
    chain.mocked = true;
    for (const step of chain.steps.slice(-1)) step.mocked = true;
  }

  begin(request: NewRequest): RequestRecord {
    const weight = request.url.length + weighHeaders(request.requestHeaders) + (request.postData?.length ?? 0);
    const record: RequestRecord = { id: ++this.lastId, weight, pageUrl: this.watcher.url, ...request };
    this.open.set(record.requestId, record);
    this.requests.push(record);
    this.events.emit('started', record);
    return record;
  }

  /** For a request that is over, and that only Resource Timing knows. */
  addTimed(request: NewRequest): RequestRecord {
    const record = this.begin({ ...request, source: 'resource-timing' });
    this.open.delete(record.requestId);
    return record;
  }

  finish(requestId: string, timestamp: number | undefined, outcome: Partial<RequestRecord>): void {
    const record = this.open.get(requestId);
    if (!record) return;
    this.open.delete(requestId);
    const duration = timestamp && record.started ? (timestamp - record.started) * 1000 : Date.now() - record.time;
    Object.assign(record, outcome, { duration: Math.max(0, duration) });
    this.events.emit('finished', record);
  }

  private sent(event: Protocol.Network.RequestWillBeSentEvent, session: Session): void {
    const { requestId, request, redirectResponse, timestamp, frameId, loaderId } = event;
    const previous = this.open.get(requestId);
    if (previous && !redirectResponse) return;
    // Events that were on their way as the domain went off would leave a request open for ever.
    if (!this.watcher.part(NetworkDomain).isOn) return;
    if (previous && redirectResponse) {
      this.answered(previous, redirectResponse);
      this.finish(requestId, timestamp, { redirectedTo: request.url, size: redirectResponse.encodedDataLength });
    }
    const parts = request.postDataEntries;
    const isData = request.url.startsWith('data:') && request.url.length > LONGEST_DATA_URL;
    const record = this.begin({
      requestId,
      session,
      frameId,
      loaderId,
      time: event.wallTime * 1000,
      started: timestamp,
      method: request.method,
      url: isData ? `${Buffer.from(request.url.slice(0, LONGEST_DATA_URL))}…` : request.url,
      type: (event.type ?? 'other').toLowerCase(),
      requestHeaders: request.headers,
      hasPostData: request.hasPostData,
      postData: parts?.every(({ bytes }) => bytes !== undefined)
        ? Buffer.concat(parts.map(({ bytes = '' }) => Buffer.from(bytes, 'base64')))
        : undefined,
      initiator: event.initiator.stack && framesOf(event.initiator.stack),
    });
    const chain = this.chain(requestId);
    if (chain.steps.push(record) === 1) record.mocked = chain.mocked;
    this.matchHeaders(requestId);
  }

  private answered(record: RequestRecord, response: Protocol.Network.Response): void {
    record.answeredAt = Date.now();
    record.status = response.status;
    record.statusText = response.statusText;
    record.responseHeaders = response.headers;
    record.mime = response.mimeType;
    record.protocol = response.protocol;
    record.remoteAddress = response.remoteIPAddress;
    record.timing = response.timing;
    record.servedFrom = response.fromServiceWorker
      ? 'service worker'
      : response.fromDiskCache
        ? 'cache'
        : record.servedFrom;
    this.requests.grow(record, weighHeaders(response.headers));
    this.matchHeaders(record.requestId);
  }

  private wireHeaders(
    requestId: string,
    which: 'sentHeaders' | 'receivedHeaders',
    headers: Headers,
    blocked: BlockedCookie[],
  ): void {
    const chain = this.chain(requestId);
    const at = chain[which].push(headers) - 1;
    if (blocked.length > 0) {
      chain.blockedCookies ??= [];
      chain.blockedCookies[at] = [...(chain.blockedCookies[at] ?? []), ...blocked];
    }
    this.matchHeaders(requestId);
  }

  private matchHeaders(requestId: string): void {
    const { steps, sentHeaders, sentCookies, receivedHeaders, blockedCookies } = this.chain(requestId);
    // Steps that never reached the network have no such headers.
    const onWire = steps.filter(({ servedFrom, statusText }) => !servedFrom && statusText !== 'Internal Redirect');
    for (const [at, record] of onWire.entries()) {
      const sent = sentHeaders[at];
      if (sent && sent !== record.requestHeaders) {
        record.cookies = sentCookies[at];
        const cookies = (record.cookies?.length ?? 0) * COOKIE_WEIGHT;
        this.requests.grow(record, weighHeaders(sent) - weighHeaders(record.requestHeaders) + cookies);
        record.requestHeaders = sent;
      }
      const blocked = blockedCookies?.[at];
      if (blocked) {
        this.requests.grow(record, (blocked.length - (record.blockedCookies?.length ?? 0)) * COOKIE_WEIGHT);
        record.blockedCookies = blocked;
      }
      // A 304 carries few headers of its own; the page saw those of the cached response too.
      if (record.responseHeaders) Object.assign(record.responseHeaders, pickCookies(receivedHeaders[at]));
    }
  }

  private chain(requestId: string): Chain {
    let chain = this.chains.get(requestId);
    if (chain) return chain;
    chain = { steps: [], sentHeaders: [], sentCookies: [], receivedHeaders: [] };
    this.chains.set(requestId, chain);
    evictOldest(this.chains, REMEMBERED_CHAINS);
    return chain;
  }

  /** Chrome says nothing more about the requests of a document or session that has gone. */
  private abandon(isGone: (record: RequestRecord) => boolean): void {
    for (const record of this.open.values()) {
      if (isGone(record)) this.finish(record.requestId, undefined, { error: 'its page went away', canceled: true });
    }
  }
}

function willEnd(record: RequestRecord): boolean {
  const mayStream = /stream|ndjson|jsonl|plain|grpc|multipart/.test(record.mime ?? '');
  return !isEndless(record) && (!mayStream || headerOf(record.responseHeaders, 'content-length') !== undefined);
}

function attributesOf(cookies: Protocol.Network.AssociatedCookie[]): CookieAttributes[] {
  return cookies
    .filter(({ blockedReasons }) => blockedReasons.length === 0)
    .map(({ cookie: { name, path, domain, expires, httpOnly, secure, sameSite } }) => ({
      name,
      path,
      domain,
      expires,
      httpOnly,
      secure,
      sameSite,
    }));
}

function pickCookies(headers: Headers = {}): Headers {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => name.toLowerCase() === 'set-cookie'));
}
