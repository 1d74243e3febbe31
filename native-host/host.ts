import loaders from 'virtual:host-commands';
import { HostCall } from './call/host-call.ts';
import { TabCall } from './call/tab-call.ts';
import type { Invocation } from './shared/command/call.ts';
import type { HostLog } from './shared/home/host-log.ts';
import { readRegistry } from './shared/home/registry.ts';
import type { Consent } from './shared/protocol/consent.ts';
import { TabwireError } from './shared/protocol/errors.ts';
import { checkWatcherId, VERSION } from './shared/protocol/identity.ts';
import type { EndReason, TabInfo, WatcherMemo } from './shared/protocol/relay.ts';
import type { Outcome, Request } from './shared/protocol/socket.ts';
import { unknownWatcher, watcherEnded } from './shared/protocol/watcher-errors.ts';
import { Announcement, type HostIdentity } from './socket/registry-entry.ts';
import { Door } from './socket/socket-server.ts';
import type { Source, TabConnection } from './transports/transport.ts';
import { Watcher } from './watcher/watcher.ts';

export interface WatchOptions {
  tab: TabInfo;
  /** Used if it is free. Otherwise the watcher gets the lowest free id that starts with `prefix`. */
  id?: string;
  prefix: string;
  memo?: WatcherMemo;
  opener?: Watcher;
  consent?: Consent;
}

/** Holds the watchers of one source, and runs commands on them. */
export class Host {
  readonly watchers = new Map<string, Watcher>();
  source?: Source;
  browser = '';
  private door?: Door;
  private announcement?: Announcement;

  constructor(
    readonly home: string,
    readonly kind: 'extension' | 'cdp',
    readonly log: HostLog,
  ) {}

  /** Opens the socket and enters the registry. */
  async open(source: Source, identity: HostIdentity): Promise<void> {
    this.source = source;
    this.browser = identity.browser;
    this.door = await Door.open(this);
    this.announcement = new Announcement(this.home, { ...identity, ...this.door.address, source: this.kind });
    await this.announcement.survey();
    this.log.write(`host ${VERSION} started for ${identity.browser}, on Node ${process.versions.node}`);
  }

  /** Fails the calls in flight and takes no more, but keeps the ids. Answers with whether there were any. */
  suspend(): boolean {
    const watchers = [...this.watchers.values()];
    this.watchers.clear();
    for (const watcher of watchers) watcher.end(watcherEnded(watcher.id, 'browser_closed'));
    this.door?.close();
    return watchers.length > 0;
  }

  /** False once a successor has taken over. */
  isAnnounced(): boolean {
    return readRegistry(this.home).some(({ key }) => key === this.door?.address.key);
  }

  close(): void {
    this.suspend();
    this.announcement?.withdraw();
  }

  watch(connection: TabConnection, { tab, id: wanted, prefix, memo, opener, consent = {} }: WatchOptions): Watcher {
    const announcement = this.announced();
    const id = wanted && announcement.claim(checkWatcherId(wanted)) ? wanted : announcement.claimLowest(prefix);
    const watcher = new Watcher(id, this, connection, tab, memo ?? {});
    watcher.consented(consent);
    this.watchers.set(id, watcher);
    this.log.write(`watcher ${id} started`);
    watcher.openerFrameId = opener?.frames.top?.id;
    opener?.events.emit('opened', watcher);
    return watcher;
  }

  rename(watcher: Watcher, id: string): void {
    if (id === watcher.id) return;
    if (!this.announced().claim(checkWatcherId(id))) throw idTaken(id);
    this.announced().release(watcher.id);
    this.watchers.delete(watcher.id);
    this.watchers.set(id, watcher);
    watcher.id = id;
  }

  end(watcher: Watcher, reason: EndReason): void {
    if (this.watchers.get(watcher.id) !== watcher) return;
    this.watchers.delete(watcher.id);
    this.announced().release(watcher.id, reason);
    this.log.write(`watcher ${watcher.id} ended: ${reason}`);
    watcher.end(watcherEnded(watcher.id, reason));
  }

  async run(
    { command: name, watcher: id }: Pick<Request, 'command' | 'watcher'>,
    rest: Omit<Invocation, 'command'>,
  ): Promise<Outcome> {
    const command = await loaders.get(name)?.();
    if (!command) {
      throw new TabwireError(
        'unknown_command',
        `the native host (${VERSION}) has no command ${JSON.stringify(name.slice(0, 80))}`,
        'if the CLI is newer, run `tabwire extension setup` and reload the extension at chrome://extensions',
      );
    }
    const invocation = { ...rest, command };
    const call = command.scope === 'host' ? new HostCall(invocation, this) : new TabCall(invocation, this.watcher(id));
    return call.execute();
  }

  watcher(id = ''): Watcher {
    const watcher = this.watchers.get(id);
    if (watcher) return watcher;
    const reason = this.announced().endOf(id);
    throw reason ? watcherEnded(id, reason) : unknownWatcher(id, [...this.watchers.keys()]);
  }

  private announced(): Announcement {
    if (this.announcement) return this.announcement;
    throw new TabwireError('protocol_error', 'the host was asked for a watcher before its handshake', 'try again');
  }
}

export function idTaken(id: string): TabwireError {
  return new TabwireError('id_taken', `the id "${id}" belongs to another tab`, 'choose another name');
}
