import { defineHostRequest } from '../../call/define.ts';
import { TabCall } from '../../call/tab-call.ts';
import { resolveAddress } from '../../page/address.ts';
import { waitField } from '../../page/navigation.ts';
import { loadNewTab } from '../../page/open-tab.ts';
import { flag, integer, text } from '../../shared/command/fields.ts';
import { NO_ANSWER } from '../../shared/protocol/person.ts';

export const tabs = defineHostRequest({
  name: 'host tabs',
  summary: "The browser's tabs, if the popup's switch allows it",
  examples: [],
  changesPage: false,
  run: async (_, { host }) => ({ tabs: (await host.transport?.listTabs?.()) ?? [] }),
  text: () => '',
});

export const attach = defineHostRequest({
  name: 'host attach',
  summary: "Attaches one of the browser's tabs, if the popup's switch allows it",
  examples: [],
  input: { tab: integer('n', "The browser's number for it") },
  changesPage: false,
  run: async ({ tab }, { host }) => ({ id: (await host.transport?.attachTab?.(tab))?.id }),
  text: () => '',
});

export const request = defineHostRequest({
  name: 'host request-tab',
  summary: 'Asks the person for a tab that matches. Gives no id if they decline',
  examples: [],
  input: {
    match: text('part', 'Of its address or title').optional(),
    url: text('part', 'Of its address').optional(),
    tab: integer('n', "The browser's number for it").optional(),
  },
  changesPage: false,
  async run({ match, url, tab }, call) {
    call.waitingFor = NO_ANSWER;
    const watcher = await call.host.transport?.requestTab?.({ kind: 'attach', match, url, tab }, call.signal);
    return { id: watcher?.id, url: watcher?.url };
  },
  text: () => '',
});

export const openBlank = defineHostRequest({
  name: 'host blank-tab',
  summary: 'Opens a blank tab for an address. Gives no id if the person declines',
  examples: [],
  input: { url: text('url', 'The address'), ask: flag("Ask the person, and do not rely on the popup's switch") },
  changesPage: false,
  async run({ url: given, ask }, call) {
    const { transport } = call.host;
    const url = resolveAddress(given, '');
    if (ask) call.waitingFor = NO_ANSWER;
    const watcher = await (ask
      ? transport?.requestTab?.({ kind: 'open', url }, call.signal)
      : transport?.openFirstTab?.(url));
    return { id: watcher?.id };
  },
  text: () => '',
});

export const load = defineHostRequest({
  name: 'host first-page',
  summary: 'Takes that blank tab to its address, which the extension allows once even if the tab is read-only',
  examples: [],
  input: { watcher: text('id', 'The watcher'), url: text('url', 'The address'), ...waitField },
  changesPage: false,
  run: ({ watcher, url, waitUntil }, call) =>
    loadNewTab(TabCall.partOf(call, call.host.watcher(watcher)), resolveAddress(url, ''), undefined, waitUntil),
  text: () => '',
});
