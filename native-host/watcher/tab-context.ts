import type { Emitter } from '../shared/protocol/emitter.ts';
import type { TabwireError } from '../shared/protocol/errors.ts';
import type { CdpRequest, Obstacle } from '../shared/protocol/relay.ts';
import type { DesiredState } from './desired-state.ts';
import type { Frame } from './frame.ts';
import type { CdpEvents, Session } from './session.ts';

export interface TabEvents {
  /** Anything at all may have changed. */
  change: [];
  connected: [];
  consented: [];
  captureChosen: [];
  interrupted: [obstacle: Obstacle];
  sessionEnded: [session: Session];
  navigated: [frame: Frame, newDocument: boolean];
  cdp: [event: CdpRequest, session: Session];
  droppedLogs: [count: number];
  ended: [reason: TabwireError];
}

/** A watcher as the classes that it is built from see it. They cannot import `Watcher`, which imports them. */
export interface TabContext {
  readonly id: string;
  readonly cdp: Emitter<CdpEvents>;
  readonly events: Pick<Emitter<TabEvents>, 'on' | 'emit'>;
  readonly desired: DesiredState;
  changed(): void;
}
