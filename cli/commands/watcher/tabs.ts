import { integer, text } from '../../../native-host/shared/command/fields.ts';
import { badInput, TabwireError } from '../../../native-host/shared/protocol/errors.ts';
import { checkWatcherId } from '../../../native-host/shared/protocol/identity.ts';
import type { BrowserTab } from '../../../native-host/shared/protocol/relay.ts';
import { columns, indent, shorten } from '../../../native-host/shared/text/layout.ts';
import type { HostConnection } from '../../host-client/host-connection.ts';
import { defineLocal } from '../define.ts';
import type { LocalCall } from '../local-call.ts';
import { allWatchers } from '../watchers.ts';

type Listed = BrowserTab & { browser: string };

const which = {
  url: text('part', 'The tab with this in its address').optional(),
  tab: integer('n', 'The tab with this number').optional(),
};
const table = (tabs: Listed[]): string =>
  columns(tabs.map(({ tab, id = '-', title, url }) => [tab, id, shorten(title, 40), shorten(url, 100)]));

async function browserTabs(
  call: LocalCall,
  { url = '', tab }: { url?: string; tab?: number },
): Promise<{ host: HostConnection; tab: Listed }[]> {
  const hosts = (await call.dispatcher.hosts.live()).filter(({ entry }) => entry.source === 'extension');
  if (hosts.length === 0)
    throw new TabwireError('no_browser', 'no browser is connected', 'start it, or run `tabwire doctor`');
  const answers = await Promise.allSettled(
    hosts.map(async (host) =>
      (await call.askHost<{ tabs: BrowserTab[] }>(host, 'host tabs')).tabs.map((it) => ({
        host,
        tab: { ...it, browser: host.entry.browser },
      })),
    ),
  );
  const refusals = answers.filter((answer) => answer.status === 'rejected');
  if (refusals.length === hosts.length) throw refusals[0]?.reason;
  return answers
    .flatMap((answer) => (answer.status === 'fulfilled' ? answer.value : []))
    .filter((it) => it.tab.url.includes(url) && (tab ?? it.tab.tab) === it.tab.tab);
}

function theOne<T>(found: T[], describe: (all: T[]) => string): T {
  if (found.length === 1) return found[0] as T;
  if (found.length === 0) throw new TabwireError('no_match', 'no tab matches', '`tabwire extension tabs` lists them');
  throw new TabwireError(
    'ambiguous',
    `${found.length} tabs match:\n${indent(describe(found))}`,
    'name one with --tab or a longer --url',
  );
}

export const tabs = defineLocal({
  name: 'extension tabs',
  summary: "List the browser's tabs; needs the popup's switch",
  examples: ['extension tabs', 'extension tabs --url localhost'],
  input: which,
  changesPage: false,
  served: true,
  run: async (input, call) => ({ tabs: (await browserTabs(call, input)).map(({ tab }) => tab) }),
  text: (result) => table(result.tabs),
});

export const attach = defineLocal({
  name: 'extension attach',
  summary: "Attach a tab; needs the popup's switch",
  examples: ['extension attach --url localhost:3000 --as app'],
  input: { ...which, as: text('name', "The watcher's id").transform(checkWatcherId).optional() },
  changesPage: true,
  served: true,
  async run(input, call) {
    if ((input.url ?? input.tab) === undefined) throw badInput('no tab is named', 'give --url or --tab');
    const { host, tab } = theOne(await browserTabs(call, input), (all) => table(all.map((it) => it.tab)));
    const { id } = await call.askHost<{ id: string }>(host, 'host attach', { tab: tab.tab }, 10_000);
    if (input.as !== undefined) await call.invoke('watcher rename', id, { name: input.as });
    return { id: input.as ?? id, tab: tab.tab, url: tab.url };
  },
  text: ({ id, url }) => `attached ${id} ${url}`,
});

export const detach = defineLocal({
  name: 'extension detach',
  summary: 'Detach a tab, and leave it open',
  examples: ['extension detach --url localhost:3000', 'extension detach app'],
  args: ['id'],
  input: which,
  changesPage: false,
  served: true,
  async run(input, call) {
    let { id } = call;
    if ((input.url ?? input.tab) !== undefined) {
      const found =
        input.tab === undefined
          ? (await allWatchers(call)).filter(({ url }) => url.includes(input.url ?? ''))
          : (await browserTabs(call, input)).map(({ tab }) => tab);
      id = theOne(
        found.flatMap((it) => it.id ?? []),
        (ids) => ids.join('\n'),
      );
    }
    return call.invoke<{ id: string }>('watcher stop', id, {});
  },
  text: ({ id }) => `detached ${id}`,
});
