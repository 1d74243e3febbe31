import { debugError } from '../shared/protocol/debug-log.ts';
import type { Apply } from './desired-state.ts';
import type { Watcher } from './watcher.ts';

/** Long enough for a menu that one command opened to be there for the next. */
const LINGER_MS = 5000;
const KEY = 'awake';

const emulateFocus =
  (enabled: boolean): Apply =>
  (session) =>
    session.send('Emulation.setFocusEmulationEnabled', { enabled });

/**
 * A hidden tab draws no frames, so screenshots and input stall. Emulated focus wakes it without bringing it to the
 * front, but also tells the page that it is visible, so it is held only while somebody needs it.
 */
export class FocusEmulation {
  private holders = 0;
  private applied?: Promise<void>;
  private timer?: NodeJS.Timeout;

  constructor(private readonly watcher: Watcher) {}

  hold(): { awake: Promise<void>; release(lingerMs?: number): void } {
    this.holders++;
    clearTimeout(this.timer);
    const { desired } = this.watcher;
    if (!this.applied || !desired.has(KEY)) this.applied = desired.set(KEY, 'frames', emulateFocus(true));
    const release = (lingerMs = LINGER_MS): void => {
      if (--this.holders > 0) return;
      this.timer = setTimeout(() => this.rest().catch(debugError), lingerMs).unref();
    };
    return { awake: this.applied, release };
  }

  /** Ends the lingering now. */
  async rest(): Promise<void> {
    if (this.holders === 0) await this.watcher.desired.unset(KEY, emulateFocus(false));
  }
}
