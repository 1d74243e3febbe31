import type { InputOf } from '../../../native-host/shared/command/command.ts';
import { flag, integer, text } from '../../../native-host/shared/command/fields.ts';
import { chosenFrame, frameChoiceFields } from '../../../native-host/shared/command/frame-query.ts';
import { badInput, codeOf, TabwireError } from '../../../native-host/shared/protocol/errors.ts';
import { checkWatcherId } from '../../../native-host/shared/protocol/identity.ts';
import type { BrowserTab } from '../../../native-host/shared/protocol/relay.ts';
import { columns, indent, shorten } from '../../../native-host/shared/text/layout.ts';
import type { HostConnection } from '../../host-client/host-connection.ts';
import { defineLocal } from '../define.ts';
import type { LocalCall } from '../local-call.ts';
import { allWatchers } from '../watchers.ts';

type Listed = BrowserTab & { browser: string };
type Row = Pick<BrowserTab, 'id' | 'title' | 'url'> & { tab?: number };

const which = {
  url: text('part', 'The tab with this in its address').optional(),
  tab: integer('n', 'The tab with this number').optional(),
};
const table = (tabs: Row[]): string =>
  columns(tabs.map(({ tab = '-', id = '-', title, url }) => [tab, id, shorten(title, 40), shorten(url, 100)]));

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

const attachFields = { ...which, as: text('name', "The watcher's id").transform(checkWatcherId).optional() };
const showField = { show: flag('Then do as `page show` does') };

interface Reached {
  id: string;
  tab?: number;
  url: string;
}

/** The watcher of the one tab that matches. Without the popup's switch, only attached tabs are looked at. */
async function reach(call: LocalCall, input: InputOf<typeof attachFields & typeof showField>): Promise<Reached> {
  if ((input.url ?? input.tab) === undefined) throw badInput('no tab is named', 'give --url or --tab');
  const watchers = await allWatchers(call);
  const attached = watchers.filter(
    ({ source, url }) => source === 'extension' && input.tab === undefined && url.includes(input.url ?? ''),
  );
  const listed = await browserTabs(call, input).catch((error) =>
    codeOf(error) === 'not_allowed' && attached.length > 0 ? [] : Promise.reject(error),
  );
  const { host, tab } = theOne<{ host?: HostConnection; tab: Row }>(
    [...listed, ...attached.filter(({ id }) => !listed.some((it) => it.tab.id === id)).map((it) => ({ tab: it }))],
    (all) => table(all.map((it) => it.tab)),
  );
  if (watchers.some(({ id }) => id === input.as && id !== tab.id))
    throw new TabwireError('id_taken', `the id "${input.as}" belongs to another tab`, 'choose another name');
  const { id: held } = host
    ? await call.askHost<{ id: string }>(host, 'host attach', { tab: tab.tab }, 10_000)
    : (tab as Reached);
  const id = input.as ?? held;
  if (id !== held) await call.invoke('watcher rename', held, { name: id });
  if (input.show) await call.invoke('page show', id, {});
  return { id, tab: tab.tab, url: tab.url };
}

export const attach = defineLocal({
  name: 'extension attach',
  summary: "Attach a tab; needs the popup's switch",
  details: 'For a tab that is attached already, `--url` gives its watcher without the switch.',
  examples: ['extension attach --url localhost:3000 --as app'],
  input: { ...attachFields, ...showField },
  changesPage: true,
  served: true,
  run: (input, call) => reach(call, input),
  text: ({ id, url }) => `attached ${id} ${url}`,
});

export const use = defineLocal({
  name: 'extension use',
  summary: "Print a tab's watcher id; attaching it first needs the popup's switch",
  examples: ['extension use --url localhost:3000 --as app', 'extension use --url portal --iframe-url game.example.com'],
  input: { ...attachFields, ...frameChoiceFields, ...showField },
  changesPage: true,
  served: true,
  async run(input, call): Promise<Reached & { frame?: string }> {
    const iframe = chosenFrame(input);
    const reached = await reach(call, input);
    if (iframe === undefined) return reached;
    return { ...reached, frame: (await call.invoke<{ url: string }>('extension select', reached.id, { iframe })).url };
  },
  text: ({ id }) => id,
});

export const show = defineLocal({
  name: 'extension show',
  summary: 'Do as `page show` does, for a tab that is named as in `extension use`',
  examples: ['extension show --url localhost:3000', 'extension show app'],
  args: ['id'],
  input: attachFields,
  changesPage: true,
  served: true,
  async run(input, call) {
    const isNamed = (input.url ?? input.tab ?? input.as) !== undefined;
    const id = isNamed
      ? (await reach(call, input)).id
      : ((await call.dispatcher.hosts.route(call.id)).watcher as string);
    return { id, ...(await call.invoke<{ shown: boolean }>('page show', id, {})) };
  },
  text: ({ id }) => `${id} runs as if visible; \`tabwire page hide ${id}\` ends that`,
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
