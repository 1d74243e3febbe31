import type { HostLog } from '../shared/home/host-log.ts';
import type { HostIdentity } from '../shared/home/registry.ts';
import type { Consent } from '../shared/protocol/consent.ts';
import type {
  BrowserTab,
  CaptureMode,
  CdpRequest,
  DownloadKey,
  EndReason,
  Obstacle,
  PersonRequest,
  TabControl,
  TabInfo,
  TimeSpan,
  WatcherDetails,
  WatcherMemo,
} from '../shared/protocol/relay.ts';

/** What a transport tells a tab, and asks of it. A watcher implements this, so that no transport imports one. */
export interface TabListener {
  readonly id: string;
  readonly memo: WatcherMemo;
  readonly events: { on(name: 'ended', listener: () => void): unknown };
  connected(privateSpans?: TimeSpan[]): void;
  chooseCapture(capture: CaptureMode): Promise<void>;
  interrupted(obstacle: Obstacle): void;
  updated(tab: TabInfo): void;
  consented(consent: Consent): void;
  receive(event: CdpRequest): void;
  /** The transport could not keep up, and left out this many console events. */
  droppedLogs(count: number): void;
  details(): WatcherDetails;
  remember(): Promise<void>;
}

/** All that a watcher knows of where its CDP comes from. */
export interface TabConnection<Tab> {
  /** Rejects with the code `cdp_error` when Chrome refuses, and `detached` when the debugger has left. */
  send(request: CdpRequest, signal?: AbortSignal): Promise<unknown>;
  /** Lets go of the tab, which ends the watcher. */
  release(): Promise<void>;
  control(action: TabControl): Promise<void>;
  /** Opens a blank tab in the background, in which the caller will go to `url`. */
  openTab(url: string): Promise<Tab>;
  /** Hands the tab to the person until they answer or `signal` fires. Resolves with false if they decline. */
  handOver?(message: string, signal: AbortSignal): Promise<boolean>;
  /** The path of a finished download. */
  downloadedFile(download: DownloadKey): Promise<string>;
  /** Keeps the watcher's id and memo where they outlive the host. */
  remember(state: { id: string; memo: WatcherMemo }): Promise<void>;
}

/** The way to one browser: through the extension, or over direct CDP. */
export interface Transport<Tab> {
  /** Whether its profile is temporary, so that no login in it is the user's only one. */
  readonly throwaway?: boolean;
  /** Whether the browser runs on macOS. An older extension does not say. */
  readonly onMac?: boolean;
  listTabs?(): Promise<BrowserTab[]>;
  attachTab?(tab: number): Promise<Tab>;
  /** Opens a blank tab in which the caller will go to `url`, if the popup's switch allows it. */
  openFirstTab?(url: string): Promise<Tab>;
  /** Asks the person for a tab, until they answer or `signal` fires. Resolves with undefined if they decline. */
  requestTab?(request: PersonRequest, signal: AbortSignal): Promise<Tab | undefined>;
  /** Brings the tabs' titles up to date. */
  refresh?(): Promise<void>;
  /** Closes a browser that this process has launched. */
  stop?(): Promise<void>;
  /** Ends this process, for the browser to start the installed host in its place. */
  restart?(): void;
  /** Makes a real round trip, and returns the version of whatever answered. */
  ping(signal: AbortSignal): Promise<{ version: string }>;
}

export interface WatchOptions<Tab> {
  tab: TabInfo;
  /** Used if it is free. Otherwise the watcher gets the lowest free id that starts with `prefix`. */
  id?: string;
  prefix: string;
  memo?: WatcherMemo;
  opener?: Tab;
  consent?: Consent;
}

/** What a transport needs of the host that it serves. */
export interface TransportOwner<Tab> {
  readonly log: HostLog;
  readonly transport?: Transport<Tab>;
  open(transport: Transport<Tab>, identity: HostIdentity): Promise<void>;
  watch(connection: TabConnection<Tab>, options: WatchOptions<Tab>): Tab;
  rename(watcher: Tab, id: string): void;
  nameProfile(name: string | undefined): void;
  end(watcher: Tab, reason: EndReason): void;
  suspend(): boolean;
  isRegistered(): boolean;
}
