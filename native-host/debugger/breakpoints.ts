import { allGeneratedPositionsFor, LEAST_UPPER_BOUND, type TraceMap } from '@jridgewell/trace-mapping';
import { debugError } from '../shared/protocol/debug-log.ts';
import type { Session } from '../watcher/session.ts';
import type { Watcher } from '../watcher/watcher.ts';
import { Debugging, type Script } from './debugging.ts';
import { type ExceptionMode, ExceptionPauses } from './exception-pauses.ts';
import { SourceMaps } from './source-maps.ts';
import { pathOf, type SourceFile } from './sources.ts';

export interface Breakpoint {
  id: number;
  file: string;
  line: number;
  column?: number;
  condition?: string;
}

export interface ExceptionBreakpoint {
  id: number;
  exceptions: ExceptionMode;
}

/** Where a breakpoint is in one built script, counting from 0. */
interface ScriptLocation {
  lineNumber: number;
  columnNumber: number;
}

interface Placed {
  breakpoint: Breakpoint;
  isOriginal: boolean;
  /** By the script's address. Chrome makes its id of the place, so it is the same in every session. */
  spots: Map<string, ScriptLocation & { chromeId?: string }>;
}

const keyOf = ({ id }: Breakpoint, url: string): string => `breakpoint ${id} ${url}`;

function spotIn(map: TraceMap, { file, line, column = 1 }: Breakpoint): ScriptLocation | undefined {
  const source = map.resolvedSources.find((url) => pathOf(url) === pathOf(file));
  const [first] = source
    ? allGeneratedPositionsFor(map, { source, line, column: column - 1, bias: LEAST_UPPER_BOUND })
    : [];
  return first?.line ? { lineNumber: first.line - 1, columnNumber: first.column } : undefined;
}

/** The user's breakpoints. One in an original source follows it into each new build. */
export class Breakpoints {
  private readonly placed = new Map<number, Placed>();
  private onExceptions?: ExceptionBreakpoint;
  private lastId = 0;

  constructor(private readonly watcher: Watcher) {
    watcher.part(Debugging).events.on('script', (script) => void this.followInto(script).catch(debugError));
  }

  get all(): (Breakpoint | ExceptionBreakpoint)[] {
    const placed = [...this.placed.values()].map(({ breakpoint }) => breakpoint);
    return [...placed, ...(this.onExceptions ? [this.onExceptions] : [])].sort((a, b) => a.id - b.id);
  }

  /** There is one at most, so this replaces an earlier one. */
  async addForExceptions(exceptions: ExceptionMode): Promise<ExceptionBreakpoint> {
    const breakpoint = { id: ++this.lastId, exceptions };
    this.onExceptions = breakpoint;
    try {
      await this.letPause();
      if (this.onExceptions === breakpoint) await this.watcher.part(ExceptionPauses).start(exceptions);
    } catch (error) {
      await this.remove(breakpoint.id);
      await this.letPause().catch(debugError);
      throw error;
    }
    return breakpoint;
  }

  /** Returns undefined if no code runs there. */
  async add(file: SourceFile, place: Omit<Breakpoint, 'id' | 'file'>): Promise<Breakpoint | undefined> {
    const { line, column = 1 } = place;
    for (const { breakpoint: old } of [...this.placed.values()])
      if (old.file === file.url && old.line === line && (old.column ?? 1) === column) await this.remove(old.id);
    const breakpoint = { id: ++this.lastId, file: file.url, ...place };
    const placed: Placed = { breakpoint, isOriginal: file.kind === 'original', spots: new Map() };
    const spots = new Map(file.builds.map(({ script, map }) => [script.url, spotIn(map, breakpoint)]));
    if (file.kind === 'script') spots.set(file.url, { lineNumber: line - 1, columnNumber: column - 1 });
    this.placed.set(breakpoint.id, placed);
    let bound: boolean[] = [];
    try {
      bound = await Promise.all([...spots].map(([url, spot]) => this.move(placed, url, spot)));
    } finally {
      if (!bound.includes(true)) await this.remove(breakpoint.id);
    }
    return bound.includes(true) ? breakpoint : undefined;
  }

  async remove(id: number): Promise<void> {
    if (id === this.onExceptions?.id) {
      this.onExceptions = undefined;
      return this.watcher.part(ExceptionPauses).stop();
    }
    const placed = this.placed.get(id);
    this.placed.delete(id);
    if (placed) await Promise.all([...placed.spots.keys()].map((url) => this.move(placed, url, undefined)));
  }

  /** Lets the page pause for as long as there are breakpoints, or at any rate. */
  letPause(always = false): Promise<void> {
    const { length } = this.all;
    return this.watcher.part(Debugging).setStopping(always || length > 0, length);
  }

  private async followInto({ url, mapUrl }: Script): Promise<void> {
    const followers = (): Placed[] => [...this.placed.values()].filter(({ isOriginal }) => isOriginal);
    if (!mapUrl || followers().length === 0) return;
    const { map } = await this.watcher.part(SourceMaps).of(url, mapUrl);
    if (!map) return;
    const moves = followers().map((placed) => {
      const [old, spot] = [placed.spots.get(url), spotIn(map, placed.breakpoint)];
      const stays = old?.lineNumber === spot?.lineNumber && old?.columnNumber === spot?.columnNumber;
      return stays || this.move(placed, url, spot);
    });
    await Promise.all(moves);
  }

  /** Returns whether there is code at the new spot. */
  private async move({ breakpoint, spots }: Placed, url: string, spot: ScriptLocation | undefined): Promise<boolean> {
    const { desired } = this.watcher;
    const breakpointId = spots.get(url)?.chromeId ?? '';
    spots.delete(url);
    const removed = desired.unset(keyOf(breakpoint, url), (session) =>
      session.send('Debugger.removeBreakpoint', { breakpointId }).catch(debugError),
    );
    if (!spot) return removed.then(() => false);
    const kept: ScriptLocation & { chromeId?: string } = { ...spot };
    let bound = false;
    spots.set(url, kept);
    const set = async (session: Session): Promise<void> => {
      const answer = await session.send('Debugger.setBreakpointByUrl', {
        url,
        ...spot,
        condition: breakpoint.condition,
      });
      kept.chromeId = answer.breakpointId;
      bound ||= answer.locations.length > 0;
    };
    await Promise.all([removed, desired.set(keyOf(breakpoint, url), 'all', set)]);
    return bound;
  }
}
