import type { Protocol } from 'devtools-protocol';
import type { Consent } from '../shared/protocol/consent.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { Emitter } from '../shared/protocol/emitter.ts';
import { TabwireError } from '../shared/protocol/errors.ts';
import type {
  CaptureMode,
  CdpRequest,
  Obstacle,
  TabInfo,
  TimeSpan,
  WatcherDetails,
  WatcherMemo,
} from '../shared/protocol/relay.ts';
import type { WatcherSummary } from '../shared/protocol/socket.ts';
import type { TabConnection, TabListener } from '../transports/transport.ts';
import { Blockers } from './blockers.ts';
import { CdpTrace } from './cdp-trace.ts';
import { DesiredState } from './desired-state.ts';
import { Frames } from './frames.ts';
import { History } from './history.ts';
import { type CdpEvents, Session } from './session.ts';
import { StartScripts } from './start-scripts.ts';
import type { TabEvents } from './tab-context.ts';

export interface WatcherEvents extends TabEvents {
  /** This tab has opened another. */
  opened: [watcher: Watcher];
}

/** A class that keeps one feature's state for a tab. */
export type Part<T = unknown> = new (watcher: Watcher) => T;

export interface HostInfo {
  readonly home: string;
  readonly kind: 'extension' | 'cdp';
  readonly browser: string;
  readonly profileName?: string;
}

const NOT_YET: Obstacle = { cause: 'The debugger is not on the tab yet', hint: 'try again in a moment' };

/** One tab. It outlives any one attachment of the debugger, and does not know where its CDP comes from. */
export class Watcher implements TabListener {
  readonly cdp = new Emitter<CdpEvents>();
  readonly events = new Emitter<WatcherEvents>();
  readonly sessions = new Map<string | undefined, Session>();
  readonly desired = new DesiredState(() => this.sessions.values());
  readonly frames: Frames;
  readonly blockers: Blockers;
  readonly trace: CdpTrace;
  readonly startedAt = Date.now();
  /** Settings that change how the page behaves, in words, by their kind. `list` and the popup show them. */
  readonly alterations = new Map<string, string>();
  readonly history = new History();
  /** Each may keep a new frame or worker at its start, until the promise that it returns is fulfilled. */
  readonly startHolds = new Set<(session: Session) => Promise<void> | undefined>();
  /** Set while the debugger is off the tab. */
  obstacle?: Obstacle = NOT_YET;
  consent: Consent = {};
  /** When the person had the tab. Nothing from those times may be shown. */
  privateSpans: TimeSpan[] = [];
  /** The top frame of the tab that opened this one. */
  openerFrameId?: string;
  opener?: Watcher;
  endedBy?: TabwireError;
  private readonly parts = new Map<unknown, unknown>();

  constructor(
    public id: string,
    readonly host: HostInfo,
    readonly connection: TabConnection<Watcher>,
    public tab: TabInfo,
    readonly memo: WatcherMemo,
    /** Parts that must listen from the first event on. */
    captures: Part[],
  ) {
    this.trace = new CdpTrace(connection);
    this.frames = new Frames(this);
    this.blockers = new Blockers(this);
    for (const capture of captures) this.part(capture);
    this.events.on('navigated', ({ parentId, url }) => parentId || this.history.navigated(url));
    this.cdp.on('Runtime.executionContextCreated', ({ context }, { contexts }) => contexts.set(context.id, context));
    this.cdp.on('Runtime.executionContextDestroyed', ({ executionContextId }, { contexts }) =>
      contexts.delete(executionContextId),
    );
    this.cdp.on('Runtime.executionContextsCleared', (_, { contexts }) => contexts.clear());
    this.part(StartScripts).prepareDocuments();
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

  /** The mode in force. Stay on this site follows frames and redirects by the Network domain's events, so it needs `full`. */
  get capture(): CaptureMode {
    return this.consent.site ? 'full' : (this.memo.capture ?? 'full');
  }

  /** A feature's state. It is made on first use, and lasts as long as the watcher. */
  part<T>(Part: Part<T>): T {
    if (!this.parts.has(Part)) this.parts.set(Part, new Part(this));
    return this.parts.get(Part) as T;
  }

  summary(): WatcherSummary {
    const { id, url, tab, host, obstacle, blockers } = this;
    const state = obstacle
      ? obstacle.kind === 'off_site' || obstacle.kind === 'handed_over'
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
      capture: this.capture,
      opener: this.opener?.endedBy ? undefined : this.opener?.id,
      opened: this.memo.opened,
      profile: host.profileName,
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
      capture: this.memo.capture ?? 'full',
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

  /** Notes that the terminal opened this tab, which `page close --opened` then closes. */
  markOpened(): Promise<void> {
    this.memo.opened = true;
    return this.remember();
  }

  chooseCapture(capture: CaptureMode): Promise<void> {
    this.memo.capture = capture;
    this.events.emit('captureChosen');
    return this.remember();
  }

  consented(consent: Consent): void {
    this.consent = consent;
    this.events.emit('consented');
  }

  updated(tab: TabInfo): void {
    this.tab = tab;
    this.changed();
  }

  connected(privateSpans: TimeSpan[] = []): void {
    this.privateSpans = privateSpans;
    this.closeSession(this.page);
    this.obstacle = undefined;
    this.events.emit('connected');
    this.openSession(new Session(this.trace, undefined, { type: 'page', url: this.tab.url }));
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

  droppedLogs(count: number): void {
    this.events.emit('droppedLogs', count);
  }

  end(reason: TabwireError): void {
    this.endedBy = reason;
    this.events.emit('ended', reason);
    this.closeSession(this.page, reason);
    this.changed();
  }

  private childAttached({ sessionId, targetInfo }: Protocol.Target.AttachedToTargetEvent, parent: Session): void {
    this.openSession(new Session(this.trace, sessionId, targetInfo, parent));
  }

  private openSession(session: Session): void {
    this.sessions.set(session.id, session);
    this.desired.applyTo(session);
    // A new frame or worker is held until here, so that its first log and request are not missed.
    const run = (): unknown => session.send('Runtime.runIfWaitingForDebugger').catch(debugError);
    const holds = [...this.startHolds].flatMap((hold) => hold(session) ?? []);
    if (holds.length === 0) run();
    else void Promise.all(holds).then(run);
  }

  private closeSession(session: Session | undefined, reason?: Error): void {
    if (!session) return;
    for (const child of this.sessions.values()) if (child.parent === session) this.closeSession(child, reason);
    this.sessions.delete(session.id);
    session.close(reason);
    this.events.emit('sessionEnded', session);
  }
}
