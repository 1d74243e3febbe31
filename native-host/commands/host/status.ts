import { defineHostRequest } from '../../call/define.ts';
import { debugError } from '../../shared/protocol/debug-log.ts';
import { VERSION } from '../../shared/protocol/identity.ts';

const REFRESH_MS = 500;
const internal = { examples: [], changesPage: false, text: (): string => '' };

export const watchers = defineHostRequest({
  ...internal,
  name: 'host watchers',
  summary: 'The watchers of this host',
  async run(_, call) {
    const { transport, watchers: all } = call.host;
    if (transport?.refresh) await call.within(REFRESH_MS, transport.refresh().catch(debugError));
    return { watchers: [...all.values()].map((watcher) => watcher.summary()) };
  },
});

export const ping = defineHostRequest({
  ...internal,
  name: 'host ping',
  summary: 'A round trip to the browser, with the versions on the way',
  run: async (_, { host, signal }) => ({ host: VERSION, source: (await host.transport?.ping(signal))?.version }),
});

export const stop = defineHostRequest({
  ...internal,
  name: 'host stop',
  summary: 'Closes the browser that this host has launched',
  async run(_, { host }) {
    await host.transport?.stop?.();
    return {};
  },
});

export const restart = defineHostRequest({
  ...internal,
  name: 'host restart',
  summary: 'Makes way for the host that has been installed since this one started',
  run(_, { host }) {
    host.transport?.restart?.();
    return {};
  },
});
