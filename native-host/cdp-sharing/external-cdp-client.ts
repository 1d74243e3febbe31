/** One outside CDP client on a tab. It sees the tab as if it had it to itself, and cannot take anything from others. */

import type { Protocol } from 'devtools-protocol';
import { NetworkDomain } from '../network/network-domain.ts';
import { cdpErrorOf, checkCdp } from '../shared/cdp/policy.ts';
import type { Method } from '../shared/cdp/types.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { codeOf, TabwireError } from '../shared/protocol/errors.ts';
import { type CdpRequest, WARNING_EVENT } from '../shared/protocol/relay.ts';
import { FocusEmulation } from '../watcher/focus-emulation.ts';
import { TITLE_BINDING } from '../watcher/frames.ts';
import { Screencast } from '../watcher/screencast.ts';
import type { Session } from '../watcher/session.ts';
import type { Watcher } from '../watcher/watcher.ts';
import { ClientRoutes } from './client-routes.ts';
import { currentFrameTree } from './current-frame-tree.ts';
import { type PopupClient, PopupGate, SET_UP_MS } from './popup-gate.ts';
import { isKeptByWatcher, isSetting, undoOf } from './shared-settings.ts';

export type ExternalCdpMessage =
  CdpRequest | { id: number; result?: unknown; error?: { code: number; message: string } };

// biome-ignore lint/suspicious/noExplicitAny: the parameters of any method
type Params = any;

/** What the client has switched on in one session. */
interface View {
  domains: Set<string>;
  autoAttach?: boolean;
  holdsChildren?: boolean;
  /** Runtime events that came while the client's `Runtime.enable` was under way. */
  early?: CdpRequest[];
  undo: Map<string, CdpRequest>;
}

/** The watcher switches these on and off. */
const WATCHERS_DOMAINS = new Set(['Page', 'Runtime', 'Network', 'Log', 'Inspector']);
/** Events of these come without an `enable`. */
const UNSWITCHED_DOMAINS = new Set(['Inspector', 'Input', 'Tracing']);

export class ExternalCdpClients {
  readonly all = new Map<string, ExternalCdpClient>();

  use(domain: string, session: Session): boolean {
    return [...this.all.values()].some((client) => client.uses(domain, session));
  }
}

export class ExternalCdpClient implements PopupClient {
  readonly routes: ClientRoutes;
  isSetUp = false;
  private readonly initScripts = new Set<string>();
  private readonly held = new Map<Session, () => void>();
  private readonly running = new Set<Promise<unknown>>();
  private readonly views = new Map<Session, View>();
  private readonly leaving: (() => void)[] = [];
  private holdsNetwork = false;
  private awake?: Promise<void>;

  constructor(
    private readonly watcher: Watcher,
    private readonly key: string,
    private readonly post: (message: ExternalCdpMessage) => void,
  ) {
    watcher.part(ExternalCdpClients).all.set(key, this);
    this.views.set(watcher.page as Session, { domains: new Set(), undo: new Map() });
    this.leaving.push(watcher.events.on('cdp', (event, session) => this.forward(event, session)));
    this.routes = new ClientRoutes(watcher, {
      sees: (session) => this.views.has(session),
      post,
      warn: (text) => this.warn(text),
    });
    const hold = (session: Session): Promise<void> | undefined => this.hold(session);
    watcher.startHolds.add(hold);
    this.leaving.push(() => watcher.startHolds.delete(hold), watcher.part(PopupGate).join(this));
  }

  get preparesPopups(): boolean {
    return this.routes.patterns.length > 0 || this.initScripts.size > 0;
  }

  async answer(id: number, { method, params = {}, sessionId }: CdpRequest): Promise<void> {
    try {
      const session = this.watcher.sessions.get(sessionId);
      const view = session && this.views.get(session);
      if (!view) throw new Error('Session with given id not found.');
      const work = this.carryOut(method, params, session, view);
      if (!this.isSetUp) this.running.add(work);
      this.post({ id, result: (await work.finally(() => this.running.delete(work))) ?? {} });
    } catch (error) {
      this.post({
        id,
        error: cdpErrorOf(error),
      });
    }
  }

  /** Takes back whatever this client has changed. */
  leave(): void {
    this.watcher.part(ExternalCdpClients).all.delete(this.key);
    for (const release of this.leaving) release();
    for (const resume of this.held.values()) resume();
    this.routes.close().catch(debugError);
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
    if (domain === 'Network' && !this.holdsNetwork) {
      this.holdsNetwork = true;
      this.leaving.push(this.watcher.part(NetworkDomain).hold());
    }
    if (domain === 'Fetch' && (name === 'enable' || name === 'disable')) {
      if (session.id) return {};
      const patterns = name === 'enable' ? (params.patterns ?? [{}]) : [];
      return Promise.all([this.routes.set(patterns), this.watcher.part(PopupGate).clientsChanged()]).then(() => ({}));
    }
    if (domain === 'Fetch' && !name?.match(/^(get|take)/)) this.routes.answered(method, params);
    const fulfilled = method === 'Network.getResponseBody' && this.routes.fulfilledBody(params.requestId);
    if (fulfilled) return fulfilled;
    if (method === 'Page.getFrameTree') return this.frameTree(session);
    if (method === 'Runtime.runIfWaitingForDebugger') return this.resume(session);
    if (name === 'enable') return this.enable(domain, session, view, send);
    if (name === 'disable') return this.disable(domain, session, view);
    if (method === 'Target.setAutoAttach') return this.autoAttach(session, view, params);
    if (method === 'Target.detachFromTarget') return this.hide(this.watcher.sessions.get(params.sessionId));
    if (method === 'Page.setLifecycleEventsEnabled') return params.enabled && this.replayLifecycle(session);
    if (method === 'Page.close') throw new TabwireError('refused', 'a tab is closed with Target.closeTarget', '');
    if (isKeptByWatcher(this.watcher, method)) return {};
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
    if (!session.id && name?.endsWith('ScriptToEvaluateOnNewDocument')) {
      // Clients add scripts to worlds of their own for every page, and those may come late.
      if (name.startsWith('remove')) this.initScripts.delete(params.identifier);
      else if (params.source && !params.worldName) this.initScripts.add((result as { identifier: string }).identifier);
      await this.watcher.part(PopupGate).clientsChanged();
    }
    return result;
  }

  uses(domain: string, session: Session): boolean {
    return this.views.get(session)?.domains.has(domain) ?? false;
  }

  private async enable(domain: string, session: Session, view: View, send: () => Promise<unknown>): Promise<unknown> {
    if (domain !== 'Runtime' || view.domains.has(domain)) {
      view.domains.add(domain);
      return WATCHERS_DOMAINS.has(domain) ? {} : send();
    }
    const early: CdpRequest[] = [];
    if (session.hasDocuments) {
      view.early = early;
      // Behind what the client has asked already, as Chrome's own announcement would be: it needs the frames first.
      await session.send('Runtime.getIsolateId').finally(async () => {
        await new Promise(setImmediate);
        view.early = undefined;
      });
    }
    view.domains.add(domain);
    for (const context of session.contexts.values())
      this.post({ method: 'Runtime.executionContextCreated', params: { context }, sessionId: session.id });
    for (const event of early) this.post(event);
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

  private async autoAttach(
    parent: Session,
    view: View,
    { autoAttach: on, waitForDebuggerOnStart }: Params,
  ): Promise<void> {
    // At once, since a frame that is let go may start its own children before it answers.
    if (this.held.has(parent)) view.autoAttach = on;
    view.holdsChildren = waitForDebuggerOnStart;
    if (parent.hasDocuments) await parent.send('Runtime.getIsolateId').then(() => new Promise(setImmediate));
    view.autoAttach = on;
    for (const child of this.watcher.sessions.values()) if (on && child.parent === parent) this.show(child);
  }

  private show(session: Session | undefined): void {
    if (!session || this.views.has(session)) return;
    this.views.set(session, { domains: new Set(), undo: new Map() });
    this.post({
      method: 'Target.attachedToTarget',
      params: { sessionId: session.id, targetInfo: session.target, waitingForDebugger: this.held.has(session) },
      sessionId: session.parent?.id,
    });
  }

  private hide(session: Session | undefined): void {
    if (!session?.id || !this.views.delete(session)) return;
    this.held.get(session)?.();
    this.post({
      method: 'Target.detachedFromTarget',
      params: { sessionId: session.id, targetId: session.target.targetId },
      sessionId: session.parent?.id,
    });
  }

  private forward(event: CdpRequest, session: Session): void {
    const view = this.views.get(session);
    const [domain = ''] = event.method.split('.');
    const { sessionId, name } = (event.params ?? {}) as { sessionId?: string; name?: string };
    if (event.method === 'Runtime.bindingCalled' && name === TITLE_BINDING) return;
    if (event.method === 'Target.attachedToTarget' && view?.autoAttach) this.show(this.watcher.sessions.get(sessionId));
    else if (event.method === 'Target.detachedFromTarget')
      this.hide([...this.views.keys()].find(({ id }) => id === sessionId));
    else if (view && (view.domains.has(domain) || UNSWITCHED_DOMAINS.has(domain))) this.post(event);
    else if (domain === 'Runtime' && !event.method.startsWith('Runtime.executionContext')) view?.early?.push(event);
  }

  private stayAwake(): void {
    if (this.awake) return;
    const { awake, release } = this.watcher.part(FocusEmulation).hold();
    this.awake = awake.catch(debugError);
    this.leaving.push(release);
  }

  /** As a warning in the page's console, where a test can see it, and for `serve` to print. */
  private warn(text: string): void {
    const entry = { source: 'other', level: 'warning', text: `tabwire: ${text}`, timestamp: Date.now() };
    if (this.views.get(this.watcher.page as Session)?.domains.has('Log'))
      this.post({ method: 'Log.entryAdded', params: { entry } });
    this.post({ method: WARNING_EVENT, params: { text } });
  }

  /** Keeps a new frame or worker at its start until the client has set it up, as Chrome would. */
  private hold(session: Session): Promise<void> | undefined {
    const parent = session.parent && this.views.get(session.parent);
    if (!parent?.autoAttach || !parent.holdsChildren || !/^(iframe|worker)$/.test(session.target.type))
      return undefined;
    return new Promise((resolve) => {
      const resume = (): void => {
        clearTimeout(timer);
        this.held.delete(session);
        resolve();
      };
      const timer = setTimeout(resume, SET_UP_MS);
      this.held.set(session, resume);
    });
  }

  private async resume(session: Session): Promise<void> {
    this.held.get(session)?.();
    if (session.id) return;
    // What the client sent before this must be in force when a popup goes to its address.
    await Promise.allSettled(this.running);
    this.isSetUp = true;
    this.watcher.part(PopupGate).clientsChanged();
  }

  /** Clients take a frame without an address for a popup that has yet to load, and wait for its first document. */
  private async frameTree(session: Session): Promise<Protocol.Page.GetFrameTreeResponse> {
    const [isWaiting, frameTree] = await Promise.all([
      !session.id && this.watcher.part(PopupGate).isWaiting(),
      currentFrameTree(this.watcher, session),
    ]);
    if (isWaiting) frameTree.frame.url = '';
    return { frameTree };
  }
}
