/** What the popup and the service worker say to each other. */

import type { Consent } from '../native-host/shared/protocol/consent.ts';
import type { WireError } from '../native-host/shared/protocol/errors.ts';
import type { CaptureMode, PersonRequest, WatcherDetails } from '../native-host/shared/protocol/relay.ts';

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
  /** Whether the person has the tab, for an `ask`. */
  handedOver?: boolean;
  consent: Consent;
  details?: WatcherDetails;
}

/** A request from the terminal that waits for the person. */
export interface WaitingRequest {
  id: string;
  request: PersonRequest;
  /** The tab of an `ask`. */
  tabId?: number;
}

/** The person's answer. `tabId` is the tab that they allow. */
export interface Answer {
  id: string;
  agrees: boolean;
  tabId?: number;
  readOnly?: boolean;
  stay?: boolean;
}

/** Pushed to every open popup whenever it changes. */
export interface WorkerState {
  host: HostStatus;
  attached: AttachedTab[];
  requests: WaitingRequest[];
}

export type PopupRequest =
  | { type: 'attach'; tabId: number }
  | { type: 'detach'; tabId: number }
  | { type: 'selectFrame'; tabId: number; frame?: string }
  | { type: 'chooseCapture'; tabId: number; capture: CaptureMode }
  | { type: 'detachAll' }
  | ({ type: 'answer' } & Answer)
  | { type: 'limit'; tabId: number; readOnly: boolean; stay: boolean; always: boolean }
  | { type: 'rename'; tabId: number; id: string };

export interface PopupReply {
  error?: WireError;
}
