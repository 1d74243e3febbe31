import type { Protocol } from 'devtools-protocol';
import { debugError } from '../shared/protocol/debug-log.ts';
import { Emitter } from '../shared/protocol/emitter.ts';
import { plural } from '../shared/text/layout.ts';
import { SHARED } from '../watcher/desired-state.ts';
import type { Session } from '../watcher/session.ts';
import type { Watcher } from '../watcher/watcher.ts';

export interface Script {
  scriptId: string;
  session: Session;
  url: string;
  mapUrl?: string;
  length: number;
  /** Where it starts in its file, for one that is inline. */
  startLine: number;
}

export interface Pause {
  session: Session;
  reason: string;
  frames: Protocol.Debugger.CallFrame[];
  /** What was thrown, or what a promise was rejected with. */
  exception?: Protocol.Runtime.RemoteObject & { uncaught?: boolean };
}

const KEY = SHARED.debugger;

/** The Debugger domain. It is on only while it is needed, so that a `debugger;` statement freezes no merely attached tab. */
export class Debugging {
  readonly events = new Emitter<{ script: [script: Script] }>();
  /** The page, its frames and its workers pause apart. Commands see the one that is first here. */
  private pauses: Pause[] = [];
  /** The one being stepped through stays the first. */
  stepping?: Session;
  /** Decides on a pause for an exception before any command sees it. */
  keepsException?: (pause: Pause) => Promise<boolean>;
  private readonly undecided = new Map<Session, Pause>();
  /** Whether the page may pause. While scripts are only being read, it may not. */
  private stopping = false;
  private readers = 0;
  private enabled?: Promise<void>;
  private readonly bySession = new Map<Session, Map<string, Script>>();

  constructor(private readonly watcher: Watcher) {
    const { cdp, events } = watcher;
    cdp.on(
      'Debugger.scriptParsed',
      ({ scriptId, url, sourceMapURL, length = 0, startLine, executionContextAuxData }, session) => {
        if (!url || url.startsWith('chrome-extension:') || executionContextAuxData?.type === 'isolated') return;
        const script = { scriptId, session, url, mapUrl: sourceMapURL || undefined, length, startLine };
        this.bySession.set(session, (this.bySession.get(session) ?? new Map()).set(scriptId, script));
        this.events.emit('script', script);
      },
    );
    cdp.on('Runtime.executionContextsCleared', (_, session) => this.bySession.delete(session));
    cdp.on('Debugger.paused', ({ callFrames, reason, hitBreakpoints, data }, session) => {
      const pause: Pause = { session, frames: callFrames, reason: hitBreakpoints?.length ? 'breakpoint' : reason };
      if (reason === 'exception' || reason === 'promiseRejection') void this.thrown({ ...pause, exception: data });
      else this.addPause(pause);
    });
    const resumed = (session: Session): void => {
      this.undecided.delete(session);
      this.setPauses(this.pauses.filter((it) => it.session !== session));
    };
    cdp.on('Debugger.resumed', (_, session) => resumed(session));
    events.on('sessionEnded', (session) => {
      this.bySession.delete(session);
      resumed(session);
    });
  }

  /** Each session's are in the order in which they were parsed. */
  get scripts(): Script[] {
    return [...this.bySession.values()].flatMap((scripts) =>
      [...scripts.values()].sort((a, b) => Number(a.scriptId) - Number(b.scriptId)),
    );
  }

  /** Undefined for one without an address, and for one of an isolated world. */
  script(session: Session, scriptId: string): Script | undefined {
    return this.bySession.get(session)?.get(scriptId);
  }

  get pause(): Pause | undefined {
    return this.pauses[0];
  }

  /** Makes the page's scripts known until `release`. */
  hold(): { known: Promise<void>; release(): void } {
    this.readers++;
    const release = (): void => {
      this.readers--;
      this.apply().catch(debugError);
    };
    return { known: this.pause ? Promise.resolve() : this.apply(), release };
  }

  /** Says whether the page may pause, and how many breakpoints it has. */
  async setStopping(stopping: boolean, breakpoints: number): Promise<void> {
    if (stopping !== this.stopping) this.enabled = undefined;
    this.stopping = stopping;
    if (stopping) this.watcher.alterations.set(KEY, `debugger on, with ${plural(breakpoints, 'breakpoint')}`);
    else this.watcher.alterations.delete(KEY);
    await this.apply();
  }

  private async thrown(pause: Pause): Promise<void> {
    const { session } = pause;
    this.undecided.set(session, pause);
    const keeps = (await this.keepsException?.(pause).catch(debugError)) ?? true;
    if (this.undecided.get(session) !== pause) return;
    this.undecided.delete(session);
    if (keeps) this.addPause(pause);
    else session.send('Debugger.resume').catch(debugError);
    this.watcher.changed();
  }

  private addPause(pause: Pause): void {
    this.setPauses(pause.session === this.stepping ? [pause, ...this.pauses] : [...this.pauses, pause]);
  }

  private setPauses(pauses: Pause[]): void {
    this.pauses = pauses;
    this.watcher.blockers.update({ paused: pauses.some(({ session }) => session.hasDocuments) });
  }

  private apply(): Promise<void> {
    const { desired } = this.watcher;
    if (this.stopping || this.readers > 0) {
      if (!desired.has(KEY)) this.enabled = undefined;
      this.enabled ??= desired.set(KEY, 'all', (session) => {
        // Before and after, so that there is no moment in which a statement could pause the page.
        const skip = (): Promise<unknown> =>
          session.send('Debugger.setSkipAllPauses', { skip: !this.stopping }).catch(debugError);
        return Promise.all([skip(), session.send('Debugger.enable'), skip()]);
      });
      return this.enabled;
    }
    this.bySession.clear();
    this.undecided.clear();
    this.setPauses([]);
    return desired.unset(KEY, (session) => session.send('Debugger.disable'));
  }
}
