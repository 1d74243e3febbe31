import { join } from 'node:path';
import loaders from 'virtual:host-commands';
import { VisitedHosts } from './auth/visited-hosts.ts';
import type { WatcherHost } from './call/host-call.ts';
import { HostCall } from './call/host-call.ts';
import { TabCall } from './call/tab-call.ts';
import { LogCapture } from './logs/log-capture.ts';
import { LightCapture } from './network/light-capture.ts';
import { NetworkCapture } from './network/network-capture.ts';
import { SignInPrompt } from './network/sign-in-prompt.ts';
import type { Invocation } from './shared/command/call.ts';
import { findBrowserOnWindows } from './shared/home/browser-process.ts';
import type { HostLog } from './shared/home/host-log.ts';
import type { HostIdentity } from './shared/home/registry.ts';
import { REGISTRY_FOLDER, readRegistry } from './shared/home/registry.ts';
import { debugError } from './shared/protocol/debug-log.ts';
import { TabwireError } from './shared/protocol/errors.ts';
import { checkWatcherId, VERSION } from './shared/protocol/identity.ts';
import type { EndReason } from './shared/protocol/relay.ts';
import type { Outcome, Request } from './shared/protocol/socket.ts';
import { unknownWatcher, watcherEnded } from './shared/protocol/watcher-errors.ts';
import type { CommandRunner } from './socket/client-connection.ts';
import { RegistryEntry } from './socket/registry-entry.ts';
import { SocketServer } from './socket/socket-server.ts';
import type { TabConnection, Transport, TransportOwner, WatchOptions } from './transports/transport.ts';
import { HiddenDialogs } from './watcher/hidden-dialogs.ts';
import { Watcher } from './watcher/watcher.ts';

/** These listen from the moment of attach. Every other feature starts when a command first uses it. */
const CAPTURES = [LogCapture, NetworkCapture, LightCapture, VisitedHosts, SignInPrompt, HiddenDialogs];

/** Holds the watchers of one transport, and runs commands on them. */
export class Host implements TransportOwner<Watcher>, WatcherHost, CommandRunner {
  readonly watchers = new Map<string, Watcher>();
  transport?: Transport<Watcher>;
  browser = '';
  profileName?: string;
  private server?: SocketServer;
  private registryEntry?: RegistryEntry;

  constructor(
    readonly home: string,
    readonly kind: 'extension' | 'cdp',
    readonly log: HostLog,
  ) {}

  /** Opens the socket and enters the registry. */
  async open(transport: Transport<Watcher>, identity: HostIdentity): Promise<void> {
    this.transport = transport;
    this.browser = identity.browser;
    this.profileName = identity.profileName;
    this.server = await SocketServer.open(this.home, this);
    this.registryEntry = new RegistryEntry(this.home, { ...identity, ...this.server.address, source: this.kind });
    await this.registryEntry.findDeadHosts();
    if (process.platform === 'win32' && this.kind === 'extension')
      findBrowserOnWindows(join(this.home, REGISTRY_FOLDER))
        .then(() => this.isRegistered() && this.registryEntry?.save())
        .catch(debugError);
    this.log.write(`host ${VERSION} started for ${identity.browser}, on Node ${process.versions.node}`);
  }

  /** Fails the calls in flight and takes no more, but keeps the ids. Returns whether there were any. */
  suspend(): boolean {
    const watchers = [...this.watchers.values()];
    this.watchers.clear();
    for (const watcher of watchers) watcher.end(watcherEnded(watcher.id, 'browser_closed'));
    this.server?.close();
    return watchers.length > 0;
  }

  /** False once a successor has taken over. */
  isRegistered(): boolean {
    return readRegistry(this.home).some(({ key }) => key === this.server?.address.key);
  }

  close(): void {
    this.suspend();
    this.registryEntry?.remove();
  }

  watch(
    connection: TabConnection<Watcher>,
    { tab, id: wanted, prefix, memo, opener, consent = {} }: WatchOptions<Watcher>,
  ): Watcher {
    const registryEntry = this.registered();
    const id = wanted && registryEntry.claim(checkWatcherId(wanted)) ? wanted : registryEntry.claimLowest(prefix);
    const watcher = new Watcher(id, this, connection, tab, memo ?? {}, CAPTURES);
    watcher.consented(consent);
    if (opener?.memo.capture && !memo?.capture) watcher.chooseCapture(opener.memo.capture).catch(debugError);
    this.watchers.set(id, watcher);
    this.log.write(`watcher ${id} started`);
    watcher.opener = opener;
    watcher.openerFrameId = opener?.frames.top?.id;
    watcher.cdp.on('Page.javascriptDialogOpening', () => {
      for (const other of this.watchers.values()) if (other !== watcher) other.part(HiddenDialogs).dialogIn(watcher);
    });
    opener?.events.emit('opened', watcher);
    return watcher;
  }

  rename(watcher: Watcher, id: string): void {
    if (id === watcher.id) return;
    if (!this.registered().claim(checkWatcherId(id))) throw idTaken(id);
    this.registered().release(watcher.id);
    this.watchers.delete(watcher.id);
    this.watchers.set(id, watcher);
    watcher.id = id;
  }

  nameProfile(name: string | undefined): void {
    this.profileName = name;
    this.registered().nameProfile(name);
  }

  end(watcher: Watcher, reason: EndReason): void {
    if (this.watchers.get(watcher.id) !== watcher) return;
    this.watchers.delete(watcher.id);
    this.registered().release(watcher.id, reason);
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
    const call =
      command.scope === 'host' ? new HostCall(invocation, this) : new TabCall(invocation, this, this.watcher(id));
    return call.execute();
  }

  watcher(id = ''): Watcher {
    const watcher = this.watchers.get(id);
    if (watcher) return watcher;
    const reason = this.registered().endOf(id);
    throw reason ? watcherEnded(id, reason) : unknownWatcher(id, [...this.watchers.keys()]);
  }

  private registered(): RegistryEntry {
    if (this.registryEntry) return this.registryEntry;
    throw new TabwireError('protocol_error', 'the host was asked for a watcher before its handshake', 'try again');
  }
}

export function idTaken(id: string): TabwireError {
  return new TabwireError('id_taken', `the id "${id}" belongs to another tab`, 'choose another name');
}
