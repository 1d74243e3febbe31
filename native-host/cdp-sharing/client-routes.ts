/** The requests that one outside CDP client intercepts on a tab, and word of those that get past it. */

import type { Protocol } from 'devtools-protocol';
import { debugError } from '../shared/protocol/debug-log.ts';
import { evictOldest } from '../shared/protocol/evict.ts';
import { LIMITS } from '../shared/protocol/limits.ts';
import type { CdpRequest } from '../shared/protocol/relay.ts';
import { globToRegex } from '../shared/text/glob.ts';
import { maskText } from '../shared/text/masking/masking.ts';
import { isOnSite } from '../shared/text/sites.ts';
import { Interception, type Interceptor } from '../watcher/interception.ts';
import type { Session } from '../watcher/session.ts';
import type { Watcher } from '../watcher/watcher.ts';

type Paused = Protocol.Fetch.RequestPausedEvent;

interface Client {
  sees(session: Session): boolean;
  post(event: CdpRequest): void;
  warn(text: string): void;
}

const REMEMBERED_POPUPS = 100;
/** So that small bodies are limited in number too. */
const LEAST_BODY_COST = 64 * 1024;
const EARLY_POPUP = 'Chrome sends it before an extension can attach to the new tab';

export class ClientRoutes implements Interceptor {
  patterns: Protocol.Fetch.RequestPattern[] = [];
  private readonly paused = new Map<string, { session: Session; event: Paused }>();
  /** In base64, by request. Chrome often has no body for a request that was fulfilled. */
  private readonly bodies = new Map<string, string>();
  private readonly announcedPopups = new Set<string>();
  private readonly listeners: (() => void)[];

  constructor(
    private readonly watcher: Watcher,
    private readonly client: Client,
  ) {
    const { cdp } = watcher;
    const opened = (url: string): void => {
      evictOldest(this.announcedPopups.add(url), REMEMBERED_POPUPS);
      this.missed(url, 'Document', EARLY_POPUP);
    };
    this.listeners = [
      cdp.on('Page.windowOpen', ({ url }) => opened(url)),
      cdp.on('Page.frameRequestedNavigation', ({ url, disposition }) => /^new/.test(disposition) && opened(url)),
      cdp.on('Network.requestWillBeSent', ({ type, request: { url } }) => {
        if (type === 'Document' && !isOnSite(watcher.consent.site, url))
          this.missed(url, type, 'the tab must stay on its site, so this frame and its requests are out of reach');
      }),
    ];
  }

  set(patterns: Protocol.Fetch.RequestPattern[]): Promise<void> {
    const interception = this.watcher.part(Interception);
    this.patterns = patterns;
    if (patterns.length > 0) return interception.add(this);
    for (const [requestId, { session }] of this.paused)
      session.send('Fetch.continueRequest', { requestId }).catch(debugError);
    this.paused.clear();
    return interception.remove(this);
  }

  close(): Promise<void> {
    for (const stop of this.listeners) stop();
    return this.set([]);
  }

  handle(event: Paused, session: Session): boolean {
    const { request, resourceType, responseStatusCode, responseErrorReason } = event;
    const stage = (responseStatusCode ?? responseErrorReason) === undefined ? 'Request' : 'Response';
    if (!this.matches(request.url, resourceType, stage)) return false;
    if (!this.client.sees(session)) {
      const sender = session.target.type.replace('_', ' ');
      this.missed(request.url, resourceType, `the client is not attached to the ${sender} that sent it`);
      return false;
    }
    this.paused.set(event.requestId, { session, event });
    this.client.post({ method: 'Fetch.requestPaused', params: event, sessionId: session.id });
    return true;
  }

  /** The client has decided on a paused request. */
  answered(method: string, { requestId, body }: { requestId: string; body?: string }): void {
    const { networkId } = this.paused.get(requestId)?.event ?? {};
    this.paused.delete(requestId);
    if (!networkId) return;
    // The steps of a redirect share one id.
    this.bodies.delete(networkId);
    if (method !== 'Fetch.fulfillRequest' || typeof body !== 'string') return;
    this.bodies.set(networkId, body);
    let size = 0;
    for (const [id, kept] of [...this.bodies].reverse()) {
      size += Math.max(kept.length, LEAST_BODY_COST);
      if (size > LIMITS.bodyBufferBytes) this.bodies.delete(id);
    }
  }

  fulfilledBody(requestId: string): Protocol.Network.GetResponseBodyResponse | undefined {
    const body = this.bodies.get(requestId);
    return body === undefined ? undefined : { body, base64Encoded: true };
  }

  /** A popup of this tab had reached `url` before any client could set it up. */
  popupRanAhead(url: string): void {
    if (!this.announcedPopups.delete(url)) this.missed(url, 'Document', EARLY_POPUP);
  }

  missed(url: string, type: string, why: string): void {
    if (/^https?:/.test(url) && this.matches(url, type))
      this.client.warn(`no route saw the request for ${maskText(url)}: ${why}`);
  }

  private matches(url: string, type: string, stage?: string): boolean {
    return this.patterns.some(
      ({ urlPattern = '*', resourceType = type, requestStage = 'Request' }) =>
        requestStage === (stage ?? requestStage) &&
        resourceType === type &&
        new RegExp(`^${globToRegex(urlPattern, 'cdp')}$`, 's').test(url),
    );
  }
}
