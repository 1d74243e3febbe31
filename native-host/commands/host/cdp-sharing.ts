/** What `serve` needs of a host for its CDP endpoint. */
import { z } from 'zod';
import { defineHostRequest } from '../../call/define.ts';
import {
  ExternalCdpClient,
  ExternalCdpClients,
  type ExternalCdpMessage,
} from '../../cdp-sharing/external-cdp-client.ts';
import { integer, text } from '../../shared/command/fields.ts';
import { readOnlyRefusal } from '../../shared/protocol/consent.ts';
import { TabwireError } from '../../shared/protocol/errors.ts';
import type { CdpRequest, SharedTab } from '../../shared/protocol/relay.ts';

const raw = { examples: [], changesPage: true, verbatim: true, text: (): string => '' };
// The names on the wire say "guest", and stay so: a server and a host may be of different releases.
const who = { watcher: text('id', 'The watcher'), guest: text('key', "The client's key") };

export const targets = defineHostRequest({
  ...raw,
  name: 'host targets',
  summary: 'The tabs that a CDP client may use',
  run: (_, { host }) => ({
    tabs: [...host.watchers.values()].flatMap(
      ({ id, frames: { top }, tab, url, consent, obstacle, openerFrameId }): SharedTab[] =>
        top && !obstacle && !consent.readOnly
          ? [{ watcher: id, targetId: top.id, title: tab.title, url, openerId: openerFrameId }]
          : [],
    ),
  }),
});

export const join = defineHostRequest({
  ...raw,
  name: 'host guest',
  summary: "Streams a client's answers and events, in order, until it leaves or loses the tab",
  input: { ...who, target: text('id', 'The target that the watcher must have') },
  async run({ watcher: id, guest: key, target }, call) {
    const watcher = call.host.watcher(id);
    if (watcher.consent.readOnly) throw readOnlyRefusal('a CDP client can change it');
    if (watcher.frames.top?.id !== target)
      throw new TabwireError('tab_closed', 'that tab has gone', 'list the targets again');
    const client = new ExternalCdpClient(watcher, key, (message) => void call.caller.item({ data: message }));
    call.defer(() => client.leave());
    void call.caller.item({ data: { id: 0 } });
    await call.untimed(
      new Promise<unknown>((resolve) => {
        for (const name of ['interrupted', 'ended'] as const) call.defer(watcher.events.on(name, resolve));
        call.defer(watcher.events.on('consented', () => watcher.consent.readOnly && resolve(undefined)));
      }),
    );
    return {};
  },
  itemText: (_: ExternalCdpMessage) => '',
});

export const send = defineHostRequest({
  ...raw,
  name: 'host guest send',
  summary: "Takes a client's command. The answer comes in its stream",
  input: {
    guest: who.guest,
    id: integer('n', "The command's number"),
    request: z.custom<CdpRequest>().meta({ description: 'The command' }),
  },
  run({ guest: key, id, request }, { host }) {
    const client = [...host.watchers.values()]
      .map((watcher) => watcher.part(ExternalCdpClients).all.get(key))
      .find(Boolean);
    if (!client) throw new TabwireError('tab_closed', 'Session with given id not found.', 'attach to the target again');
    void client.answer(id, request);
    return {};
  },
});
