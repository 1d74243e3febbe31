/** Style sheets as the page has them now: those of `<style>` elements too, and with the edits made to them. */

import type { Protocol } from 'devtools-protocol';
import { CallMutex } from '../call/mutex.ts';
import type { TabCall } from '../call/tab-call.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { TabwireError } from '../shared/protocol/errors.ts';
import { maskSource } from '../shared/text/masking/masking.ts';
import type { Session } from '../watcher/session.ts';
import { findSource, listSources, type SourceFile } from './sources.ts';

const INLINE = 'inline-css://';
const ENABLE_MS = 3000;

export interface StyleSheet {
  header: Protocol.CSS.CSSStyleSheetHeader;
  session: Session;
}

export interface CodeFile extends SourceFile {
  /** One file can be a sheet in several frames. */
  sheets?: StyleSheet[];
}

/** Chrome names the sheets only as the CSS domain goes on, and forgets their ids as it goes off. */
export class CssDomain extends CallMutex {}

/** An element's node id stays the same while other sheets come and go. Each process counts its own. */
function addressOf({ header, session }: StyleSheet, call: TabCall): string | undefined {
  const { isInline, sourceURL, hasSourceURL, ownerNode } = header;
  if (sourceURL && !isInline && !hasSourceURL && !header.isConstructed) return sourceURL;
  const process = session === call.watcher.page ? '' : `-${session.id?.slice(0, 6)}`;
  return ownerNode === undefined ? undefined : `${INLINE}${ownerNode}${process}`;
}

async function liveSheets(call: TabCall): Promise<StyleSheet[]> {
  const sessions = [...call.watcher.sessions.values()].filter(({ hasDocuments }) => hasDocuments);
  await call.watcher.part(CssDomain).take(call, "the page's style sheets");
  const sheets: StyleSheet[] = [];
  call.on('CSS.styleSheetAdded', ({ header }, session) => {
    if (header.origin === 'regular') sheets.push({ header, session });
  });
  const enable = async (session: Session): Promise<void> => {
    call.defer(() => void session.send('CSS.disable').catch(debugError));
    await Promise.all([call.send('DOM.enable', {}, session), call.send('CSS.enable', undefined, session)]);
  };
  await call.within(ENABLE_MS, Promise.all(sessions.map((session) => enable(session).catch(debugError))));
  return sheets;
}

/** The loaded files, with each style sheet in its live form where the page can give that. */
export async function listCode(call: TabCall): Promise<CodeFile[]> {
  const loaded = await listSources(call);
  if (call.watcher.blockers.current) return loaded;
  const live = new Map<string, CodeFile>();
  for (const sheet of await liveSheets(call)) {
    const url = addressOf(sheet, call);
    if (url === undefined || sheet.header.loadingFailed) continue;
    const { styleSheetId, length: size } = sheet.header;
    const read = async (): Promise<string> => {
      const { text } = await call.send('CSS.getStyleSheetText', { styleSheetId }, sheet.session);
      return call.watcher.consent.readOnly ? maskSource(text) : text;
    };
    const file = live.get(url) ?? { url, kind: 'stylesheet', size, builds: [], read, sheets: [] };
    live.set(url, file);
    file.sheets?.push(sheet);
  }
  const current = loaded.map((file) => (file.kind === 'stylesheet' && live.get(file.url)) || file);
  return [...new Set([...current, ...live.values()])];
}

/** A part of an inline sheet's address would be another sheet's number. */
export function findCode(files: CodeFile[], wanted: string, prefer?: 'original' | 'script'): CodeFile {
  return findSource(
    files.filter(({ url }) => !url.startsWith(INLINE) || url === wanted),
    wanted,
    prefer,
  );
}

export function sheetsOf({ url, kind, sheets }: CodeFile): StyleSheet[] {
  if (sheets) return sheets;
  throw kind === 'stylesheet'
    ? new TabwireError('no_source', `the page does not use ${url} now`, '`tabwire code ls` lists the style sheets')
    : new TabwireError(
        'bad_input',
        `${url} is no style sheet, and Chrome cannot change a script that it has loaded`,
        'use `tabwire eval`, or serve another file with `tabwire net mock add --body-file` and reload',
      );
}
