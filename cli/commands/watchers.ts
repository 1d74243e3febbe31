import { browserLabel } from '../../native-host/shared/home/registry.ts';
import { messageOf } from '../../native-host/shared/protocol/errors.ts';
import type { WatcherSummary } from '../../native-host/shared/protocol/socket.ts';
import type { LocalCall } from './local-call.ts';

/** The watchers of every host that answers. */
export async function allWatchers(call: LocalCall): Promise<WatcherSummary[]> {
  const answers = (await call.dispatcher.hosts.live()).map((host) =>
    call.askHost<{ watchers: WatcherSummary[] }>(host, 'host watchers').then(
      ({ watchers }) => watchers,
      (error) => {
        call.warn(`the tabs of ${browserLabel(host.entry)} are missing: ${messageOf(error)}`);
        return [];
      },
    ),
  );
  // "extension" before "extension-2" before "extension-10", without the cost of loading a collator.
  const key = (id: string): string => id.replace(/\d+/g, (digits) => digits.padStart(9, '0'));
  return (await Promise.all(answers)).flat().sort((a, b) => (key(a.id) < key(b.id) ? -1 : 1));
}
