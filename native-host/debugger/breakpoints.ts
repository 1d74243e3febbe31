import { allGeneratedPositionsFor, LEAST_UPPER_BOUND, type TraceMap } from '@jridgewell/trace-mapping';
import { debugError } from '../shared/protocol/debug-log.ts';
import type { Session } from '../watcher/session.ts';
import type { Watcher } from '../watcher/watcher.ts';
import { Debugging, type Script } from './debugging.ts';
import { SourceMaps } from './source-maps.ts';
import { pathOf, type SourceFile } from './sources.ts';

export interface Breakpoint {
  id: number;
  file: string;
  line: number;
  column?: number;
  condition?: string;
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
  private lastId = 0;

  constructor(private readonly watcher: Watcher) {
    watcher.part(Debugging).events.on('script', (script) => void this.followInto(script).catch(debugError));
  }

  get all(): Breakpoint[] {
    return [...this.placed.values()].map(({ breakpoint }) => breakpoint);
  }

  /** Returns undefined if no code runs there. */
  async add(file: SourceFile, place: Omit<Breakpoint, 'id' | 'file'>): Promise<Breakpoint | undefined> {
    const { line, column = 1 } = place;
    for (const old of this.all)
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
    const placed = this.placed.get(id);
    this.placed.delete(id);
    if (placed) await Promise.all([...placed.spots.keys()].map((url) => this.move(placed, url, undefined)));
  }

  /** Lets the page pause for as long as there are breakpoints, or at any rate. */
  letPause(always = false): Promise<void> {
    return this.watcher.part(Debugging).setStopping(always || this.placed.size > 0, this.placed.size);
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
