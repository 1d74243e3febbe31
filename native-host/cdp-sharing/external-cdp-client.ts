/** One outside CDP client on a tab. It sees the tab as if it had it to itself, and cannot take anything from others. */

import type { Protocol } from 'devtools-protocol';
import { cdpErrorOf, checkCdp } from '../shared/cdp/policy.ts';
import type { Method } from '../shared/cdp/types.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { codeOf, TabwireError } from '../shared/protocol/errors.ts';
import type { CdpRequest } from '../shared/protocol/relay.ts';
import { globToRegex } from '../shared/text/glob.ts';
import { FocusEmulation } from '../watcher/focus-emulation.ts';
import { Interception, type Interceptor } from '../watcher/interception.ts';
import { Screencast } from '../watcher/screencast.ts';
import type { Session } from '../watcher/session.ts';
import type { Watcher } from '../watcher/watcher.ts';
import { isKeptByWatcher, isSetting, undoOf } from './shared-settings.ts';

export type ExternalCdpMessage =
  CdpRequest | { id: number; result?: unknown; error?: { code: number; message: string } };

// biome-ignore lint/suspicious/noExplicitAny: the parameters of any method
type Params = any;

/** What the client has switched on in one session. */
interface View {
  domains: Set<string>;
  autoAttach?: boolean;
  undo: Map<string, CdpRequest>;
}

/** These are on for as long as the watcher is. */
const WATCHERS_DOMAINS = new Set(['Page', 'Runtime', 'Network', 'Log', 'Inspector']);
/** Events of these come without an `enable`. */
const UNSWITCHED_DOMAINS = new Set(['Inspector', 'Input', 'Tracing']);

export class ExternalCdpClients {
  readonly all = new Map<string, ExternalCdpClient>();
}

function matches(
  { urlPattern = '*', resourceType, requestStage = 'Request' }: Protocol.Fetch.RequestPattern,
  paused: Protocol.Fetch.RequestPausedEvent,
): boolean {
  const stage = (paused.responseStatusCode ?? paused.responseErrorReason) === undefined ? 'Request' : 'Response';
  return (
    stage === requestStage &&
    (resourceType ?? paused.resourceType) === paused.resourceType &&
    new RegExp(`^${globToRegex(urlPattern, 'cdp')}$`, 's').test(paused.request.url)
  );
}

export class ExternalCdpClient implements Interceptor {
  patterns: Protocol.Fetch.RequestPattern[] = [];
  private readonly views = new Map<Session, View>();
  private readonly paused = new Map<string, Session>();
  private readonly leaving: (() => void)[] = [];
  private awake?: Promise<void>;

  constructor(
    private readonly watcher: Watcher,
    private readonly key: string,
    private readonly post: (message: ExternalCdpMessage) => void,
  ) {
    watcher.part(ExternalCdpClients).all.set(key, this);
    this.views.set(watcher.page as Session, { domains: new Set(), undo: new Map() });
    this.leaving.push(watcher.events.on('cdp', (event, session) => this.forward(event, session)));
  }

  async answer(id: number, { method, params = {}, sessionId }: CdpRequest): Promise<void> {
    try {
      const session = this.watcher.sessions.get(sessionId);
      const view = session && this.views.get(session);
      if (!view) throw new Error('Session with given id not found.');
      this.post({ id, result: (await this.carryOut(method, params, session, view)) ?? {} });
    } catch (error) {
      this.post({
        id,
        error: cdpErrorOf(error),
      });
    }
  }

  handle(paused: Protocol.Fetch.RequestPausedEvent, session: Session): boolean {
    if (!this.views.has(session) || !this.patterns.some((pattern) => matches(pattern, paused))) return false;
    this.paused.set(paused.requestId, session);
    this.post({ method: 'Fetch.requestPaused', params: paused, sessionId: session.id });
    return true;
  }

  /** Takes back whatever this client has changed. */
  leave(): void {
    this.watcher.part(ExternalCdpClients).all.delete(this.key);
    for (const release of this.leaving) release();
    this.intercept([]).catch(debugError);
    for (const [session, view] of this.views) {
      for (const domain of view.domains) this.disable(domain, session, view).catch(debugError);
      for (const [name, { method, params }] of view.undo) {
        const isWanted =
          this.othersIn(session).some(({ undo }) => undo.has(name)) || isKeptByWatcher(this.watcher, name);
        if (!isWanted) session.send(method as Method, params as never).catch(debugError);
      }
    }
  }

  private async carryOut(method: string, params: Params, session: Session, view: View): Promise<unknown> {
    const [domain = '', name] = method.split('.');
    const send = (): Promise<unknown> => session.send(method as Method, params);
    checkCdp({ method, params: method === 'Target.getTargetInfo' ? {} : params });
    if (domain === 'Fetch' && (name === 'enable' || name === 'disable'))
      return session.id ? {} : this.intercept(name === 'enable' ? (params.patterns ?? [{}]) : []);
    if (domain === 'Fetch' && !name?.match(/^(get|take)/)) this.paused.delete(params.requestId);
    if (name === 'enable') return this.enable(domain, session, view, send);
    if (name === 'disable') return this.disable(domain, session, view);
    if (method === 'Target.setAutoAttach') return this.autoAttach(session, view, params.autoAttach);
    if (method === 'Target.detachFromTarget') return this.hide(this.watcher.sessions.get(params.sessionId));
    if (method === 'Page.setLifecycleEventsEnabled') return params.enabled && this.replayLifecycle(session);
    if (method === 'Page.close') throw new TabwireError('refused', 'a tab is closed with Target.closeTarget', '');
    if (method === 'Runtime.runIfWaitingForDebugger' || isKeptByWatcher(this.watcher, method)) return {};
    // Clients wait for animation frames, which a hidden tab does not draw.
    if (/^(Input\.|Runtime\.callFunctionOn|Page\.captureScreenshot|Emulation\.setFocusEmulationEnabled)/.test(method))
      this.stayAwake();
    if (method === 'Emulation.setFocusEmulationEnabled') return this.awake;
    const drawing = method === 'Page.captureScreenshot' ? this.watcher.part(Screencast).hold() : undefined;
    const result = await send()
      .finally(drawing)
      // A client sends each of its settings to every frame. It holds for those that the tab's limit leaves open.
      .catch((error) => (session.id && codeOf(error) === 'off_site' && isSetting(method) ? {} : Promise.reject(error)));
    const undo = undoOf(method, params, result);
    if (undo) view.undo.set(undo.name, undo);
    return result;
  }

  private async enable(domain: string, session: Session, view: View, send: () => Promise<unknown>): Promise<unknown> {
    if (domain !== 'Runtime' || view.domains.has(domain)) {
      view.domains.add(domain);
      return WATCHERS_DOMAINS.has(domain) ? {} : send();
    }
    // Behind what the client has asked already, as Chrome's own announcement would be: it needs the frames first.
    await session.send('Runtime.getIsolateId');
    await new Promise(setImmediate);
    view.domains.add(domain);
    for (const context of session.contexts.values())
      this.post({ method: 'Runtime.executionContextCreated', params: { context }, sessionId: session.id });
    return {};
  }

  private async disable(domain: string, session: Session, view: View): Promise<void> {
    view.domains.delete(domain);
    const isNeeded =
      WATCHERS_DOMAINS.has(domain) ||
      isKeptByWatcher(this.watcher, `${domain}.disable`) ||
      this.othersIn(session).some(({ domains }) => domains.has(domain));
    if (!isNeeded) await session.send(`${domain}.disable` as Method);
  }

  private othersIn(session: Session): View[] {
    return [...this.watcher.part(ExternalCdpClients).all.values()].flatMap(
      (client) => (client !== this && client.views.get(session)) || [],
    );
  }

  private async replayLifecycle(session: Session): Promise<void> {
    await session.send('Runtime.getIsolateId');
    await new Promise(setImmediate);
    for (const { id: frameId, document } of this.watcher.frames.within().filter((frame) => frame.session === session)) {
      for (const name of document.reached)
        this.post({
          method: 'Page.lifecycleEvent',
          params: { frameId, loaderId: document.loaderId, name, timestamp: 0 },
          sessionId: session.id,
        });
    }
  }

  private async autoAttach(parent: Session, view: View, on: boolean): Promise<void> {
    if (parent.hasDocuments) await parent.send('Runtime.getIsolateId').then(() => new Promise(setImmediate));
    view.autoAttach = on;
    for (const child of this.watcher.sessions.values()) if (on && child.parent === parent) this.show(child);
  }

  private show(session: Session | undefined): void {
    if (!session || this.views.has(session)) return;
    this.views.set(session, { domains: new Set(), undo: new Map() });
    this.post({
      method: 'Target.attachedToTarget',
      params: { sessionId: session.id, targetInfo: session.target, waitingForDebugger: false },
      sessionId: session.parent?.id,
    });
  }

  private hide(session: Session | undefined): void {
    if (!session?.id || !this.views.delete(session)) return;
    this.post({
      method: 'Target.detachedFromTarget',
      params: { sessionId: session.id, targetId: session.target.targetId },
      sessionId: session.parent?.id,
    });
  }

  private forward(event: CdpRequest, session: Session): void {
    const view = this.views.get(session);
    const [domain = ''] = event.method.split('.');
    const { sessionId } = (event.params ?? {}) as { sessionId?: string };
    if (event.method === 'Target.attachedToTarget' && view?.autoAttach) this.show(this.watcher.sessions.get(sessionId));
    else if (event.method === 'Target.detachedFromTarget')
      this.hide([...this.views.keys()].find(({ id }) => id === sessionId));
    else if (view && (view.domains.has(domain) || UNSWITCHED_DOMAINS.has(domain))) this.post(event);
  }

  private stayAwake(): void {
    if (this.awake) return;
    const { awake, release } = this.watcher.part(FocusEmulation).hold();
    this.awake = awake.catch(debugError);
    this.leaving.push(release);
  }

  private async intercept(patterns: Protocol.Fetch.RequestPattern[]): Promise<void> {
    const interception = this.watcher.part(Interception);
    this.patterns = patterns;
    if (patterns.length > 0) return interception.add(this);
    for (const [requestId, session] of this.paused)
      session.send('Fetch.continueRequest', { requestId }).catch(debugError);
    this.paused.clear();
    return interception.remove(this);
  }
}
