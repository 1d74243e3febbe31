/** What the extension and the host say to each other. A message's lane is its tab's id. */

/** Raised when an older peer could no longer work with this one. */
export const RELAY_PROTOCOL = 1;
/** The lane of messages that concern no single tab. */
export const CONTROL_LANE = 0;

export interface TabInfo {
  title: string;
  url: string;
}

/** What a watcher must not forget when its host dies. The extension keeps it without reading it. */
export interface WatcherMemo {
  nextRef?: number;
}

export interface CdpRequest {
  method: string;
  params?: object;
  sessionId?: string;
}

/** Why the debugger is off a tab, and what to do about it. */
export interface Obstacle {
  cause: string;
  hint: string;
}

export type EndReason = 'tab_closed' | 'detached' | 'canceled_by_user' | 'stopped' | 'browser_closed';

export interface HostApi {
  hello(params: { protocol: number; version: string; browser: string; profile: string }): {
    protocol: number;
    version: string;
  };
  /** Makes a watcher for the tab, under `id` if that is free, and answers with the id that it got. */
  watch(params: { tab: TabInfo; id?: string; memo?: WatcherMemo; opener?: number }): { id: string };
  rename(params: { id: string }): void;
  updated(params: TabInfo): void;
  /** The debugger is attached: for the first time, or again. */
  connected(params: null): void;
  interrupted(params: Obstacle): void;
  ended(params: { reason: EndReason }): void;
  event(params: CdpRequest): void;
  /** Events that were thrown away because the host was not reading. */
  dropped(params: { logs: number }): void;
}

export interface ExtensionApi {
  cdp(params: CdpRequest): unknown;
  detach(params: null): void;
  remember(params: { id: string; memo: WatcherMemo }): void;
  ping(params: null): { version: string };
}
