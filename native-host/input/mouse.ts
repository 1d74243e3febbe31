import type { Protocol } from 'devtools-protocol';
import type { TabCall } from '../call/tab-call.ts';
import type { Point } from '../injected/input/hit-test.ts';
import { badInput } from '../shared/protocol/errors.ts';
import { Screencast } from '../watcher/screencast.ts';
import { type Button, HeldInput } from './held-input.ts';
import { type Key, modifierBits } from './key-layout.ts';
import { holding } from './keyboard.ts';

export interface Click {
  button?: Button;
  count?: number;
  holdMs?: number;
  modifiers?: Key[];
}

type MouseEvent = Omit<Protocol.Input.DispatchMouseEventRequest, 'x' | 'y'>;

const BUTTON_BITS = { left: 1, right: 2, middle: 4 };
/** What a mouse reports while a button is down. */
const PRESSURE = 0.5;
const STEP_PX = 20;
const STEPS = { least: 8, most: 30 };
const FRAME_MS = 16;
const LATE_FRAME_MS = 60;

/** Moves and turns of the wheel wait for a frame, and a hidden tab soon draws only one a second unless it is filmed. */
function withFrames<T>(call: TabCall, sent: Promise<T>): Promise<T> {
  const timer = setTimeout(() => call.defer(call.watcher.part(Screencast).hold()), LATE_FRAME_MS);
  return sent.finally(() => clearTimeout(timer));
}

function send(call: TabCall, point: Point, event: MouseEvent, down?: Button): Promise<unknown> {
  const held = call.watcher.part(HeldInput);
  held.at = point;
  held.touch();
  const pressed = down && { buttons: BUTTON_BITS[down], force: PRESSURE, button: down };
  const sent = call.send('Input.dispatchMouseEvent', {
    modifiers: modifierBits(held.keys),
    ...point,
    ...pressed,
    ...event,
  });
  return /Moved|Wheel/.test(event.type) ? withFrames(call, sent) : sent;
}

async function sendDrag(call: TabCall, type: 'dragOver' | 'drop', point: Point): Promise<void> {
  const held = call.watcher.part(HeldInput);
  const { drag, keys } = held;
  if (!drag) return;
  held.at = point;
  held.touch();
  const event = { ...point, data: drag.data, modifiers: modifierBits(keys) };
  if (!drag.entered) await call.send('Input.dispatchDragEvent', { type: 'dragEnter', ...event });
  drag.entered = true;
  await call.send('Input.dispatchDragEvent', { type, ...event });
}

export async function moveTo(call: TabCall, point: Point): Promise<void> {
  const { button, drag } = call.watcher.part(HeldInput);
  if (!drag) return void (await send(call, point, { type: 'mouseMoved' }, button));
  // A move of the mouse takes a frame by itself.
  await sendDrag(call, 'dragOver', point);
  await call.sleep(FRAME_MS);
}

/** Goes there in steps. With `bowed`, along a slight curve: a hand never arrives exactly along an element's middle. */
export async function travelTo(call: TabCall, to: Point, bowed = false): Promise<void> {
  const from = call.watcher.part(HeldInput).at;
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const distance = Math.hypot(dx, dy);
  const steps = Math.min(STEPS.most, Math.max(STEPS.least, Math.ceil(distance / STEP_PX)));
  for (let step = 1; step < steps && distance > 0; step++) {
    const share = step / steps;
    const bow = bowed ? (Math.sqrt(Math.sin(Math.PI * share)) * 6) / distance : 0;
    await moveTo(call, { x: from.x + dx * share + Math.abs(dy) * bow, y: from.y + dy * share - Math.abs(dx) * bow });
  }
  await moveTo(call, to);
}

export function requireButtonUp(call: TabCall): void {
  const { button } = call.watcher.part(HeldInput);
  if (button) throw badInput(`the ${button} mouse button is still down`, 'let it go with `tabwire mouse up`');
}

/** The events go out together: Chrome keeps their order, and a lone move would wait for the next frame. */
export function clickAt(
  call: TabCall,
  point: Point,
  { button = 'left', count = 1, holdMs, modifiers: keys = [] }: Click = {},
): Promise<void> {
  requireButtonUp(call);
  const held = call.watcher.part(HeldInput);
  const down = (clickCount: number, modifiers: number): Promise<unknown> =>
    send(call, point, { type: 'mousePressed', clickCount, modifiers }, button);
  const up = (clickCount: number, modifiers: number): Promise<unknown> =>
    send(call, point, { type: 'mouseReleased', button, buttons: 0, clickCount, modifiers });
  const later = (modifiers: number): Promise<unknown>[] => [
    up(1, modifiers),
    ...Array.from({ length: count - 1 }, (_, at) => [down(at + 2, modifiers), up(at + 2, modifiers)]).flat(),
  ];
  const first = (modifiers: number): Promise<unknown>[] => [
    send(call, point, { type: 'mouseMoved', modifiers }),
    down(1, modifiers),
  ];
  if (!holdMs) return holding(call, keys, (modifiers) => [...first(modifiers), ...later(modifiers)]);
  const modifiers = modifierBits([...held.keys, ...keys]);
  held.button = button;
  call.defer(() => held.button && held.letGo());
  return Promise.all(first(modifiers))
    .then(() => call.untimed(call.sleep(holdMs)))
    .then(() => {
      held.button = undefined;
      return Promise.all(later(modifiers));
    })
    .then(() => {});
}

/** Leaves the button down. Chrome would hand an HTML drag to the system, so those are intercepted from here on. */
export async function pressAt(call: TabCall, point: Point, button: Button = 'left'): Promise<void> {
  requireButtonUp(call);
  const moved = send(call, point, { type: 'mouseMoved' });
  call.watcher.part(HeldInput).button = button;
  await Promise.all([
    moved,
    call.send('Input.setInterceptDrags', { enabled: true }),
    send(call, point, { type: 'mousePressed', clickCount: 1 }, button),
  ]);
}

export async function release(call: TabCall): Promise<void> {
  const held = call.watcher.part(HeldInput);
  const { at, button, drag } = held;
  if (!button)
    throw badInput(
      'no mouse button is down',
      'press one with `tabwire mouse down`; a button is let go after 30 idle seconds',
    );
  const sent = drag
    ? sendDrag(call, 'drop', at)
    : send(call, at, { type: 'mouseReleased', button, buttons: 0, clickCount: 1 });
  Object.assign(held, { button: undefined, drag: undefined });
  await sent.finally(() => call.sendToBrowser('Input.setInterceptDrags', { enabled: false }));
}

export function wheelAt(call: TabCall, point: Point, by: Point, keys: Key[]): Promise<void> {
  return holding(call, keys, (modifiers) => [
    send(call, point, { type: 'mouseWheel', deltaX: by.x, deltaY: by.y, modifiers }),
  ]);
}
