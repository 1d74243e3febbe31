import { VERSION } from '../../wire/identity.ts';
import { defineHostRequest } from '../define.ts';

const internal = { examples: [], changesPage: false, text: (): string => '' };

export const watchers = defineHostRequest({
  ...internal,
  name: 'host watchers',
  summary: 'The watchers of this host',
  run: (_, { host }) => ({ watchers: [...host.watchers.values()].map((watcher) => watcher.summary()) }),
});

export const ping = defineHostRequest({
  ...internal,
  name: 'host ping',
  summary: 'A round trip to the browser, with the versions on the way',
  run: async (_, { host, signal }) => ({ host: VERSION, source: (await host.source?.ping(signal))?.version }),
});
