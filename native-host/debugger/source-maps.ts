/** Turns places in built scripts into those in their sources. Nothing here runs until somebody reads a location. */

import { AnyMap, isIgnored, LEAST_UPPER_BOUND, originalPositionFor, type TraceMap } from '@jridgewell/trace-mapping';
import { LRUCache } from 'lru-cache';
import { NetworkCapture } from '../network/network-capture.ts';
import { ResourceTiming } from '../page/resource-timing.ts';
import type { StackFrame } from '../shared/cdp/stacks.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { messageOf } from '../shared/protocol/errors.ts';
import { LIMITS } from '../shared/protocol/limits.ts';
import { Settings } from '../watcher/settings.ts';
import type { Watcher } from '../watcher/watcher.ts';
import { download, isOutdated, mapUrlOf, rebuiltAt } from './map-finder.ts';

export interface LoadedMap {
  map?: TraceMap;
  /** Why a map that is named cannot be used. */
  problem?: string;
}

const LOAD_MS = 10_000;
const KEPT_MAPS = 300;

export interface Mapping {
  keepIgnored?: boolean;
  /** When the stack was taken. One from before a script was rebuilt stays as it is. */
  time?: number;
}

export class SourceMaps {
  private readonly byScript = new LRUCache<string, { loading: Promise<LoadedMap>; mapUrl?: string }>({
    max: KEPT_MAPS,
    maxSize: LIMITS.sourceMapChars,
  });

  constructor(private readonly watcher: Watcher) {
    watcher.part(NetworkCapture).events.on('started', ({ url, type }) => {
      if (type !== 'script') return;
      // A dev server gives new content at the same address, and any script may evaluate new modules.
      this.byScript.delete(url);
      for (const known of [...this.byScript.keys()]) if (!known.startsWith('http')) this.byScript.delete(known);
    });
    watcher.events.on(
      'navigated',
      (_, newDocument) => newDocument && watcher.capture === 'light' && this.byScript.clear(),
    );
  }

  /** `mapUrl` spares a look at the script. */
  of(scriptUrl: string, mapUrl?: string): Promise<LoadedMap> {
    const known = this.byScript.get(scriptUrl);
    // A hot update evaluates a module again under the same name, with another map inside it.
    if (known && (!mapUrl?.startsWith('data:') || mapUrl === known.mapUrl)) return known.loading;
    const loading: Promise<LoadedMap> = this.load(scriptUrl, mapUrl, (size) => {
      // A map's size is known only once it has come, and the cache weighs an entry only when it is new.
      if (this.byScript.peek(scriptUrl)?.loading === loading)
        this.byScript.set(scriptUrl, { loading, mapUrl }, { size });
    });
    this.byScript.set(scriptUrl, { loading, mapUrl }, { size: 1 });
    return loading;
  }

  /**
   * Makes a function that gives the original place of frames. Maps that take longer than `withinMs` are done without.
   * `warn` hears of each one that is broken.
   */
  async mapper(
    frames: StackFrame[],
    withinMs: number,
    warn: (text: string) => void = () => {},
  ): Promise<(frames: StackFrame[], mapping?: Mapping) => StackFrame[]> {
    const maps = new Map<string, { map: TraceMap; since: number }>();
    const mappable = frames.filter(
      ({ file, column }) => column > 0 && /^(?!data:|chrome-extension:)[\w-]+:/.test(file),
    );
    // With light capture, this is how a hot update becomes known.
    if (mappable.length > 0) await this.watcher.part(ResourceTiming).read(withinMs / 4);
    const loaded = [...new Set(mappable.map(({ file }) => file))].slice(-KEPT_MAPS).map(async (file) => {
      const { map, problem } = await this.of(file);
      if (problem) warn(`the source map of ${file} ${problem}; its places are shown as they are`);
      if (!map) return;
      const entry = { map, since: 0 };
      maps.set(file, entry);
      // A blocked page would keep the question waiting.
      if (!this.watcher.blockers.current)
        entry.since = await rebuiltAt(this.watcher, file, AbortSignal.timeout(LOAD_MS));
    });
    let timer: NodeJS.Timeout | undefined;
    await Promise.race([Promise.all(loaded), new Promise((resolve) => (timer = setTimeout(resolve, withinMs)))]);
    clearTimeout(timer);
    const settings = this.watcher.part(Settings);
    return (stack, { keepIgnored, time = Number.POSITIVE_INFINITY } = {}) => {
      const placed = stack.map((frame) => {
        const entry = maps.get(frame.file);
        return original(frame, entry && entry.since <= time ? entry.map : undefined);
      });
      const own = keepIgnored ? [] : placed.filter(({ frame, ignored }) => !ignored && !settings.ignores(frame.file));
      return (own.length > 0 ? own : placed).map(({ frame }) => ({ ...frame, file: settings.shortName(frame.file) }));
    };
  }

  private async load(scriptUrl: string, given: string | undefined, onSize: (size: number) => void): Promise<LoadedMap> {
    const signal = AbortSignal.timeout(LOAD_MS);
    // Awaited even when it is given, so that the cache has its entry before `onSize` is called.
    const named = await (given ??
      mapUrlOf(this.watcher, scriptUrl, signal).catch((error) => {
        this.byScript.delete(scriptUrl);
        return debugError(error);
      }));
    if (!named) return {};
    let text: string;
    const inline = /^data:([^,]*),/.exec(named);
    const url = inline || !URL.canParse(named, scriptUrl) ? scriptUrl : new URL(named, scriptUrl).href;
    try {
      const content = named.slice(inline?.[0].length);
      text = inline
        ? inline[1]?.endsWith('base64')
          ? Buffer.from(content, 'base64').toString()
          : decodeURIComponent(content)
        : await download(this.watcher, url, signal);
      if (!inline && (await isOutdated(this.watcher, scriptUrl, signal)))
        return { problem: 'is of a later build than the page runs (reload to use it)' };
    } catch (error) {
      return { problem: `cannot be loaded (${messageOf(error)})` };
    }
    onSize(text.length || 1);
    try {
      const map = AnyMap(text.replace(/^\uFEFF?(\)\]\}'.*\n)?/, ''), url);
      originalPositionFor(map, { line: 1, column: 0 });
      return { map };
    } catch (error) {
      debugError(error);
      return { problem: 'is not valid' };
    }
  }
}

function original(frame: StackFrame, map: TraceMap | undefined): { frame: StackFrame; ignored: boolean } {
  const needle = { line: frame.line, column: frame.column - 1 };
  const before = map && frame.line > 0 && frame.column > 0 ? originalPositionFor(map, needle) : undefined;
  const place =
    map && before?.source === null ? originalPositionFor(map, { ...needle, bias: LEAST_UPPER_BOUND }) : before;
  const file = place?.source ?? frame.file;
  const ignored = file.includes('/node_modules/') || (map !== undefined && isIgnored(map, file));
  return {
    frame: place?.source ? { name: frame.name, file, line: place.line, column: place.column + 1 } : frame,
    ignored,
  };
}
