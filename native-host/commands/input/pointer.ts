import { defineCommand } from '../../call/define.ts';
import type { Point } from '../../injected/input/hit-test.ts';
import { actionFields, actionText, atPoint, onElements } from '../../input/action.ts';
import { deliver } from '../../input/deliver.ts';
import { drag as dragElement } from '../../input/drag.ts';
import { hover as hoverOver } from '../../input/gestures.ts';
import { isOnMac, parseModifiers } from '../../input/keyboard.ts';
import { clickAt, moveTo, wheelAt } from '../../input/mouse.ts';
import { destinationOf, namesElement } from '../../page/elements/element-input.ts';
import { pageIn } from '../../page/elements/page-api.ts';
import { chooseFrame } from '../../page/frame-choice.ts';
import { elementWaitField } from '../../page/retry.ts';
import { choice, duration, flag, integer, point, text } from '../../shared/command/fields.ts';
import { badInput } from '../../shared/protocol/errors.ts';
import { lines } from '../../shared/text/layout.ts';
import type { Frame } from '../../watcher/frame.ts';

const modifiers = text('list', 'Keys to hold, such as Shift,Control').optional();
const pos = point('x,y', "From the element's top left corner; without an element, the viewport's").optional();
const WHEEL_EFFECT_MS = 500;

export const click = defineCommand({
  name: 'click',
  aliases: ['dom click'],
  summary: 'Click an element, and report what that caused',
  details: 'Waits up to 5s (or `--wait`, or `--timeout`) until the element is visible, enabled, still and uncovered.',
  examples: ['click e5', 'click Save', 'click --role button --text Save', `click '#menu' --button right`],
  input: {
    ...actionFields,
    button: choice(['left', 'middle', 'right'], 'The mouse button').optional(),
    double: flag('Click twice'),
    count: integer('n', 'Click so many times in a row; 3 selects a paragraph', 1, 10).optional(),
    hold: duration('Keep the button down for this long').optional(),
    modifiers,
    pos,
    ...elementWaitField,
  },
  changesPage: true,
  needsElement: ['pos'],
  run(input, call) {
    const { button, double, count = double ? 2 : 1, hold, pos: offset } = input;
    const keys = parseModifiers(input.modifiers, isOnMac(call));
    const send = (at: Point): Promise<void> => clickAt(call, at, { button, count, holdMs: hold, modifiers: keys });
    const needs = { guard: 'press', offset } as const;
    if (offset && !namesElement(input)) return atPoint(call, input, offset, send, true);
    return onElements(call, input, (attempt) => deliver(attempt, needs, send), needs);
  },
  text: actionText('clicked'),
});

export const hover = defineCommand({
  name: 'hover',
  aliases: ['dom hover'],
  summary: 'Move the pointer onto an element',
  examples: ['hover Products', 'hover --selector canvas --pos 120,40'],
  input: { ...actionFields, pos },
  changesPage: true,
  needsElement: true,
  run(input, call) {
    if (input.pos && !namesElement(input)) return atPoint(call, input, input.pos, (at) => moveTo(call, at));
    return onElements(call, input, (attempt) => hoverOver(attempt, input.pos));
  },
  text: actionText('hovering over'),
});

const unlessMoved = (moved: boolean): string | false => !moved && '  nothing moved, as far as the DOM shows';

export const drag = defineCommand({
  name: 'drag',
  summary: 'Drag an element onto another, to a point or by a distance',
  details: 'The pointer travels in steps. It is an error if nothing in the page changes.',
  examples: ['drag e4 --to e9', `drag 'Fix login' --to Done`, 'drag Map --by -200,0'],
  input: {
    ...actionFields,
    to: text('target or x,y', 'Where to drop it: a target, or a point of the viewport').optional(),
    by: point('dx,dy', 'How far to drag it').optional(),
    pos: point('x,y', "Where to take hold, from the element's top left corner").optional(),
  },
  changesPage: true,
  needsElement: true,
  async run(input, call) {
    const { to, by, iframe } = input;
    if ((to === undefined) === (by === undefined)) throw badInput('drag needs one destination', 'give --to or --by');
    const destination = by ? { by } : destinationOf(to as string, iframe);
    let moved = true;
    const result = await onElements(call, input, async (attempt) => {
      moved = await dragElement(attempt, destination, input.pos);
    });
    return { ...result, moved };
  },
  text: (result) => lines(actionText('dragged')(result), unlessMoved(result.moved)),
});

export const wheel = defineCommand({
  name: 'wheel',
  aliases: ['dom wheel'],
  summary: 'Turn the mouse wheel over an element, or in the middle of the page',
  details: 'For maps, editors and whatever else moves by itself. A positive dy scrolls down, and zooms a map out.',
  examples: ['wheel --label Map --by 0,-300', 'wheel --by 0,600'],
  input: { by: point('dx,dy', 'How far, in pixels'), pos, modifiers, ...actionFields },
  changesPage: true,
  needsElement: true,
  async run(input, call) {
    const keys = parseModifiers(input.modifiers, isOnMac(call));
    let moved = true;
    const turn = async (frame: Frame, at: Point): Promise<void> => {
      const page = pageIn(call, frame);
      await moveTo(call, at);
      await page.notePage(true);
      await wheelAt(call, at, input.by, keys);
      moved = (await page.pageChange(WHEEL_EFFECT_MS)) === 'changed';
    };
    if (namesElement(input)) {
      const needs = { guard: 'move', allowDisabled: true, offset: input.pos } as const;
      const result = await onElements(call, input, (attempt) =>
        deliver(attempt, needs, (at) => turn(attempt.found.frame, at)),
      );
      return { ...result, moved };
    }
    const frame = await chooseFrame(call, input.iframe);
    const result = await atPoint(call, input, input.pos ?? (await pageIn(call, frame).middle()), (at) =>
      turn(frame, at),
    );
    return { ...result, moved };
  },
  text: (result) => lines(actionText('turned the wheel over')(result), unlessMoved(result.moved)),
});

export const dblclick = defineCommand({
  name: 'dblclick',
  summary: 'Click an element twice',
  examples: ['dblclick e5'],
  input: { ...actionFields, modifiers, pos },
  changesPage: true,
  needsElement: ['pos'],
  run: (input, call) => click.run({ ...input, double: true }, call as never),
  text: actionText('double-clicked'),
});
