import { defineCommand } from '../../call/define.ts';
import { HeldInput } from '../../input/held-input.ts';
import { LogCapture } from '../../logs/log-capture.ts';
import { NetworkCapture } from '../../network/network-capture.ts';
import { NetworkDomain } from '../../network/network-domain.ts';
import { text } from '../../shared/command/fields.ts';
import { codeOf } from '../../shared/protocol/errors.ts';
import { formatDuration } from '../../shared/text/duration.ts';
import { columns, plural } from '../../shared/text/layout.ts';

export const status = defineCommand({
  name: 'watcher status',
  aliases: ['watcher ping'],
  summary: "Show a watcher's state and what it holds",
  examples: ['watcher status', 'watcher status app --json'],
  changesPage: false,
  needsNoPage: true,
  run: (_, { watcher }) => ({
    ...watcher.summary(),
    startedAt: watcher.startedAt,
    /** Whether Chrome reports requests just now. */
    networkEvents: watcher.part(NetworkDomain).isOn,
    frames: watcher.frames.within().length,
    workers: [...watcher.sessions.values()].filter((session) => !session.hasDocuments).length,
    logs: { held: watcher.part(LogCapture).entries.size, dropped: watcher.part(LogCapture).entries.dropped },
    requests: {
      held: watcher.part(NetworkCapture).requests.size,
      dropped: watcher.part(NetworkCapture).requests.dropped,
    },
  }),
  text: (result) =>
    columns([
      ['id', result.id],
      ['state', result.cause ? `${result.state}: ${result.cause}` : result.state],
      ['title', result.title],
      ['url', result.url],
      ['browser', `${result.browser}, through ${result.source} (host ${result.pid})`],
      ['age', formatDuration(Date.now() - result.startedAt)],
      ['tracking', `${plural(result.frames, 'frame')}, ${plural(result.workers, 'worker')}`],
      [
        'capture',
        result.capture === 'light' && result.networkEvents
          ? 'light, with network events on for now'
          : (result.capture ?? 'full'),
      ],
      ['logs', `${result.logs.held} held, ${result.logs.dropped} dropped`],
      ['requests', `${result.requests.held} held, ${result.requests.dropped} dropped`],
    ]),
});

export const stop = defineCommand({
  name: 'watcher stop',
  aliases: ['watcher kill', 'watcher detach'],
  summary: 'Detach from a tab and leave it open',
  details: 'A browser that `tabwire start` launched closes with its watcher.',
  examples: ['watcher stop', 'watcher stop app'],
  changesPage: false,
  needsNoPage: true,
  async run(_, call) {
    const { watcher } = call;
    call.survivesClosing = () => true;
    await call.within(500, watcher.part(HeldInput).letGo());
    // A tab that has gone needs no letting go of.
    await watcher.connection.release().catch((error) => codeOf(error) === 'not_attached' || Promise.reject(error));
    call.host.end(watcher, 'stopped');
    return { id: watcher.id };
  },
  text: ({ id }) => `stopped ${id}`,
});

export const rename = defineCommand({
  name: 'watcher rename',
  summary: 'Give a watcher another id',
  examples: ['watcher rename app', 'watcher rename extension-2 admin'],
  args: ['name'],
  input: { name: text('name', 'The new id') },
  changesPage: false,
  needsNoPage: true,
  async run({ name }, { host, watcher }) {
    const previous = watcher.id;
    host.rename(watcher, name);
    await watcher.remember();
    return { id: name, previous };
  },
  text: ({ id, previous }) => `${previous} is now ${id}`,
});
