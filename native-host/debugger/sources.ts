/** The files that the page has loaded, and the originals that their source maps hold. */

import { sourceContentFor, type TraceMap } from '@jridgewell/trace-mapping';
import type { Protocol } from 'devtools-protocol';
import type { TabCall } from '../call/tab-call.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { TabwireError } from '../shared/protocol/errors.ts';
import { indent } from '../shared/text/layout.ts';
import { maskSource } from '../shared/text/masking/masking.ts';
import type { Session } from '../watcher/session.ts';
import { Debugging, type Script } from './debugging.ts';
import { SourceMaps } from './source-maps.ts';

export interface SourceFile {
  url: string;
  kind: 'script' | 'stylesheet' | 'original';
  size?: number;
  /** For an original: the scripts that were made from it, with their maps. */
  builds: { script: Script; map: TraceMap }[];
  read(): Promise<string>;
}

export const pathOf = (url: string): string => url.replace(/[?#].*/, '');

/** Vite loads a hot update under the module's address with a time stamp. */
const unstamped = (url: string): string => url.replace(/([?&])t=\d{13}(&|$)/, '$1').replace(/[?&]$/, '');

function withoutReplaced(scripts: Script[]): Script[] {
  const newest = new Map(scripts.map((script) => [unstamped(script.url), script]));
  return scripts.filter(({ url, mapUrl, startLine }) => {
    const last = newest.get(unstamped(url)) as Script;
    return url === last.url && (mapUrl === last.mapUrl || startLine !== last.startLine || !mapUrl);
  });
}

/** Whether a script is one original as a dev server serves it, under that original's name. */
export function isBuiltModule({ url, kind }: SourceFile, original: SourceFile): boolean {
  const nameOf = (address: string): string | undefined => pathOf(address).split('/').at(-1);
  return (
    kind === 'script' &&
    original.builds.some(({ script }) => script.url === url) &&
    nameOf(url) === nameOf(original.url)
  );
}

function scriptFiles(call: TabCall, scripts: Script[]): SourceFile[] {
  // A file that was loaded again replaces its earlier self; the inline scripts of one document stand side by side.
  const parts = new Map<string, Map<number, Script[]>>();
  const documents = new Set(call.watcher.frames.within().map(({ url }) => url.split('#')[0]));
  for (const script of scripts) {
    const byLine = parts.get(script.url) ?? new Map();
    parts.set(
      script.url,
      byLine.set(script.startLine, [...((documents.has(script.url) && byLine.get(script.startLine)) || []), script]),
    );
  }
  return [...parts].map(([url, byLine]) => {
    const own = [...byLine.values()].flat().sort((a, b) => a.startLine - b.startLine);
    const read = async (): Promise<string> => {
      let text = '';
      for (const { scriptId, session, startLine } of own) {
        const { scriptSource } = await call.send('Debugger.getScriptSource', { scriptId }, session);
        const gap = '\n'.repeat(Math.max(0, startLine + 1 - text.split('\n').length));
        text += (text && !gap ? ';' : gap) + scriptSource;
      }
      return text;
    };
    return { url, kind: 'script', size: own.reduce((sum, { length }) => sum + length, 0), builds: [], read };
  });
}

async function stylesheets(call: TabCall, session: Session): Promise<SourceFile[]> {
  const inTree = ({ frame, resources, childFrames = [] }: Protocol.Page.FrameResourceTree): SourceFile[] => [
    ...resources
      .filter(({ type, failed }) => type === 'Stylesheet' && !failed)
      .map(
        ({ url, contentSize }): SourceFile => ({
          url,
          kind: 'stylesheet',
          size: contentSize,
          builds: [],
          async read() {
            const { content, base64Encoded } = await call.send(
              'Page.getResourceContent',
              { frameId: frame.id, url },
              session,
            );
            return base64Encoded ? Buffer.from(content, 'base64').toString() : content;
          },
        }),
      ),
    ...childFrames.flatMap(inTree),
  ];
  const tree = await call.within(3000, call.send('Page.getResourceTree', undefined, session).catch(debugError));
  return tree ? inTree(tree.frameTree) : [];
}

async function originals(call: TabCall, scripts: Script[]): Promise<SourceFile[]> {
  const files = new Map<string, SourceFile>();
  const contents = new Map<string, string | null>();
  const maps = call.watcher.part(SourceMaps);
  const loaded = await call.race(
    Promise.all(scripts.map((script) => (script.mapUrl ? maps.of(script.url, script.mapUrl) : {}))),
  );
  for (const [at, { map, problem }] of (loaded as Awaited<ReturnType<SourceMaps['of']>>[]).entries()) {
    const script = scripts[at] as Script;
    if (problem) call.warn(`the source map of ${script.url} ${problem}`);
    for (const url of map?.resolvedSources ?? []) {
      const content = sourceContentFor(map as TraceMap, url);
      const read = async (): Promise<string> =>
        content ??
        Promise.reject(
          new TabwireError('no_source', `the source map has no text for ${url}`, `read ${script.url} instead`),
        );
      // A later build with other text has replaced the earlier ones, whose lines no longer count.
      const known = content === null || contents.get(url) === content ? files.get(url) : undefined;
      const file = known ?? { url, kind: 'original', size: content?.length, builds: [], read };
      files.set(url, file);
      if (!known) contents.set(url, content);
      file.builds.push({ script, map: map as TraceMap });
    }
  }
  return [...files.values()];
}

export async function listSources(call: TabCall): Promise<SourceFile[]> {
  call.worksWhilePaused();
  await call.attached();
  const debugging = call.watcher.part(Debugging);
  const { known, release } = debugging.hold();
  call.defer(release);
  await (debugging.pause ? undefined : call.fromPage(known));
  const scripts = withoutReplaced(debugging.scripts);
  const sessions = [...call.watcher.sessions.values()].filter(({ hasDocuments }) => hasDocuments);
  const [styles, sources] = await Promise.all([
    Promise.all(sessions.map((session) => stylesheets(call, session))),
    originals(call, scripts),
  ]);
  const files = [...scriptFiles(call, scripts), ...styles.flat(), ...sources];
  // Before anything searches or cuts the text, so that no pattern can spell a secret out.
  return call.watcher.consent.readOnly
    ? files.map((file) => ({ ...file, read: async () => maskSource(await file.read()) }))
    : files;
}

/** By whole URL, else by the end of its path, else by any part. A dev server names a built module after its original; `prefer` decides then. */
export function findSource(
  files: SourceFile[],
  wanted: string,
  prefer: 'original' | 'script' = 'original',
): SourceFile {
  const ways = [
    (url: string) => url === wanted,
    (url: string) => pathOf(url).endsWith(`/${wanted.replace(/^\.?\//, '')}`),
    (url: string) => url.includes(wanted),
  ];
  const named = ways.map((way) => files.filter(({ url }) => way(url))).find((list) => list.length > 0) ?? [];
  const found = named.filter(
    (file) => !named.some((other) => (prefer === 'original' ? isBuiltModule(file, other) : isBuiltModule(other, file))),
  );
  if (!found[0])
    throw new TabwireError(
      'no_source',
      `the page has loaded no file like ${JSON.stringify(wanted)}`,
      '`tabwire code ls` lists them',
    );
  if (new Set(found.map(({ url }) => pathOf(url))).size === 1)
    return found.find(({ kind }) => kind === prefer) ?? found[0];
  throw new TabwireError(
    'ambiguous',
    `${found.length} files match:\n${indent(
      found
        .slice(0, 10)
        .map(({ url }) => url.slice(0, 200))
        .join('\n'),
    )}`,
    'give more of its address',
  );
}
