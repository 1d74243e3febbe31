import type { BrowserTab, CdpRequest, DownloadKey, TabControl, WatcherMemo } from '../shared/protocol/relay.ts';
import type { Watcher } from '../watcher/watcher.ts';

/**
 * All that a watcher knows of where its CDP comes from. In the other direction, a source calls the watcher's
 * `connected`, `interrupted`, `updated` and `receive`.
 */
export interface TabConnection {
  /** Rejects with the code `cdp_error` when Chrome refuses, and `detached` when the debugger has left. */
  send(request: CdpRequest, signal?: AbortSignal): Promise<unknown>;
  /** Lets go of the tab, which ends the watcher. */
  release(): Promise<void>;
  control(action: TabControl): Promise<void>;
  /** Opens a blank tab in the background, in which the caller will go to `url`. */
  openTab(url: string): Promise<Watcher>;
  /** The path of a finished download. */
  downloadedFile(download: DownloadKey): Promise<string>;
  /** Keeps the watcher's id and memo where they outlive the host. */
  remember(state: { id: string; memo: WatcherMemo }): Promise<void>;
}

/** The browser at the far end of a host. */
export interface Transport {
  /** Whether its profile is temporary, so that no login in it is the user's only one. */
  readonly throwaway?: boolean;
  listTabs?(): Promise<BrowserTab[]>;
  attachTab?(tab: number): Promise<Watcher>;
  /** Brings the tabs' titles up to date. */
  refresh?(): Promise<void>;
  /** Closes a browser that this process has launched. */
  stop?(): Promise<void>;
  /** A real round trip. Returns the version of whatever answered. */
  ping(signal: AbortSignal): Promise<{ version: string }>;
}
