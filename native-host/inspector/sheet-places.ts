/** Finds where a declaration of a style sheet was written. */

import type { Protocol } from 'devtools-protocol';
import type { TabCall } from '../call/tab-call.ts';
import { receivedText } from '../debugger/map-finder.ts';
import { pathOf } from '../debugger/sources.ts';
import { handleOfNode, pageIn } from '../page/elements/page-api.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import type { Frame, FrameDocument } from '../watcher/frame.ts';
import { type Located, NOWHERE, type Place, type Places } from './places.ts';

type Header = Protocol.CSS.CSSStyleSheetHeader;
export type PlaceInSheet = (range: Protocol.CSS.SourceRange | undefined, property: string) => Promise<Place>;

const LOOPBACK = /^https?:\/\/(([\w-]+\.)*localhost|127\.0\.0\.1|\[::1\])(:\d+)?\//;
const STYLE_FILE = /^(\/(?![\\/])|[a-z]:\/).*\.(css|scss|less|pcss|vue|svelte)$/i;
const DECLARATION = /(?<![\w-])([\w-]+)\s*:([^;{}]*)(?=[;}])/g;
/** Vite and the frameworks rewrite addresses, the names of animations, and `v-bind()`. */
const REWRITTEN = /url\(|v-bind|var\(--[\da-f]{8}-|^animation/;
const RULE_LINES = 200;
const READ_MS = 2000;

function declarationsOf(css: string, firstLine = 1): { key: string; line: number; column: number }[] {
  let [line, lineStart] = [firstLine, 0];
  const bare = css.replace(/\/\*(?! \(unused\))[\s\S]*?\*\//g, (comment) => comment.replace(/[^\n]/g, ' '));
  return [...bare.matchAll(DECLARATION)].flatMap(({ 0: whole, 1: name = '', index }) => {
    for (let end = bare.indexOf('\n', lineStart); end >= 0 && end < index; end = bare.indexOf('\n', lineStart))
      [line, lineStart] = [line + 1, end + 1];
    const key = REWRITTEN.test(whole) ? name : whole.replace(/\s+/g, '');
    return name === 'composes' ? [] : { key, line, column: index - lineStart };
  });
}

/** If a file, or one `<style>` block of it, has the sheet's declarations in the same order, each one's line is known. */
function alignment(sheet: string, path: string, original: string): Map<string, number> | undefined {
  const blocks = /\.(vue|svelte)$/.test(path)
    ? [...original.matchAll(/<style\b[^>]*>[\s\S]*?<\/style>/g)].map(({ 0: block, index }) =>
        declarationsOf(block, original.slice(0, index).split('\n').length),
      )
    : [declarationsOf(original)];
  const built = declarationsOf(sheet);
  const [same, another] = blocks.filter(
    (block) => block.length === built.length && block.every(({ key }, at) => key === built[at]?.key),
  );
  return same && !another
    ? new Map(same.map(({ line }, at) => [`${built[at]?.line}:${built[at]?.column}`, line]))
    : undefined;
}

/** Vite makes no CSS maps unless it is told to, but it names the file, which is at hand if the server is on this machine. */
async function inViteFile(
  call: TabCall,
  frame: Frame,
  { styleSheetId }: Header,
  path: string,
  places: Places,
): Promise<PlaceInSheet> {
  const [{ text }, original, place] = await Promise.all([
    call.send('CSS.getStyleSheetText', { styleSheetId }, frame.session),
    LOOPBACK.test(frame.url) && STYLE_FILE.test(path)
      ? call.within(READ_MS, call.readText(path).catch(debugError))
      : undefined,
    places.ofPath(path),
  ]);
  const lines = original ? alignment(text, path, original) : undefined;
  return async (range) => {
    const line = (range && lines?.get(`${range.startLine + 1}:${range.startColumn}`)) ?? null;
    if (line === null)
      places.missing.add(`${place.file} has no source map; set css.devSourcemap in Vite's config to get its lines`);
    return { ...place, line };
  };
}

const servedLines = new WeakMap<FrameDocument, string[]>();

/** Chrome still names a `<style>`'s place in the document after a script has replaced its text. */
async function isAsServed(call: TabCall, { id, session, document }: Frame, header: Header): Promise<boolean> {
  const { styleSheetId, sourceURL: url, startLine, startColumn } = header;
  const read = async (): Promise<string[] | undefined> => {
    const markup =
      (await receivedText(call.watcher, url, call.signal)) ??
      (await call.send('Page.getResourceContent', { frameId: id, url }, session).catch(debugError))?.content;
    return markup?.split(/\r?\n/);
  };
  const [{ text }, lines] = await Promise.all([
    call.send('CSS.getStyleSheetText', { styleSheetId }, session),
    servedLines.get(document) ?? read(),
  ]);
  if (lines) servedLines.set(document, lines);
  return (
    lines
      ?.slice(startLine, header.endLine + 1)
      .join('\n')
      .startsWith(text, startColumn) ?? false
  );
}

/** Some maps lead only to a rule's start. If the rule sets the property once, that is the line. */
function withinRule({ place, source }: Located, property: string): Place {
  if (!source || !place.line) return place;
  const rest = source
    .split('\n')
    .slice(place.line - 1, place.line + RULE_LINES)
    .join('\n');
  const [rule = ''] = /^[^{};]*\{[^{}]*\}/.exec(rest) ?? [];
  const [only, another] = declarationsOf(rule, place.line).filter(({ key }) => key.split(':')[0] === property);
  return only && !another ? { ...place, line: only.line } : place;
}

/** The CSS domain must be on until this resolves. */
export async function placesInSheet(
  call: TabCall,
  frame: Frame,
  header: Header,
  places: Places,
): Promise<PlaceInSheet> {
  const { sourceURL, sourceMapURL, ownerNode, isInline, isConstructed, isMutable, hasSourceURL } = header;
  const isFile = /^(https?|file):/.test(sourceURL) && !isConstructed && !hasSourceURL;
  const isLinked = isFile && !isInline && sourceURL !== frame.url.split('#')[0];
  // Sheets that have no address of their own must not share a place among the kept maps.
  const key = isLinked ? sourceURL : `${frame.url.split('#')[0]}#style-${ownerNode}`;
  const mapUrl = sourceMapURL?.startsWith('data:')
    ? sourceMapURL
    : sourceMapURL && URL.canParse(sourceMapURL, key)
      ? new URL(sourceMapURL, key).href
      : undefined;
  // A script that has changed a sheet has moved its lines.
  const map =
    isMutable && !isLinked
      ? undefined
      : await places.mapOf(
          mapUrl?.startsWith('http') ? `${mapUrl}#${frame.document.loaderId}${new URL(key).search}` : key,
          mapUrl,
          isLinked ? sourceURL : 'a <style>',
        );
  const viteFile =
    !map && !isLinked && ownerNode
      ? await pageIn(call, frame).viteFileOf(await handleOfNode(call, frame, ownerNode))
      : null;
  if (viteFile) return inViteFile(call, frame, header, pathOf(viteFile), places);
  const isServed = isLinked || (isFile && isInline && !isMutable && (await isAsServed(call, frame, header)));
  return async (range, property) => {
    const mapped = map && range && (await places.inMap(map, range.startLine + 1, range.startColumn));
    if (mapped) return withinRule(await places.inCurrentComponent(mapped), property);
    if (range && isServed)
      return places.served(
        sourceURL,
        header.startLine + range.startLine + 1,
        range.startColumn + (range.startLine === 0 ? header.startColumn : 0),
      );
    places.missing.add(
      'some rules have no line, because they were not found in what the server sent; a script may have made them',
    );
    return isLinked || hasSourceURL ? { file: sourceURL, line: null } : NOWHERE;
  };
}
