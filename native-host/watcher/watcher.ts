import type { Protocol } from 'devtools-protocol';
import type { FlowRecorder } from '../flow-recorder/flow-recorder.ts';
import type { Host } from '../host.ts';
import { LogCapture } from '../logs/log-capture.ts';
import { NetworkCapture } from '../network/network-capture.ts';
import type { Consent } from '../shared/protocol/consent.ts';
import { Emitter } from '../shared/protocol/emitter.ts';
import { ignore, TabwireError } from '../shared/protocol/errors.ts';
import type { CdpRequest, Obstacle, TabInfo, WatcherDetails, WatcherMemo } from '../shared/protocol/relay.ts';
import type { WatcherSummary } from '../shared/protocol/socket.ts';
import type { TabConnection } from '../transports/transport.ts';
import { Blockers } from './blockers.ts';
import { DesiredState } from './desired-state.ts';
import { type Frame, Frames } from './frames.ts';
import { History } from './history.ts';
import { type CdpEvents, Session } from './session.ts';
import { StartScripts } from './start-scripts.ts';

export interface WatcherEvents {
  /** Anything at all may have changed. */
  change: [];
  connected: [];
  consented: [];
  interrupted: [obstacle: Obstacle];
  sessionEnded: [session: Session];
  navigated: [frame: Frame, newDocument: boolean];
  /** This tab has opened another. */
  opened: [watcher: Watcher];
  cdp: [event: CdpRequest, session: Session];
  ended: [reason: TabwireError];
}

const REMEMBERED_HOSTS = 500;
const NOT_YET: Obstacle = { cause: 'The debugger is not on the tab yet', hint: 'try again in a moment' };

/** One tab. It outlives any one attachment of the debugger, and does not know where its CDP comes from. */
export class Watcher {
  readonly cdp = new Emitter<CdpEvents>();
  readonly events = new Emitter<WatcherEvents>();
  readonly sessions = new Map<string | undefined, Session>();
  readonly desired = new DesiredState(() => this.sessions.values());
  readonly frames: Frames;
  readonly blockers: Blockers;
  readonly logs: LogCapture;
  readonly network: NetworkCapture;
  readonly startedAt = Date.now();
  /** Settings that change how the page behaves, in words, by their kind. `list` and the popup show them. */
  readonly alterations = new Map<string, string>();
  /** The hosts that the tab, and its frames, have gone through while attached. */
  readonly visited = { pages: new Set<string>(), frames: new Set<string>() };
  readonly history = new History();
  /** Set while the debugger is off the tab. */
  obstacle?: Obstacle = NOT_YET;
  consent: Consent = {};
  /** The top frame of the tab that opened this one. */
  openerFrameId?: string;
  /** Set while a flow is being recorded. */
  journey?: FlowRecorder;
  endedBy?: TabwireError;
  private readonly parts = new Map<unknown, unknown>();

  constructor(
    public id: string,
    readonly host: Host,
    readonly connection: TabConnection,
    public tab: TabInfo,
    readonly memo: WatcherMemo,
  ) {
    this.frames = new Frames(this);
    this.blockers = new Blockers(this);
    this.logs = new LogCapture(this);
    this.network = new NetworkCapture(this);
    this.noteVisit(tab.url, 'pages');
    this.network.events.on(
      'started',
      ({ type, url, frameId }) =>
        type === 'document' && this.noteVisit(url, frameId === this.frames.top?.id ? 'pages' : 'frames'),
    );
    this.events.on('navigated', ({ parentId, url }) => parentId || this.history.navigated(url));
    this.cdp.on('Runtime.executionContextCreated', ({ context }, { contexts }) => contexts.set(context.id, context));
    this.cdp.on('Runtime.executionContextDestroyed', ({ executionContextId }, { contexts }) =>
      contexts.delete(executionContextId),
    );
    this.cdp.on('Runtime.executionContextsCleared', (_, { contexts }) => contexts.clear());
    this.part(StartScripts).keepPasswordHistory();
    const autoAttach = { autoAttach: true, waitForDebuggerOnStart: true, flatten: true };
    void this.desired.set('children', 'all', (session) => session.send('Target.setAutoAttach', autoAttach));
    this.cdp.on('Target.attachedToTarget', (child, parent) => this.childAttached(child, parent));
    this.cdp.on('Target.detachedFromTarget', ({ sessionId }) => this.closeSession(this.sessions.get(sessionId)));
  }

  /** The session of the page itself, while the debugger is attached. */
  get page(): Session | undefined {
    return this.sessions.get(undefined);
  }

  get url(): string {
    return this.frames.top?.url || this.tab.url;
  }

  /** State that only some commands need. It is made on first use, and lasts as long as the watcher. */
  part<T>(Part: new (watcher: Watcher) => T): T {
    if (!this.parts.has(Part)) this.parts.set(Part, new Part(this));
    return this.parts.get(Part) as T;
  }

  summary(): WatcherSummary {
    const { id, url, tab, host, obstacle, blockers } = this;
    const state = obstacle
      ? obstacle.kind === 'off_site'
        ? 'suspended'
        : 'interrupted'
      : blockers.crashed
        ? 'crashed'
        : 'attached';
    const cause = obstacle?.cause ?? blockers.current?.message;
    const alterations = this.alterations.size > 0 ? [...this.alterations.values()] : undefined;
    return {
      id,
      title: tab.title,
      url,
      ...this.consent,
      alterations,
      source: host.kind,
      state,
      cause,
      browser: host.browser,
      pid: process.pid,
    };
  }

  details(): WatcherDetails {
    return {
      frames: this.frames
        .within()
        .slice(1, 50)
        .map(({ url }) => url.slice(0, 500))
        .filter((url) => url.startsWith('http')),
      selectedFrame: this.memo.frame,
      alterations: [...this.alterations.values()],
      recent: this.history.entries
        .slice(-5)
        .reverse()
        .map(({ time, words, error }) => ({ time, words, failed: error !== undefined })),
    };
  }

  changed(): void {
    this.events.emit('change');
  }

  remember(): Promise<void> {
    return this.connection.remember({ id: this.id, memo: this.memo });
  }

  consented(consent: Consent): void {
    this.consent = consent;
    this.events.emit('consented');
  }

  updated(tab: TabInfo): void {
    this.tab = tab;
    this.changed();
  }

  connected(): void {
    this.closeSession(this.page);
    this.obstacle = undefined;
    this.events.emit('connected');
    this.openSession(new Session(this.connection, undefined, { type: 'page', url: this.tab.url }));
    this.changed();
  }

  interrupted(obstacle: Obstacle): void {
    this.obstacle = obstacle;
    this.closeSession(this.page, new TabwireError('detached', obstacle.cause, obstacle.hint));
    this.events.emit('interrupted', obstacle);
    this.changed();
  }

  receive(event: CdpRequest): void {
    const session = this.sessions.get(event.sessionId);
    if (!session) return;
    this.cdp.emit(event.method as keyof CdpEvents, (event.params ?? {}) as never, session);
    this.events.emit('cdp', event, session);
    this.changed();
  }

  end(reason: TabwireError): void {
    this.endedBy = reason;
    this.events.emit('ended', reason);
    this.closeSession(this.page, reason);
    this.changed();
  }

  private noteVisit(url: string, kind: 'pages' | 'frames'): void {
    const hosts = this.visited[kind];
    if (url.startsWith('http') && URL.canParse(url)) hosts.add(new URL(url).hostname);
    if (hosts.size > REMEMBERED_HOSTS) hosts.delete(hosts.values().next().value as string);
  }

  private childAttached({ sessionId, targetInfo }: Protocol.Target.AttachedToTargetEvent, parent: Session): void {
    this.openSession(new Session(this.connection, sessionId, targetInfo, parent));
  }

  private openSession(session: Session): void {
    this.sessions.set(session.id, session);
    this.desired.applyTo(session);
    // A new frame or worker is held until here, so that its first log and request are not missed.
    session.send('Runtime.runIfWaitingForDebugger').catch(ignore);
  }

  private closeSession(session: Session | undefined, reason?: Error): void {
    if (!session) return;
    for (const child of this.sessions.values()) if (child.parent === session) this.closeSession(child, reason);
    this.sessions.delete(session.id);
    session.close(reason);
    this.events.emit('sessionEnded', session);
  }
}
