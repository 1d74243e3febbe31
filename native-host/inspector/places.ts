/** Turns places in what the page runs into places in the files that a developer edits. A line is given only if it is known. */

import {
  isIgnored,
  LEAST_UPPER_BOUND,
  originalPositionFor,
  sourceContentFor,
  type TraceMap,
} from '@jridgewell/trace-mapping';
import type { Protocol } from 'devtools-protocol';
import type { TabCall } from '../call/tab-call.ts';
import type { Script } from '../debugger/debugging.ts';
import { SourceMaps } from '../debugger/source-maps.ts';
import { pathOf } from '../debugger/sources.ts';
import type { StackFrame } from '../shared/cdp/stacks.ts';
import { shorten } from '../shared/text/layout.ts';
import type { Frame } from '../watcher/frame.ts';
import { Settings } from '../watcher/settings.ts';
import { KnownScripts } from './known-scripts.ts';

export interface Place {
  file: string | null;
  line: number | null;
  /** Given with `served`, because a built file may be one long line. */
  column?: number;
  /** The place is in the file as the server sent it, for want of a source map. */
  served?: true;
  library?: true;
}

export interface Located {
  place: Place;
  /** The text of the original file. */
  source?: string;
}

export const NOWHERE: Place = { file: null, line: null };
const MAP_MS = 5000;
const DIFF_MS = 500;

const LIBRARY = /(^|[\\/])node_modules[\\/]|\/@(vite\/|react-refresh)/;
const unstamped = (url: string): string => url.replace(/([?&])t=\d{13}(&|$)/, '$1').replace(/[?&]$/, '');
const decoded = (path: string): string =>
  path.replace(/(%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());

/** Where a line of an earlier text is now, unless it has been changed. */
async function lineAfterEdits(before: string, now: string, line: number): Promise<number | null> {
  const { diffLines } = await import('diff');
  let [passed, shift] = [0, 0];
  for (const { added, removed, count } of diffLines(before, now, { timeout: DIFF_MS }) ?? []) {
    if (!added) passed += count;
    if (passed >= line) return removed ? null : line + shift;
    shift += added ? count : removed ? -count : 0;
  }
  return null;
}

/** For one element. */
export class Places {
  /** What could not be found out, and why. */
  readonly missing = new Set<string>();
  private scripts: Script[] = [];

  constructor(
    private readonly call: TabCall,
    private readonly frame: Frame,
  ) {}

  /** An arrow function has no name for a map to mark, so what follows its start says more than what comes before. */
  async ofFunction(
    { scriptId, lineNumber, columnNumber = 0 }: Protocol.Debugger.Location,
    isArrow: boolean,
  ): Promise<Located> {
    const script = (await this.listScripts(scriptId)).get(scriptId);
    return script ? this.inScript(script, lineNumber + 1, columnNumber, isArrow) : { place: NOWHERE };
  }

  async ofStackFrame({ file, line, column }: StackFrame): Promise<Located | undefined> {
    await this.listScripts();
    const named = this.scripts.filter(({ url, startLine }) => url === file && startLine < line);
    const script = named.at(-1);
    // A stack does not say which build of a module it is from.
    const isClear = named.every(
      ({ mapUrl, startLine }) => mapUrl === script?.mapUrl || startLine !== script?.startLine,
    );
    return script && isClear ? this.inScript(script, line, column - 1) : undefined;
  }

  /** For a path on the developer's disk. It is cut down to the part that the dev server knows it by. */
  async ofPath(path: string, line: number | null = null): Promise<Place> {
    await this.listScripts();
    const file = path.replaceAll('\\', '/');
    const name = file.slice(file.lastIndexOf('/'));
    const [short = file] = this.scripts
      .flatMap(({ url }) => (decoded(pathOf(url)).endsWith(name) ? this.projectPath(url) : []))
      .filter((served) => file.endsWith(`/${served}`))
      .sort((a, b) => b.length - a.length);
    return { file: short, line, ...this.libraryMark(file) };
  }

  /** The text of a file that a dev server sends as a module of its own. */
  async sourceOf({ file }: Place): Promise<string | undefined> {
    const script = this.scripts.findLast(({ url }) => !unstamped(url).includes('?') && this.projectPath(url) === file);
    const map = script && (await this.mapOf(script.url, script.mapUrl));
    return map?.sources.length === 1 ? (map.sourcesContent?.[0] ?? undefined) : undefined;
  }

  /** An edit to a component's script moves its `<style>` block, whose sheet and map are not sent again. */
  async inCurrentComponent(found: Located): Promise<Located> {
    if (!found.source || !/\.(vue|svelte)$/.test(found.place.file ?? '')) return found;
    await this.listScripts();
    const now = await this.sourceOf(found.place);
    return now && now !== found.source ? this.movedTo(found, now) : found;
  }

  served(url: string, line: number, column: number): Place {
    return {
      file: shorten(this.settings.shortName(url), 300),
      line,
      column: column + 1,
      served: true,
      ...this.libraryMark(url),
    };
  }

  /** The map that a script or a style sheet names. Says so if there is none to be had. */
  async mapOf(key: string, mapUrl: string | undefined, name = key): Promise<TraceMap | undefined> {
    const loaded = mapUrl ? await this.call.within(MAP_MS, this.call.watcher.part(SourceMaps).of(key, mapUrl)) : {};
    const problem = loaded ? loaded.problem : 'is still loading';
    if (problem) this.missing.add(`the source map of ${shorten(name, 200)} ${problem}`);
    return loaded?.map;
  }

  /** `line` counts from 1, and `column` from 0. */
  async inMap(map: TraceMap, line: number, column: number, forward = false): Promise<Located | undefined> {
    const [before, after] = [
      originalPositionFor(map, { line, column }),
      originalPositionFor(map, { line, column, bias: LEAST_UPPER_BOUND }),
    ];
    const found = before.source === null || (forward && after.source !== null) ? after : before;
    if (found.source === null) return undefined;
    const written = map.sources[map.resolvedSources.indexOf(found.source)] ?? '';
    const isOnDisk = !map.sourceRoot && /^(\/(?!\/)|[a-z]:[\\/])/i.test(written);
    const place = isOnDisk
      ? await this.ofPath(pathOf(written), found.line)
      : { file: this.projectPath(found.source), line: found.line };
    return {
      place: { ...place, ...this.libraryMark(found.source, isIgnored(map, found.source)) },
      source: sourceContentFor(map, found.source) ?? undefined,
    };
  }

  private get settings(): Settings {
    return this.call.watcher.part(Settings);
  }

  private libraryMark(file: string, isListed = false): { library?: true } {
    return isListed || LIBRARY.test(file) || this.settings.ignores(file) ? { library: true } : {};
  }

  private async listScripts(id?: string): Promise<Map<string, Script | undefined>> {
    const byId = await this.call.watcher.part(KnownScripts).in(this.call, this.frame, id);
    this.scripts = [...byId.values()].filter((script) => script !== undefined);
    return byId;
  }

  /** An original's address without what a server or a bundler has put in front of its path. */
  private projectPath(url: string): string {
    const short = this.settings.shortName(url);
    if (short !== url) return pathOf(short);
    const base = this.scripts.find((it) => it.url.endsWith('/@vite/client'))?.url.slice(0, -'@vite/client'.length);
    const path =
      base && url.startsWith(base)
        ? url.slice(base.length)
        : url.replace(/^(https?|webpack[\w-]*|turbopack):\/\/[^/]*\/|^file:\/\//, '');
    return decoded(pathOf(path)).replace(/^@fs(\/(?=\w:))?|^(\([\w-]+\)\/|\[project\]\/)?(\.\/)?/, '');
  }

  private async inScript(script: Script, line: number, column: number, forward = false): Promise<Located> {
    const { url, mapUrl, startLine } = script;
    // The maps of Vite's bundled dependencies are large, and would only lead further into a library.
    if (/\/node_modules\/\.vite\//.test(url))
      return { place: { file: this.projectPath(url), line: null, library: true } };
    const map = await this.mapOf(url, mapUrl);
    const found = map && (await this.inMap(map, line - startLine, column, forward));
    if (!found) return { place: this.served(url, line, column) };
    const newest = this.scripts.findLast((it) => it.startLine === startLine && unstamped(it.url) === unstamped(url));
    return newest && newest.mapUrl !== mapUrl ? this.afterHotUpdate(found, newest) : found;
  }

  /** A function or a stack outlives the build that it is from. */
  private async afterHotUpdate(found: Located, newest: Script): Promise<Located> {
    const map = await this.mapOf(newest.url, newest.mapUrl);
    const original =
      map?.resolvedSources.find((url) => this.projectPath(url) === found.place.file) ??
      (map?.sources.length === 1 ? map.resolvedSources[0] : undefined);
    return this.movedTo(found, (map && original && sourceContentFor(map, original)) || undefined);
  }

  private async movedTo({ place, source }: Located, now: string | undefined): Promise<Located> {
    const line = source && now && place.line ? await lineAfterEdits(source, now, place.line) : null;
    if (line === null) this.missing.add(`a line of ${place.file} has changed since it ran; reload the page to get it`);
    return { place: { ...place, line }, source: now };
  }
}
