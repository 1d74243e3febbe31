import { defineHostRequest } from '../../call/define.ts';
import { integer } from '../../shared/command/fields.ts';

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
