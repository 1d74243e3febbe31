import type { Protocol } from 'devtools-protocol';
import type { TabCall } from '../call/tab-call.ts';
import type { Point } from '../injected/input/hit-test.ts';
import { debugError } from '../shared/protocol/debug-log.ts';

export interface Click {
  button?: 'left' | 'middle' | 'right';
  double?: boolean;
  holdMs?: number;
  modifiers?: number;
}

const BUTTON_BITS = { left: 1, right: 2, middle: 4 };
const DRAG_STEPS = 6;

export function moveTo(call: TabCall, point: Point, more: object = {}): Promise<unknown> {
  return call.send('Input.dispatchMouseEvent', { type: 'mouseMoved', ...point, ...more });
}

/** The events go out together: Chrome keeps their order, and a lone move would wait for the next frame. */
export async function clickAt(
  call: TabCall,
  point: Point,
  { button = 'left', double, holdMs, modifiers }: Click = {},
): Promise<void> {
  const send = (type: 'mousePressed' | 'mouseReleased', clickCount: number): Promise<unknown> =>
    call.send('Input.dispatchMouseEvent', {
      type,
      ...point,
      button,
      buttons: type === 'mousePressed' ? BUTTON_BITS[button] : 0,
      clickCount,
      modifiers,
    });
  const down = Promise.all([moveTo(call, point, { modifiers }), send('mousePressed', 1)]);
  if (holdMs) await down.then(() => call.untimed(call.sleep(holdMs)));
  await Promise.all([
    down,
    send('mouseReleased', 1),
    ...(double ? [send('mousePressed', 2), send('mouseReleased', 2)] : []),
  ]);
}

export function pressAt(call: TabCall, point: Point): Promise<unknown> {
  return Promise.all([
    moveTo(call, point),
    call.send('Input.dispatchMouseEvent', {
      type: 'mousePressed',
      ...point,
      button: 'left',
      buttons: 1,
      clickCount: 1,
    }),
  ]);
}

/** With the button down at `from`, carries on to wherever `target` says, as a mouse drag or as HTML drag and drop. */
export async function dragOn(call: TabCall, from: Point, target: () => Promise<Point>): Promise<void> {
  const { page } = call.watcher;
  let data: Protocol.Input.DragData | undefined;
  let released = false;
  const release = { type: 'mouseReleased', button: 'left', clickCount: 1 } as const;
  call.on('Input.dragIntercepted', (event) => {
    data = event.data;
  });
  call.defer(() => {
    if (!released)
      page
        ?.send('Input.cancelDragging')
        .then(() => page.send('Input.dispatchMouseEvent', { ...release, ...from }))
        .catch(debugError);
    page?.send('Input.setInterceptDrags', { enabled: false }).catch(debugError);
  });
  await call.send('Input.setInterceptDrags', { enabled: true });
  const held = { button: 'left', buttons: 1 };
  // A drag begins only after a few pixels, and must have begun before the page scrolls to the target.
  for (const by of [4, 8]) await moveTo(call, { x: from.x + by, y: from.y + by }, held);
  const to = await target();
  for (let step = 1; step <= DRAG_STEPS && !data; step++) {
    const at = { x: from.x + ((to.x - from.x) * step) / DRAG_STEPS, y: from.y + ((to.y - from.y) * step) / DRAG_STEPS };
    await moveTo(call, at, held);
  }
  if (data)
    for (const type of ['dragEnter', 'dragOver', 'drop'] as const)
      await call.send('Input.dispatchDragEvent', { type, ...to, data });
  else await call.send('Input.dispatchMouseEvent', { ...release, ...to });
  released = true;
}
