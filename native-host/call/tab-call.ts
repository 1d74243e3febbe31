import type { Method, Params, Result } from '../shared/cdp/types.ts';
import { type Invocation, raceSignal } from '../shared/command/call.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { codeOf, TabwireError, toWireError } from '../shared/protocol/errors.ts';
import { handedOverRefusal } from '../shared/protocol/person.ts';
import type { Outcome } from '../shared/protocol/socket.ts';
import { FocusEmulation } from '../watcher/focus-emulation.ts';
import type { Frame } from '../watcher/frame.ts';
import { Notices } from '../watcher/notices.ts';
import { Responsiveness } from '../watcher/responsiveness.ts';
import { type CdpEvents, isPageChange, pageChanged, type Session } from '../watcher/session.ts';
import type { Watcher } from '../watcher/watcher.ts';
import { readOnlyProblem } from './consent.ts';
import type { WatcherHost } from './host-call.ts';
import { HostCall } from './host-call.ts';

/** How long a command waits for an interrupted watcher to return. */
const INTERRUPTION_GRACE_MS = 3000;
/** How long Chrome's news of a closed tab or a detach may trail the failure that it causes. */
const CAUSE_GRACE_MS = 500;
const STUCK_MS = 6000;
const UNTAKEN_INPUT_MS = 1000;
const CATCH_UP_MS = 150;
const TIDY_UP_MS = 5000;

/** Lets a feature, such as the flow recorder, run code around each command on a tab. */
export class CallMiddleware {
  around?: (call: TabCall, run: () => Promise<object>) => Promise<object>;
}

/** A call on one watcher. What it sends to the page ends with the call, and fails at once on a blocked page. */
export class TabCall extends HostCall {
  /** A call fails when its watcher ends, unless it may have caused that itself. */
  survivesClosing?: () => boolean;
  private unanswered = 0;
  /** Since when input has been waiting for Chrome's answer. */
  private inputSent?: number;
  private awake?: Promise<void>;
  private whilePaused = false;
  private ownScripts = 0;

  constructor(
    invocation: Invocation,
    host: WatcherHost,
    readonly watcher: Watcher,
  ) {
    super(invocation, host);
    this.defer(watcher.events.on('ended', (reason) => this.survivesClosing?.() || this.abort(reason)));
  }

  /** This call's reach into another tab. It ends with this call. */
  forWatcher(watcher: Watcher): TabCall {
    return TabCall.partOf(this, watcher);
  }

  /** Any call's reach into a tab. */
  static partOf(call: HostCall, watcher: Watcher): TabCall {
    const other = new TabCall(call.invocation, call.host, watcher);
    if (watcher !== (call as Partial<TabCall>).watcher) other.traceCdp();
    call.defer(() => other.finish());
    return other;
  }

  /** A short call of its own, for tidying up in the page after this one has ended. */
  forCleanup(): TabCall {
    const other = new TabCall(this.invocation, this.host, this.watcher);
    setTimeout(() => other.finish(), TIDY_UP_MS).unref();
    return other;
  }

  /** Sends to the page, or to `session`. */
  send<M extends Method>(method: M, params?: Params<M>, session?: Session): Promise<Result<M>> {
    const { blockers } = this.watcher;
    if (this.whilePaused && blockers.current?.code === 'paused') return this.sendToBrowser(method, params, session);
    if (blockers.current) return Promise.reject(blockers.current);
    return raceSignal(this.sendToBrowser(method, params, session), blockers.signal);
  }

  /** For commands whose methods a paused page still answers. */
  worksWhilePaused(): void {
    this.whilePaused = true;
  }

  /** For methods that the browser answers even while the page is blocked. */
  async sendToBrowser<M extends Method>(
    method: M,
    params?: Params<M>,
    session = this.watcher.page,
  ): Promise<Result<M>> {
    this.signal.throwIfAborted();
    if (!session) throw this.interruption();
    const isInput = method.startsWith('Input.');
    if (isInput) this.inputSent = Date.now();
    this.unanswered++;
    try {
      return await session.send(method, params, this.signal);
    } finally {
      if (isInput) this.inputSent = undefined;
      this.unanswered--;
    }
  }

  /** Listens until the call ends. */
  on<Name extends keyof CdpEvents>(name: Name, listener: (...args: CdpEvents[Name]) => void): void {
    this.defer(this.watcher.cdp.on(name, listener));
  }

  /** Resolves with the first truthy answer of `check`, which is asked whenever the watcher changes. */
  waitFor<T>(check: () => T | undefined | false): Promise<T>;
  /** Resolves with undefined once `withinMs` has passed. */
  waitFor<T>(check: () => T | undefined | false, withinMs: number): Promise<T | undefined>;
  waitFor<T>(check: () => T | undefined | false, withinMs?: number): Promise<T | undefined> {
    let stop: () => void;
    let timer: NodeJS.Timeout;
    const found = new Promise<T | undefined>((resolve, reject) => {
      const look = (): void => {
        try {
          const value = check();
          if (value) resolve(value);
        } catch (error) {
          reject(error);
        }
      };
      stop = this.watcher.events.on('change', look);
      if (withinMs !== undefined) timer = setTimeout(() => resolve(undefined), withinMs);
      look();
    });
    return this.race(found).finally(() => {
      stop();
      clearTimeout(timer);
    });
  }

  /** Throws if the page cannot answer: the debugger is off it, or it is blocked. */
  checkPage(): void {
    if (this.watcher.obstacle) throw this.interruption();
    if (this.watcher.blockers.current) throw this.watcher.blockers.current;
  }

  /** Waits briefly for an interrupted watcher. */
  async attached(): Promise<void> {
    if (!this.watcher.obstacle) return;
    const isSettled = (): boolean =>
      !this.watcher.obstacle || /discarded|handed_over/.test(this.watcher.obstacle.kind ?? '');
    await this.waitFor(isSettled, Math.min(INTERRUPTION_GRACE_MS, this.timeoutMs * 0.9));
    if (this.watcher.obstacle) throw this.interruption();
  }

  async topFrame(): Promise<Frame> {
    await this.attached();
    const { frames } = this.watcher;
    if (frames.top) return frames.top;
    this.unanswered++;
    const top = await this.waitFor(() => {
      this.checkPage();
      return frames.top;
    });
    this.unanswered--;
    return top;
  }

  /** Lets a hidden tab draw and take input until the call ends. */
  async keepAwake(): Promise<void> {
    if (!this.awake) {
      const { awake, release } = this.watcher.part(FocusEmulation).hold();
      this.defer(release);
      this.awake = awake;
    }
    await this.fromPage(this.awake);
  }

  /** Waits for something that the page has been asked outside this call, as `send` would. */
  async fromPage<T>(work: Promise<T>): Promise<T> {
    this.unanswered++;
    try {
      return await this.race(raceSignal(work, this.watcher.blockers.signal));
    } finally {
      this.unanswered--;
    }
  }

  /** For a long script of ours, in a page that has just answered. The silence meanwhile is not that of a stuck page. */
  async withLongScript<T>(work: Promise<T>): Promise<T> {
    this.ownScripts++;
    try {
      return await work;
    } finally {
      this.ownScripts--;
    }
  }

  /** Gives events that the page has already raised the time to arrive. A busy or blocked page is not waited for. */
  async flushEvents(): Promise<void> {
    await this.within(CATCH_UP_MS, this.send('Runtime.getIsolateId').catch(debugError));
  }

  override async execute(): Promise<Outcome> {
    this.traceCdp();
    const { history } = this.watcher;
    const entry = history.add(this.command.name, this.input, this.changesPage);
    try {
      const outcome = await super.execute();
      entry.error = outcome.failedCheck?.code;
      for (const notice of this.watcher.part(Notices).take()) this.warn(notice);
      return outcome;
    } catch (error) {
      entry.error = codeOf(error) ?? 'internal';
      throw error;
    }
  }

  protected override async run(): Promise<object> {
    const { watcher } = this;
    // The extension knows whether an `ask` is a new one, or the one that has the tab.
    if (watcher.obstacle?.kind === 'handed_over' && !this.command.resumes) throw handedOverRefusal();
    const refusal = readOnlyProblem(watcher.consent, this);
    if (refusal) throw refusal;
    this.defer(
      watcher.events.on(
        'consented',
        () => readOnlyProblem(watcher.consent, this) && this.abort(readOnlyProblem(watcher.consent, this)),
      ),
    );
    if (!this.command.needsNoPage) this.watchForStuckPage();
    try {
      if (!this.command.needsNoPage) {
        await this.attached();
        this.checkPage();
      }
      return await (watcher.part(CallMiddleware).around?.(this, () => super.run()) ?? super.run());
    } catch (error) {
      const detached = codeOf(error) === 'detached' || codeOf(error) === 'not_attached';
      if (!detached && !isPageChange(error)) throw error;
      // If the tab has closed, this wait ends with that.
      await this.waitFor(() => false, detached ? CAUSE_GRACE_MS : CAUSE_GRACE_MS / 5);
      throw detached || this.watcher.obstacle ? this.interruption() : pageChanged();
    }
  }

  private traceCdp(): void {
    if (this.invocation.onDebug) this.defer(this.watcher.trace.listen((line) => this.debug(line)));
  }

  /** Without a `--timeout` of the caller's choosing, a page that is stuck is not waited for until the default one. */
  private watchForStuckPage(): void {
    const timer = setInterval(() => {
      if (this.unanswered === 0 || this.ownScripts > 0) return;
      const responsiveness = this.watcher.part(Responsiveness);
      void responsiveness.ask();
      if (responsiveness.silentMs() >= STUCK_MS && this.input.timeout === undefined) this.abort(responsiveness.error());
    }, 500);
    this.defer(() => clearInterval(timer));
  }

  protected override timeoutError(): TabwireError {
    const responsiveness = this.watcher.part(Responsiveness);
    if (responsiveness.silentMs() >= 400) this.waitingFor = toWireError(responsiveness.error());
    if (this.inputSent && Date.now() - this.inputSent >= UNTAKEN_INPUT_MS && !responsiveness.isNavigating) {
      this.waitingFor ??= {
        message: 'the page runs, but Chrome passes no input to it',
        hint: `run \`tabwire reload ${this.watcher.id}\`; text that was on its way as the page loaded can cause this`,
      };
    }
    if (this.unanswered > 0) {
      this.waitingFor ??= {
        message: 'the page does not answer: a script may be stuck, or it is still loading',
        hint: `run \`tabwire reload ${this.watcher.id}\`, or allow more time with --timeout`,
      };
    }
    return super.timeoutError();
  }

  private interruption(): TabwireError {
    if (this.watcher.obstacle?.kind === 'handed_over') return handedOverRefusal();
    const { cause, hint } = this.watcher.obstacle ?? {
      cause: 'Chrome took the debugger off the tab while the command ran',
      hint: 'it is back; check whether the command took effect before you run it again',
    };
    const state = this.watcher.obstacle?.kind === 'off_site' ? 'suspended' : 'interrupted';
    return new TabwireError(state, `watcher "${this.watcher.id}" is ${state}. ${cause}`, hint);
  }
}
