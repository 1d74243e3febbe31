import type { InputOf } from '../../../native-host/shared/command/command.ts';
import { flag, integer, text } from '../../../native-host/shared/command/fields.ts';
import { chosenFrame, frameChoiceFields } from '../../../native-host/shared/command/frame-query.ts';
import { badInput, TabwireError } from '../../../native-host/shared/protocol/errors.ts';
import { checkWatcherId } from '../../../native-host/shared/protocol/identity.ts';
import { DECLINED, PERSON_TIMEOUT_MS } from '../../../native-host/shared/protocol/person.ts';
import { browserTabs, findOrAsk, type Reached, tabTable, theOne } from '../browser-tabs.ts';
import { defineLocal } from '../define.ts';
import type { LocalCall } from '../local-call.ts';
import { allWatchers } from '../watchers.ts';

const which = {
  url: text('part', 'The tab with this in its address').optional(),
  tab: integer('n', 'The tab with this number').optional(),
};
export const tabs = defineLocal({
  name: 'extension tabs',
  summary: "List the browser's tabs; needs the popup's switch",
  examples: ['extension tabs', 'extension tabs --url localhost'],
  input: which,
  changesPage: false,
  served: true,
  run: async (input, call) => ({ tabs: (await browserTabs(call, input)).map(({ tab }) => tab) }),
  text: (result) => tabTable(result.tabs),
});

const attachFields = { ...which, as: text('name', "The watcher's id").transform(checkWatcherId).optional() };
const showField = { show: flag('Then do as `page show` does') };

async function reach(
  call: LocalCall,
  { url, tab, as, show }: InputOf<typeof attachFields & typeof showField>,
  mayAsk = false,
): Promise<Reached> {
  if ((url ?? tab) === undefined) throw badInput('no tab is named', 'give --url or --tab');
  const reached = await findOrAsk(call, { url, tab }, as, mayAsk);
  if (!reached) throw new TabwireError('not_allowed', DECLINED.message, DECLINED.hint);
  if (show) await call.invoke('page show', reached.id, {});
  return reached;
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
  summary: "Print a tab's watcher id, and first ask the person for the tab if it is not attached",
  details: "With the popup's switch on, nobody is asked. If the person declines, it exits with 2.",
  timeoutMs: PERSON_TIMEOUT_MS,
  examples: ['extension use --url localhost:3000 --as app', 'extension use --url portal --iframe-url game.example.com'],
  input: { ...attachFields, ...frameChoiceFields, ...showField },
  changesPage: true,
  served: true,
  async run(input, call): Promise<Reached & { frame?: string }> {
    const iframe = chosenFrame(input);
    const reached = await reach(call, input, true);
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
