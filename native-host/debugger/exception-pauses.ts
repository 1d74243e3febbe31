import { setTimeout as sleep } from 'node:timers/promises';
import type { Protocol } from 'devtools-protocol';
import { debugError } from '../shared/protocol/debug-log.ts';
import type { Watcher } from '../watcher/watcher.ts';
import { Debugging, type Pause, type Script } from './debugging.ts';
import { IGNORED_URL, ignoredRanges, isInRanges } from './ignore-list.ts';

export type ExceptionMode = 'uncaught' | 'all';

interface Ranges {
  edges: Promise<Protocol.Debugger.ScriptPosition[]>;
  /** Whether V8 goes by them already. */
  applied: boolean;
}

const KEY = 'pause on exceptions';
const MAPS_MS = 3000;

/**
 * Pauses on exceptions, outside ignore-listed code. V8 decides, because only it knows who will catch one. A script may
 * throw before its source map has come, though, so each pause is checked here too.
 */
export class ExceptionPauses {
  private mode?: ExceptionMode;
  private ranges = new WeakMap<Script, Ranges>();
  private readonly debugging: Debugging;

  constructor(private readonly watcher: Watcher) {
    this.debugging = watcher.part(Debugging);
    this.debugging.events.on('script', (script) => this.mode && this.rangesOf(script));
    this.debugging.keepsException = (pause) => this.keeps(pause);
  }

  /** The debugger must be on. */
  async start(state: ExceptionMode): Promise<void> {
    this.mode = state;
    this.ranges = new WeakMap();
    // Tabwire's own scripts are among the anonymous ones.
    const ignoreList = { patterns: [IGNORED_URL.source], skipAnonymous: true };
    await this.watcher.desired.set(KEY, 'all', (session) =>
      Promise.all([
        session.send('Debugger.setBlackboxPatterns', ignoreList),
        session.send('Debugger.setPauseOnExceptions', { state }),
      ]),
    );
    await inTime(Promise.all(this.debugging.scripts.map((script) => this.rangesOf(script).edges)));
  }

  async stop(): Promise<void> {
    this.mode = undefined;
    const ranged = this.debugging.scripts.filter((script) => this.ranges.has(script));
    for (const { session, scriptId } of ranged)
      session.send('Debugger.setBlackboxedRanges', { scriptId, positions: [] }).catch(debugError);
    await this.watcher.desired.unset(KEY, (session) =>
      Promise.all([
        session.send('Debugger.setPauseOnExceptions', { state: 'none' }),
        session.send('Debugger.setBlackboxPatterns', { patterns: [], skipAnonymous: false }),
      ]).catch(debugError),
    );
  }

  /** For each frame, whether it is in ignore-listed code. */
  ignoredFrames({ frames, session }: Pause): Promise<boolean[]> {
    return Promise.all(
      frames.map(async ({ location }) => {
        const script = this.debugging.script(session, location.scriptId);
        return !script || (!!this.mode && isInRanges((await inTime(this.rangesOf(script).edges)) ?? [], location));
      }),
    );
  }

  private async keeps(pause: Pause): Promise<boolean> {
    // An outside CDP client has asked for this one.
    if (!this.mode) return true;
    const scripts = pause.frames.flatMap(
      ({ location }) => this.debugging.script(pause.session, location.scriptId) ?? [],
    );
    if (scripts.length === 0) return false;
    const v8Knew = scripts.every((script) => this.rangesOf(script).applied);
    const ignored = await this.ignoredFrames(pause);
    if (!ignored[0]) return true;
    // The app may be waiting for the promise without being on the stack.
    if (v8Knew) return ignored.includes(false) || pause.reason === 'promiseRejection';
    return ignored.includes(false) && pause.exception?.uncaught === true;
  }

  private rangesOf(script: Script): Ranges {
    const known = this.ranges.get(script);
    if (known) return known;
    const { url, mapUrl, session, scriptId } = script;
    const byPattern = IGNORED_URL.test(url);
    const ranges = { edges: ignoredRanges(this.watcher, script), applied: byPattern || !mapUrl };
    this.ranges.set(script, ranges);
    const apply = async (positions: Protocol.Debugger.ScriptPosition[]): Promise<void> => {
      if (this.mode && !byPattern && positions.length > 0)
        await session.send('Debugger.setBlackboxedRanges', { scriptId, positions });
      ranges.applied = true;
    };
    ranges.edges.then(apply).catch(debugError);
    return ranges;
  }
}

/** A map that is slow to come must not keep the page frozen unannounced. */
function inTime<T>(work: Promise<T>): Promise<T | undefined> {
  return Promise.race([work, sleep(MAPS_MS, undefined, { ref: false })]);
}
