/** What the popup and the service worker say to each other. */

import type { Consent } from '../native-host/shared/protocol/consent.ts';
import type { WireError } from '../native-host/shared/protocol/errors.ts';
import type { WatcherDetails } from '../native-host/shared/protocol/relay.ts';

export const POPUP_PORT = 'popup';

export interface HostProblem {
  title: string;
  advice: string;
  command: string;
}

export type HostStatus = { state: 'connecting' | 'connected' } | ({ state: 'failed' } & HostProblem);

export interface AttachedTab {
  tabId: number;
  watcherId: string;
  /** Why the debugger is off the tab for now. */
  interruption?: string;
  consent: Consent;
  details?: WatcherDetails;
}

/** Pushed to every open popup whenever it changes. */
export interface WorkerState {
  host: HostStatus;
  attached: AttachedTab[];
}

export type PopupRequest =
  | { type: 'attach'; tabId: number }
  | { type: 'detach'; tabId: number }
  | { type: 'selectFrame'; tabId: number; frame?: string }
  | { type: 'detachAll' }
  | { type: 'limit'; tabId: number; readOnly: boolean; stay: boolean; always: boolean }
  | { type: 'rename'; tabId: number; id: string };

export interface PopupReply {
  error?: WireError;
}
