/** Which code is a library's, and not the app's. */

import { decodedMappings, isIgnored, type TraceMap } from '@jridgewell/trace-mapping';
import type { Protocol } from 'devtools-protocol';
import { Settings } from '../watcher/settings.ts';
import type { Watcher } from '../watcher/watcher.ts';
import type { Script } from './debugging.ts';
import { SourceMaps } from './source-maps.ts';

type Position = Protocol.Debugger.ScriptPosition;

/** As DevTools has it, with the content scripts of extensions. */
export const IGNORED_URL = /\/node_modules\/|\/bower_components\/|^chrome-extension:/;

const START: Position = { lineNumber: 0, columnNumber: 0 };

function rangesOfMap(map: TraceMap, ignores: (url: string) => boolean): Position[] {
  const ignored = map.resolvedSources.map((url) => ignores(url) || isIgnored(map, url));
  if (!ignored.includes(true)) return [];
  if (!ignored.includes(false)) return [START];
  const edges: Position[] = [];
  for (const [lineNumber, segments] of decodedMappings(map).entries()) {
    for (const [columnNumber, source] of segments) {
      if (source === undefined || ignored[source] === (edges.length % 2 === 1)) continue;
      const last = edges.at(-1);
      // Chrome refuses two edges at one place.
      if (last?.lineNumber === lineNumber && last.columnNumber === columnNumber) edges.pop();
      else edges.push({ lineNumber, columnNumber });
    }
  }
  return edges;
}

/** The places where a script's ignore-listed code starts and ends, by turns. */
export async function ignoredRanges(watcher: Watcher, { url, mapUrl }: Script): Promise<Position[]> {
  const ignores = (file: string): boolean => IGNORED_URL.test(file) || watcher.part(Settings).ignores(file);
  if (ignores(url)) return [START];
  const { map } = mapUrl ? await watcher.part(SourceMaps).of(url, mapUrl) : {};
  return map ? rangesOfMap(map, ignores) : [];
}

export function isInRanges(edges: Position[], { lineNumber, columnNumber = 0 }: Protocol.Debugger.Location): boolean {
  const passed = edges.filter((edge) => (edge.lineNumber - lineNumber || edge.columnNumber - columnNumber) <= 0);
  return passed.length % 2 === 1;
}
