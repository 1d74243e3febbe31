import { randomUUID } from 'node:crypto';
import { browserPid } from '../shared/home/browser-process.ts';
import { isRunning } from '../shared/home/registry.ts';
import { fromBrowserPath } from '../shared/home/wsl-paths.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { messageOf, TabwireError } from '../shared/protocol/errors.ts';
import { encodeFrame, FrameDecoder } from '../shared/protocol/framing.ts';
import { VERSION } from '../shared/protocol/identity.ts';
import { type Handlers, Peer } from '../shared/protocol/peer.ts';
import {
  type BrowserTab,
  CONTROL_LANE,
  type ExtensionApi,
  type HostApi,
  type PersonAnswer,
  type PersonRequest,
  RELAY_PROTOCOL,
} from '../shared/protocol/relay.ts';
import type { TabConnection, TabListener, Transport, TransportOwner } from './transport.ts';

/** Chrome kills a host two seconds after it has closed its port. */
const HANDOVER_MS = 1400;

/** The extension, reached over native messaging. */
export class ExtensionTransport<Watcher extends TabListener> implements Transport<Watcher> {
  onMac?: boolean;
  private readonly peer: Peer<ExtensionApi, HostApi>;
  private readonly decoder: FrameDecoder;
  private readonly watchers = new Map<number, Watcher>();

  constructor(
    private readonly host: TransportOwner<Watcher>,
    write: (bytes: Buffer) => void,
    private readonly exit: (why: string) => void,
  ) {
    const skip = (problem: string): void => host.log.write(`skipped a message from the extension: ${problem}`);
    this.peer = new Peer((packet) => write(encodeFrame(packet)), this.handlers(), skip, setImmediate);
    this.decoder = new FrameDecoder((packet) => this.peer.receive(packet), skip);
  }

  receive(bytes: Buffer): void {
    try {
      this.decoder.push(bytes);
    } catch (error) {
      // The next frame cannot be found. The extension starts a new host, and hands it the tabs.
      this.exit(messageOf(error));
    }
  }

  /** Either the browser is going, or only its worker, whose successor should find this host's ids still reserved. */
  async portClosed(): Promise<void> {
    const browser = browserPid();
    const hadTabs = this.host.suspend();
    for (
      let waited = 0;
      hadTabs && waited < HANDOVER_MS && browserPid() === browser && isRunning(browser) && this.host.isRegistered();
      waited += 50
    ) {
      await new Promise((resolve) => setTimeout(resolve, 50));
    }
    this.exit('the browser closed the port');
  }

  listTabs(): Promise<BrowserTab[]> {
    return this.peer.call(CONTROL_LANE, 'listTabs', null);
  }

  async attachTab(tab: number): Promise<Watcher> {
    return this.watcherOf(await this.peer.call(CONTROL_LANE, 'attachTab', { tab }));
  }

  async openFirstTab(url: string): Promise<Watcher> {
    return this.watcherOf(await this.peer.call(CONTROL_LANE, 'openFirstTab', { url }));
  }

  async requestTab(request: PersonRequest, signal: AbortSignal): Promise<Watcher | undefined> {
    const { lane } = await this.askPerson(CONTROL_LANE, request, signal);
    return lane === undefined ? undefined : this.watcherOf(lane);
  }

  /** Without a farewell, so that the registry keeps this host's ids for its successor. */
  restart(): void {
    this.host.log.write('exiting: another build has been installed');
    setImmediate(() => process.exit(0));
  }

  ping(signal: AbortSignal): Promise<{ version: string }> {
    return this.peer.call(CONTROL_LANE, 'ping', null, signal);
  }

  private async askPerson(lane: number, request: PersonRequest, signal: AbortSignal): Promise<PersonAnswer> {
    const id = randomUUID();
    try {
      return await this.peer.call(lane, 'request', { id, request }, signal);
    } finally {
      // On the same lane, so that it cannot overtake the request.
      if (signal.aborted) this.peer.call(lane, 'withdraw', { id }).catch(debugError);
    }
  }

  private watcherOf(lane: number): Watcher {
    const watcher = this.watchers.get(lane);
    if (watcher) return watcher;
    throw new TabwireError('not_attached', 'that tab has no watcher', 'attach it again');
  }

  private connection(lane: number): TabConnection<Watcher> {
    const { peer } = this;
    return {
      send: (request, signal) => peer.call(lane, 'cdp', request, signal),
      release: () => peer.call(lane, 'detach', null),
      control: (action) => peer.call(lane, 'control', { action }),
      openTab: async (url) => this.watcherOf(await peer.call(lane, 'openTab', { url })),
      handOver: async (message, signal) => !(await this.askPerson(lane, { kind: 'ask', message }, signal)).declined,
      downloadedFile: (download) => peer.call(lane, 'downloadedFile', download).then(fromBrowserPath),
      remember: (state) => peer.call(lane, 'remember', state),
    };
  }

  private handlers(): Handlers<HostApi> {
    const { host, watchers } = this;
    return {
      hello: async ({ protocol, browser, profile, profileName, onMac, extension }) => {
        this.onMac = onMac;
        if (protocol === RELAY_PROTOCOL && !host.transport)
          await host.open(this, { browser, profile, profileName, extension });
        return { protocol: RELAY_PROTOCOL, version: VERSION };
      },
      watch: ({ opener = CONTROL_LANE, ...options }, lane) => {
        const watcher =
          watchers.get(lane) ??
          host.watch(this.connection(lane), { ...options, prefix: 'extension', opener: watchers.get(opener) });
        watchers.set(lane, watcher);
        return { id: watcher.id };
      },
      rename: ({ id }, lane) => host.rename(this.watcherOf(lane), id),
      profileNamed: ({ name }) => host.nameProfile(name),
      details: (_, lane) => this.watcherOf(lane).details(),
      selectFrame: ({ frame }, lane) => {
        this.watcherOf(lane).memo.frame = frame;
        return this.watcherOf(lane).remember();
      },
      chooseCapture: ({ capture }, lane) => this.watcherOf(lane).chooseCapture(capture),
      consented: (consent, lane) => watchers.get(lane)?.consented(consent),
      updated: (tab, lane) => watchers.get(lane)?.updated(tab),
      connected: (params, lane) => watchers.get(lane)?.connected(params?.privateSpans),
      interrupted: (obstacle, lane) => watchers.get(lane)?.interrupted(obstacle),
      ended({ reason }, lane) {
        const watcher = watchers.get(lane);
        watchers.delete(lane);
        if (watcher) host.end(watcher, reason);
      },
      event: (event, lane) => watchers.get(lane)?.receive(event),
      dropped: ({ logs }, lane) => watchers.get(lane)?.droppedLogs(logs),
    };
  }
}
