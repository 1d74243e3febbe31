import type { Protocol } from 'devtools-protocol';
import type { Point } from '../injected/input/hit-test.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { LIMITS } from '../shared/protocol/limits.ts';
import type { Watcher } from '../watcher/watcher.ts';
import type { Key } from './key-layout.ts';

export type Button = 'left' | 'middle' | 'right';

const START: Point = { x: 0, y: 0 };

/** Where the pointer is, and what stays down from one command to the next. Nothing stays down for long. */
export class HeldInput {
  at = START;
  button?: Button;
  keys: Key[] = [];
  /** Set once the page has begun an HTML drag, which from then on takes drag events in place of the mouse's. */
  drag?: { data: Protocol.Input.DragData; entered: boolean };
  private timer?: NodeJS.Timeout;

  constructor(private readonly watcher: Watcher) {
    watcher.cdp.on('Input.dragIntercepted', ({ data }) => {
      if (this.button) this.drag = { data, entered: false };
    });
    watcher.events.on('interrupted', () => this.forget());
    watcher.events.on('ended', () => this.forget());
  }

  /** False until the pointer has been somewhere. A new host does not know where the last one left it. */
  get isPlaced(): boolean {
    return this.at !== START;
  }

  /** Starts the idle time anew. */
  touch(): void {
    clearTimeout(this.timer);
    if (this.button || this.keys.length > 0) this.timer = setTimeout(() => this.letGo(), LIMITS.heldInputMs).unref();
  }

  /** An HTML drag is cancelled, not dropped. */
  async letGo(): Promise<void> {
    const { page } = this.watcher;
    const { at, button, keys } = this;
    this.forget();
    if (!page) return;
    await Promise.all([
      button && page.send('Input.cancelDragging'),
      button && page.send('Input.dispatchMouseEvent', { type: 'mouseReleased', ...at, button, clickCount: 1 }),
      button && page.send('Input.setInterceptDrags', { enabled: false }),
      ...keys.map(({ key, code, keyCode }) =>
        page.send('Input.dispatchKeyEvent', { type: 'keyUp', key, code, windowsVirtualKeyCode: keyCode }),
      ),
    ]).catch(debugError);
  }

  private forget(): void {
    clearTimeout(this.timer);
    Object.assign(this, { button: undefined, drag: undefined, keys: [] });
  }
}
