import type { Protocol } from 'devtools-protocol';
import type { TabCall } from '../../commands/tab-call.ts';
import type { Session } from '../../watcher/session.ts';
import type { Watcher } from '../../watcher/watcher.ts';
import { ignore } from '../../wire/errors.ts';

export interface Script {
  scriptId: string;
  session: Session;
  url: string;
  mapUrl?: string;
  length: number;
  /** Where it starts in its file, for one that is inline. */
  startLine: number;
}

export interface Breakpoint {
  id: number;
  file: string;
  line: number;
  condition?: string;
}

const KEY = 'debugger';

/** The Debugger domain. It is on only while it is needed, so that a `debugger;` statement freezes no merely attached tab. */
export class Debugging {
  readonly breakpoints = new Map<number, Breakpoint>();
  pause?: { session: Session; reason: string; frames: Protocol.Debugger.CallFrame[] };
  lastBreakpoint = 0;
  /** Whether the page may pause. While scripts are only being read, it may not. */
  private stopping = false;
  private readers = 0;
  private enabled?: Promise<void>;
  private readonly bySession = new Map<Session, Map<string, Script>>();

  constructor(private readonly watcher: Watcher) {
    const { cdp, events, blockers } = watcher;
    cdp.on(
      'Debugger.scriptParsed',
      ({ scriptId, url, sourceMapURL, length = 0, startLine, executionContextAuxData }, session) => {
        if (!url || url.startsWith('chrome-extension:') || executionContextAuxData?.type === 'isolated') return;
        const scripts = this.bySession.get(session) ?? new Map();
        this.bySession.set(
          session,
          scripts.set(scriptId, { scriptId, session, url, mapUrl: sourceMapURL || undefined, length, startLine }),
        );
      },
    );
    cdp.on('Runtime.executionContextsCleared', (_, session) => this.bySession.delete(session));
    cdp.on('Debugger.paused', ({ callFrames, reason, hitBreakpoints }, session) => {
      this.pause = { session, frames: callFrames, reason: hitBreakpoints?.length ? 'breakpoint' : reason };
      blockers.update({ paused: session.hasDocuments });
    });
    const resumed = (session: Session): void => {
      if (this.pause?.session !== session) return;
      this.pause = undefined;
      blockers.update({ paused: false });
    };
    cdp.on('Debugger.resumed', (_, session) => resumed(session));
    events.on('sessionEnded', (session) => {
      this.bySession.delete(session);
      resumed(session);
    });
  }

  get scripts(): Script[] {
    return [...this.bySession.values()].flatMap((scripts) => [...scripts.values()]);
  }

  /** Makes the page's scripts known until the call ends. */
  async read(call: TabCall): Promise<void> {
    this.readers++;
    call.defer(() => {
      this.readers--;
      this.apply().catch(ignore);
    });
    await (this.pause ? undefined : call.fromPage(this.apply()));
  }

  async setStopping(stopping: boolean): Promise<void> {
    if (stopping !== this.stopping) this.enabled = undefined;
    this.stopping = stopping;
    const count = this.breakpoints.size;
    if (stopping) this.watcher.alterations.set(KEY, `debugger on, with ${count} breakpoint${count === 1 ? '' : 's'}`);
    else this.watcher.alterations.delete(KEY);
    await this.apply();
  }

  private apply(): Promise<void> {
    const { desired, blockers } = this.watcher;
    if (this.stopping || this.readers > 0) {
      if (!desired.has(KEY)) this.enabled = undefined;
      this.enabled ??= desired.set(KEY, 'all', (session) => {
        // Before and after, so that there is no moment in which a statement could pause the page.
        const skip = (): Promise<unknown> =>
          session.send('Debugger.setSkipAllPauses', { skip: !this.stopping }).catch(ignore);
        return Promise.all([skip(), session.send('Debugger.enable'), skip()]);
      });
      return this.enabled;
    }
    this.bySession.clear();
    this.pause = undefined;
    blockers.update({ paused: false });
    return desired.unset(KEY, (session) => session.send('Debugger.disable'));
  }
}
