import browser from 'webextension-polyfill';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { HOST_NAME } from '../../native-host/shared/protocol/identity.ts';
import { type Handlers, Peer } from '../../native-host/shared/protocol/peer.ts';
import {
  CONTROL_LANE,
  type ExtensionApi,
  type ExtensionState,
  type HostApi,
  RELAY_PROTOCOL,
} from '../../native-host/shared/protocol/relay.ts';
import type { HostProblem, HostStatus } from '../popup-protocol.ts';
import { readSettings } from '../settings.ts';
import { browserName, profileKey } from './browser-identity.ts';
import { hostProblemOf, versionProblem } from './host-problems.ts';

export type Host = Peer<HostApi, ExtensionApi>;

const HANDSHAKE_MS = 10_000;
const FIRST_RETRY_MS = 100;
const SLOWEST_RETRY_MS = 20_000;

/** Keeps the port to the native host open, and starts the host again when it dies. */
export class HostLink {
  status: HostStatus = { state: 'connecting' };
  /** Set while the host is connected. */
  host?: Host;
  private port?: browser.Runtime.Port;
  private retryMs = FIRST_RETRY_MS;
  private retryTimer?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly handlers: () => Handlers<ExtensionApi>,
    private readonly onChange: () => void,
    /** Runs before each handshake, because an upgrade restarts the host. */
    private readonly update: () => Promise<ExtensionState>,
  ) {}

  require(): Host {
    if (this.host) return this.host;
    throw new TabwireError('host_missing', 'The native host is not connected', 'run `tabwire doctor`');
  }

  async sendProfileName(): Promise<void> {
    const { profileName } = await readSettings();
    this.host?.notify(CONTROL_LANE, 'profileNamed', { name: profileName });
  }

  connect(): void {
    if (this.port) return;
    clearTimeout(this.retryTimer);
    // Set-up writes another name into a throwaway copy of the extension.
    const { native_host: name = HOST_NAME } = browser.runtime.getManifest() as { native_host?: string };
    const port = browser.runtime.connectNative(name);
    this.port = port;
    const host: Host = new Peer((packet) => port.postMessage(packet), this.handlers(), console.warn);
    const drop = (problem: HostProblem): void => {
      if (this.port !== port) return;
      host.close(new TabwireError('host_lost', 'The native host has stopped', 'try again in a moment'));
      port.disconnect();
      this.lost(problem);
    };
    port.onMessage.addListener((packet) => {
      const { launcherError } = (packet ?? {}) as { launcherError?: string };
      if (launcherError) drop(hostProblemOf(launcherError));
      else host.receive(packet);
    });
    port.onDisconnect.addListener(() => drop(hostProblemOf(chrome.runtime.lastError?.message ?? 'It has exited.')));
    this.greet(host).then(
      (problem) => (problem ? drop(problem) : this.established(host)),
      () => drop(hostProblemOf('It does not answer.')),
    );
  }

  private async greet(host: Host): Promise<HostProblem | undefined> {
    const hello = {
      protocol: RELAY_PROTOCOL,
      version: browser.runtime.getManifest().version,
      browser: browserName(),
      profile: await profileKey(),
      profileName: (await readSettings()).profileName,
      onMac: navigator.platform.startsWith('Mac'),
      extension: await this.update(),
    };
    const { protocol, version } = await host.call(CONTROL_LANE, 'hello', hello, AbortSignal.timeout(HANDSHAKE_MS));
    return protocol === RELAY_PROTOCOL ? undefined : versionProblem(version, protocol < RELAY_PROTOCOL);
  }

  private established(host: Host): void {
    this.host = host;
    this.status = { state: 'connected' };
    this.retryMs = FIRST_RETRY_MS;
    this.onChange();
  }

  private lost(problem: HostProblem): void {
    // A host that was working gets one silent restart before the popup raises an alarm.
    this.status = this.host ? { state: 'connecting' } : { state: 'failed', ...problem };
    this.host = undefined;
    this.port = undefined;
    this.retryTimer = setTimeout(() => this.connect(), this.retryMs);
    this.retryMs = Math.min(this.retryMs * 2, SLOWEST_RETRY_MS);
    this.onChange();
  }
}
