/** Chrome's Network domain is most of what an attached tab costs. Light capture has it on only while something needs it. */

import type { TabCall } from '../call/tab-call.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { Emitter } from '../shared/protocol/emitter.ts';
import { KiB, LIMITS } from '../shared/protocol/limits.ts';
import { SHARED } from '../watcher/desired-state.ts';
import type { Session } from '../watcher/session.ts';
import type { Watcher } from '../watcher/watcher.ts';

const BODY_BUDGET = { maxTotalBufferSize: LIMITS.bodyBufferBytes, maxResourceBufferSize: LIMITS.bodyBytes };
/** Chrome heeds these settings only while the domain is on. */
const NETWORK_SETTINGS = [SHARED.mocks, SHARED.connection, SHARED.userAgent, SHARED.bypass];
/** A blocked page does not answer, but it takes its messages in order. */
const ANSWER_MS = 1000;

export const FULL_CAPTURE = '`tabwire watcher config --capture full`';

function enable(session: Session): Promise<unknown> {
  return Promise.all([
    session.send('Network.enable', { ...BODY_BUDGET, maxPostDataSize: 64 * KiB }),
    // Keeps bodies across navigations. Older Chromes lack it.
    session.id ?? session.send('Network.configureDurableMessages', BODY_BUDGET).catch(debugError),
  ]);
}

export class NetworkDomain {
  readonly events = new Emitter<{ off: [] }>();
  isOn = false;
  /** When it last came on. Nothing is known of a request that began earlier. */
  onSince = 0;
  /** Fulfilled when the page has taken the last switch. */
  ready: Promise<unknown> = Promise.resolve();
  private holds = 0;
  private rawHold?: () => void;

  constructor(private readonly watcher: Watcher) {
    const { desired, events } = watcher;
    void desired.set('network', 'all', async (session) => this.isOn && enable(session));
    desired.events.on('change', () => this.update());
    events.on('consented', () => this.update());
    events.on('captureChosen', () => this.holdForRawCdp(false));
    events.on('connected', () => this.holdForRawCdp(false));
    this.update();
  }

  /** Keeps the domain on until the result is called. */
  hold(): () => void {
    let isHeld = true;
    this.holds++;
    this.update();
    return () => {
      if (isHeld) this.holds--;
      isHeld = false;
      this.update();
    };
  }

  /** What the `cdp` command has set lasts beyond its run. */
  holdForRawCdp(on: boolean): void {
    const release = this.rawHold;
    this.rawHold = on ? this.hold() : undefined;
    release?.();
    this.update();
  }

  private update(): void {
    const { capture, desired, sessions, page } = this.watcher;
    const on = capture === 'full' || this.holds > 0 || NETWORK_SETTINGS.some((key) => desired.has(key));
    if (on === this.isOn) return;
    this.isOn = on;
    if (on) this.onSince = Date.now();
    for (const session of sessions.values()) {
      const answer = (on ? enable(session) : session.send('Network.disable')).catch(debugError);
      if (session === page) this.ready = answer;
    }
    if (!on) this.events.emit('off');
  }
}

/** Has requests captured in full until the call ends. */
export async function holdNetwork(call: TabCall): Promise<void> {
  const domain = call.watcher.part(NetworkDomain);
  call.defer(domain.hold());
  if (call.watcher.capture === 'light') await call.within(ANSWER_MS, domain.ready);
}
