/** Finds a tab in any browser profile, as far as the person lets the terminal look. */

import { codeOf, TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { matchesTab } from '../../native-host/shared/protocol/person.ts';
import type { BrowserTab, TabQuery } from '../../native-host/shared/protocol/relay.ts';
import { columns, indent, shorten } from '../../native-host/shared/text/layout.ts';
import type { HostConnection } from '../host-client/host-connection.ts';
import type { LocalCall } from './local-call.ts';
import { askInPopups, extensionHosts } from './person.ts';
import { allWatchers } from './watchers.ts';

type Listed = { host: HostConnection; tab: BrowserTab & { browser: string; profile?: string } };
type Row = Pick<BrowserTab, 'id' | 'title' | 'url'> & { tab?: number; profile?: string };

export interface Reached {
  id: string;
  tab?: number;
  url: string;
}

const ATTACH_MS = 10_000;

export function tabTable(tabs: Row[]): string {
  const hasNames = tabs.some(({ profile }) => profile);
  return columns(
    tabs.map(({ tab = '-', id = '-', profile = '-', title, url }) => [
      tab,
      id,
      ...(hasNames ? [profile] : []),
      shorten(title, 40),
      shorten(url, 100),
    ]),
  );
}

/** The matching tabs of the profiles whose switch is on, and the hosts of the others with their refusals. */
export async function surveyTabs(
  call: LocalCall,
  query: TabQuery,
): Promise<{ listed: Listed[]; willing: HostConnection[]; refusing: { host: HostConnection; error: unknown }[] }> {
  const survey: Awaited<ReturnType<typeof surveyTabs>> = { listed: [], willing: [], refusing: [] };
  const hosts = await extensionHosts(call);
  const answers = await Promise.allSettled(
    hosts.map((host) => call.askHost<{ tabs: BrowserTab[] }>(host, 'host tabs')),
  );
  for (const [at, answer] of answers.entries()) {
    const host = hosts[at] as HostConnection;
    const { browser, profileName: profile } = host.entry;
    if (answer.status === 'rejected') {
      survey.refusing.push({ host, error: answer.reason });
      continue;
    }
    survey.willing.push(host);
    for (const tab of answer.value.tabs)
      if (matchesTab(query, tab)) survey.listed.push({ host, tab: { ...tab, browser, profile } });
  }
  return survey;
}

export async function browserTabs(call: LocalCall, query: TabQuery): Promise<Listed[]> {
  const { listed, willing, refusing } = await surveyTabs(call, query);
  if (willing.length === 0) throw refusing[0]?.error;
  return listed;
}

export function theOne<T>(
  found: T[],
  describe: (all: T[]) => string,
  hint = 'name one with --tab or a longer --url',
): T {
  if (found.length === 1) return found[0] as T;
  if (found.length === 0) throw new TabwireError('no_match', 'no tab matches', '`tabwire extension tabs` lists them');
  throw new TabwireError('ambiguous', `${found.length} tabs match:\n${indent(describe(found))}`, hint);
}

/**
 * The watcher of the one tab that matches, under the id `as`. If the terminal can see none, `mayAsk` lets it ask the
 * person. Undefined if they decline.
 */
export async function findOrAsk(
  call: LocalCall,
  query: TabQuery,
  as: string | undefined,
  mayAsk: boolean,
): Promise<Reached | undefined> {
  const [watchers, { listed, willing, refusing }] = await Promise.all([allWatchers(call), surveyTabs(call, query)]);
  const attached = watchers.filter(
    (it) => it.source === 'extension' && matchesTab(query, it) && !listed.some(({ tab }) => tab.id === it.id),
  );
  const seen: { host?: HostConnection; tab: Row }[] = [...listed, ...attached.map((tab) => ({ tab }))];
  const askable = refusing.filter(({ error }) => mayAsk && codeOf(error) === 'not_allowed').map(({ host }) => host);
  const asks = seen.length === 0 && askable.length > 0;
  if (seen.length === 0 && !asks && willing.length === 0) throw refusing[0]?.error;
  const hint = query.match === undefined ? undefined : 'give more of its address or title';
  const found = asks ? undefined : theOne(seen, (all) => tabTable(all.map(({ tab }) => tab)), hint);
  if (watchers.some(({ id }) => id === as && id !== found?.tab.id))
    throw new TabwireError('id_taken', `the id "${as}" belongs to another tab`, 'choose another name');

  const { id, url = '' } = found
    ? {
        ...found.tab,
        ...(found.host &&
          (await call.askHost<{ id: string }>(found.host, 'host attach', { tab: found.tab.tab }, ATTACH_MS))),
      }
    : await askInPopups<Partial<Reached>>(call, askable, 'host request-tab', query);
  if (id === undefined) return undefined;
  if (as !== undefined && as !== id) await call.invoke('watcher rename', id, { name: as });
  return { id: as ?? id, tab: found?.tab.tab, url };
}
