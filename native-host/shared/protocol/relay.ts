/** What the extension and the host say to each other. A message's lane is its tab's id. */
import type { Consent } from './consent.ts';

/** Raised when an older peer could no longer work with this one. */
export const RELAY_PROTOCOL = 1;
/** The lane of messages that concern no single tab. */
export const CONTROL_LANE = 0;

export interface TabInfo {
  title: string;
  url: string;
}

/** `light` leaves Chrome's Network domain off, except while something needs it. */
export type CaptureMode = 'light' | 'full';

export type TimeSpan = [from: number, to: number];

/** What a watcher must not forget when its host dies. The extension keeps it without reading it. */
export interface WatcherMemo {
  nextRef?: number;
  /** The default frame, as `--iframe` would name it. */
  frame?: string;
  /** The terminal opened this tab. */
  opened?: boolean;
  capture?: CaptureMode;
}

export interface CdpRequest {
  method: string;
  params?: object;
  sessionId?: string;
}

/** Why the debugger is off a tab, and what to do about it. */
export interface Obstacle {
  kind?: 'discarded' | 'off_site' | 'handed_over';
  cause: string;
  hint: string;
}

export interface BrowserTab extends TabInfo {
  tab: number;
  active: boolean;
  /** Its watcher, if it is attached. */
  id?: string;
}

/** An attached tab, as the CDP endpoint of `serve` knows it. */
export interface SharedTab extends TabInfo {
  watcher: string;
  targetId: string;
  openerId?: string;
}

/** Among a CDP client's events: a line for `serve` to print, in `params.text`. */
export const WARNING_EVENT = 'Tabwire.warning';

export type TabControl = 'activate' | 'close' | 'reload';

export interface DownloadKey {
  guid: string;
  url: string;
  since: number;
}

/** What the popup shows of a watcher. It asks while it is open. */
export interface WatcherDetails {
  frames: string[];
  selectedFrame?: string;
  /** As chosen. An older host does not say. */
  capture?: CaptureMode;
  /** Settings that change how the page behaves, in words. */
  alterations: string[];
  /** Newest first, without their inputs. */
  recent: { time: number; words: string; failed: boolean }[];
}

/** Which tabs would do. Each part that is given must hold. */
export interface TabQuery {
  /** A part of the address or the title, in any case. */
  match?: string;
  /** A part of the address. */
  url?: string;
  tab?: number;
}

export type PersonRequest =
  { kind: 'ask'; message: string } | ({ kind: 'attach' } & TabQuery) | { kind: 'open'; url: string };

export interface PersonAnswer {
  declined?: boolean;
  /** The tab that the person has allowed. */
  lane?: number;
}

export type EndReason = 'tab_closed' | 'detached' | 'canceled_by_user' | 'stopped' | 'browser_closed';

/** Whether the extension runs the build that is in its folder. One that cannot reload itself does not say. */
export type ExtensionState = 'current' | 'outdated';

export interface HostApi {
  hello(params: {
    protocol: number;
    version: string;
    browser: string;
    profile: string;
    profileName?: string;
    onMac?: boolean;
    extension?: ExtensionState;
  }): {
    protocol: number;
    version: string;
  };
  /** Makes a watcher for the tab, under `id` if that is free, and returns the id that it got. */
  watch(params: { tab: TabInfo; id?: string; memo?: WatcherMemo; opener?: number; consent: Consent }): { id: string };
  rename(params: { id: string }): void;
  profileNamed(params: { name?: string }): void;
  details(params: null): WatcherDetails;
  selectFrame(params: { frame?: string }): void;
  chooseCapture(params: { capture: CaptureMode }): void;
  consented(params: Consent): void;
  updated(params: TabInfo): void;
  /** The debugger is attached: for the first time, or again. The spans are the times when the person had the tab. */
  connected(params: { privateSpans?: TimeSpan[] } | null): void;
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
  control(params: { action: TabControl }): void;
  /** Returns the new tab's lane. */
  openTab(params: { url: string }): number;
  downloadedFile(params: DownloadKey): string;
  listTabs(params: null): BrowserTab[];
  /** Returns the tab's lane. */
  attachTab(params: { tab: number }): number;
  /** Returns when the person has answered. An `ask` goes on its tab's lane. */
  request(params: { id: string; request: PersonRequest }): PersonAnswer;
  withdraw(params: { id: string }): void;
  /** Opens a blank tab without asking, if the popup's switch allows it, and returns its lane. */
  openFirstTab(params: { url: string }): number;
  ping(params: null): { version: string };
}
