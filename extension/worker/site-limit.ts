/**
 * Stay on this site, for the frames and workers of a tab. Chrome runs another site's frame in a session of its own, so
 * the limit comes down to which sessions may be used, and to the few ways in which the page's session reaches others.
 */

import type { Protocol } from 'devtools-protocol';
import { offSiteRefusal } from '../../native-host/shared/protocol/consent.ts';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { evictOldest } from '../../native-host/shared/protocol/evict.ts';
import { LIMITS } from '../../native-host/shared/protocol/limits.ts';
import type { CdpRequest } from '../../native-host/shared/protocol/relay.ts';
import { isOnSite } from '../../native-host/shared/text/sites.ts';
import { EventLimiter } from './consent-filter.ts';
import { sendCommand } from './debugger.ts';
import { OffSiteFrames } from './off-site-frames.ts';
import type { Session, Sessions } from './sessions.ts';

/** What it takes to keep the frame tree and to let a held frame run. None of it reads or changes a document. */
const BOOKKEEPING_COMMANDS =
  /^((Page|Runtime|Network|Log|Inspector|Performance)\.enable|Page\.(getFrameTree|setLifecycleEventsEnabled)|Runtime\.(runIfWaitingForDebugger|getIsolateId)|Target\.)/;
/** A frame's document is requested in the session of its parent, and finishes loading in its own. */
const BOOKKEEPING_EVENTS =
  /^(Target\.|Inspector\.|Page\.(frame(Attached|Detached|Navigated|StartedLoading|StoppedLoading)|lifecycleEvent)$|Runtime\.executionContext|Network\.loadingF)/;
/** Without these events nothing would tell where a frame is going, and the old interception is not checked. */
const WOULD_LIFT_LIMIT = /^(Page\.disable|Network\.(disable|setRequestInterception))$/;
const READS_BODY = /^Network\.(getResponseBody|searchInResponseBody|streamResourceContent)$/;
/** What a page can show or run from any site. */
const EMBEDDABLE = /^(Script|Stylesheet|Font|Image|Media)$/;
const REMEMBERED_NAVIGATIONS = 1000;

const hasSite = (url: string | undefined): url is string => /^(blob:)?https?:/.test(url ?? '');

/** Lasts for one attachment of the debugger. */
export class SiteLimit {
  readonly frames: OffSiteFrames;
  private readonly cookies = new EventLimiter();
  /** Where frames are going, by their ids. */
  private readonly navigations = new Map<string, string>();
  /** An empty or `data:` document has no site of its own, so a session keeps the last address that had one. */
  private readonly urls = new WeakMap<Session, string>();
  private readonly readableBodies = new Set<string>();
  private readonly pausedElsewhere = new Map<string, string>();

  constructor(
    private readonly tabId: number,
    readonly site: string,
    private readonly sessions: Sessions,
  ) {
    this.frames = new OffSiteFrames(tabId, site, sessions, (session) => this.otherSiteOf(session));
    this.followRequests();
  }

  /** The limit rests on the Network domain's events, which a host with light capture would not ask for. */
  private followRequests(sessionId?: string): void {
    sendCommand({ tabId: this.tabId, sessionId }, 'Network.enable', {}).catch(debugError);
  }

  /** Calls `send` if the limit allows the request, and takes other sites out of the result. */
  async send(request: CdpRequest, send: (overrides?: object) => Promise<unknown>): Promise<unknown> {
    this.check(request);
    if (request.method === 'Page.createIsolatedWorld') return send({ grantUniveralAccess: false });
    if (request.method !== 'Page.getNavigationHistory') return this.frames.keepOut(request, send);
    const history = (await send()) as Protocol.Page.GetNavigationHistoryResponse;
    const entries = history.entries.map((entry) =>
      isOnSite(this.site, entry.url) ? entry : { ...entry, url: '', userTypedURL: '', title: '' },
    );
    return { ...history, entries };
  }

  /** The parameters of an event as the host may see them, or undefined if it may not. */
  filter({ method, params = {}, sessionId }: CdpRequest): object | undefined {
    const session = this.sessions.get(sessionId);
    this.observe(method, params, session);
    const isHidden = this.otherSiteOf(session) !== undefined && !BOOKKEEPING_EVENTS.test(method);
    const target = { tabId: this.tabId, sessionId };
    if (method === 'Fetch.requestPaused') {
      const paused = params as Protocol.Fetch.RequestPausedEvent;
      const { requestId, request } = paused;
      const isElsewhere = !isOnSite(this.site, request.url);
      // A made-up document would run as that site, and a paused response could be read whatever its headers allow.
      if (isHidden || (isElsewhere && (paused.resourceType === 'Document' || paused.responseStatusCode !== undefined)))
        return void sendCommand(target, 'Fetch.continueRequest', { requestId }).catch(debugError);
      if (isElsewhere) evictOldest(this.pausedElsewhere.set(requestId, request.url), LIMITS.requests);
    }
    if (isHidden && method === 'Debugger.paused') sendCommand(target, 'Debugger.resume').catch(debugError);
    return isHidden ? undefined : this.cookies.limit(this.site, method, { ...params });
  }

  /** The address that puts a session off the site, if one does. */
  private otherSiteOf(session: Session): string | undefined {
    const { parent, target, contexts } = session;
    if (!parent || !target) return undefined;
    const url = this.urls.get(session) ?? target.url;
    if (!url && target.type === 'iframe') return 'a frame that has not loaded yet';
    const origins = [...contexts.values()].map(({ origin }) => origin);
    const places = [url, this.navigations.get(target.targetId), ...origins].filter(hasSite);
    return places.length > 0 ? places.find((place) => !isOnSite(this.site, place)) : this.otherSiteOf(parent);
  }

  private check(request: CdpRequest): void {
    const { method, params = {}, sessionId } = request;
    const { requestId = '', responseHeaders, binaryResponseHeaders } = params as Protocol.Fetch.FulfillRequestRequest;
    const origin = this.sessions.contextOf(request)?.origin;
    const setsCookie = (): boolean =>
      binaryResponseHeaders !== undefined || Boolean(responseHeaders?.some(({ name }) => /^set-cookie/i.test(name)));
    const other =
      (!BOOKKEEPING_COMMANDS.test(method) && this.otherSiteOf(this.sessions.get(sessionId))) ||
      (hasSite(origin) && !isOnSite(this.site, origin) && origin) ||
      (WOULD_LIFT_LIMIT.test(method) && `what ${method} would let through`) ||
      (READS_BODY.test(method) && !this.readableBodies.has(requestId) && 'a response that the page may not read') ||
      (setsCookie() && this.pausedElsewhere.get(requestId));
    if (other) throw offSiteRefusal(this.site, other);
  }

  private observe(method: string, params: object, session: Session): void {
    switch (method) {
      case 'Page.frameStartedNavigating': {
        const { frameId, url } = params as Protocol.Page.FrameStartedNavigatingEvent;
        evictOldest(this.navigations.set(frameId, url), REMEMBERED_NAVIGATIONS);
        break;
      }
      case 'Network.requestWillBeSent': {
        const { frameId, type, request } = params as Protocol.Network.RequestWillBeSentEvent;
        if (type === 'Document' && frameId)
          evictOldest(this.navigations.set(frameId, request.url), REMEMBERED_NAVIGATIONS);
        break;
      }
      case 'Page.frameStoppedLoading': {
        const { frameId } = params as Protocol.Page.FrameStoppedLoadingEvent;
        if (frameId === session.target?.targetId) this.navigations.delete(frameId);
        break;
      }
      case 'Page.frameNavigated': {
        const { id, url, unreachableUrl = url } = (params as Protocol.Page.FrameNavigatedEvent).frame;
        if (id === session.target?.targetId && (hasSite(unreachableUrl) || !hasSite(this.urls.get(session))))
          this.urls.set(session, unreachableUrl);
        break;
      }
      case 'Target.attachedToTarget': {
        // A frame is attached before its document arrives, and has no address until then.
        const { sessionId, targetInfo } = params as Protocol.Target.AttachedToTargetEvent;
        this.urls.set(
          this.sessions.get(sessionId),
          targetInfo.url || (this.navigations.get(targetInfo.targetId) ?? ''),
        );
        this.followRequests(sessionId);
        this.frames.added();
        break;
      }
      case 'Network.responseReceived': {
        const { requestId, type, response } = params as Protocol.Network.ResponseReceivedEvent;
        const isShared = Object.keys(response.headers).some((name) => /^access-control-allow-origin$/i.test(name));
        const isOwn = !hasSite(response.url) || isOnSite(this.site, response.url);
        if (isOwn || EMBEDDABLE.test(type) || (isShared && type !== 'Document'))
          evictOldest(this.readableBodies.add(requestId), LIMITS.requests);
      }
    }
  }
}
