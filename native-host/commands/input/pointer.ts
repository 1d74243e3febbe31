import { defineCommand } from '../../call/define.ts';
import type { Point } from '../../injected/input/hit-test.ts';
import { actionFields, actionText, onElements, perform } from '../../input/action.ts';
import { deliver, moveIntoFrame, ready } from '../../input/deliver.ts';
import * as gestures from '../../input/gestures.ts';
import { modifierBits, parseModifiers } from '../../input/keyboard.ts';
import { clickAt, dragOn, pressAt } from '../../input/mouse.ts';
import { namesElement } from '../../page/elements/element-input.ts';
import { inViewport } from '../../page/elements/geometry.ts';
import { requireNow } from '../../page/elements/locate.ts';
import { pageIn } from '../../page/elements/page-api.ts';
import { isRef } from '../../page/elements/refs.ts';
import { chooseFrame } from '../../page/frame-choice.ts';
import { retryUntilActionable } from '../../page/retry.ts';
import { choice, duration, flag, numbers, text } from '../../shared/command/fields.ts';
import { TabwireError } from '../../shared/protocol/errors.ts';

export const click = defineCommand({
  name: 'click',
  aliases: ['dom click'],
  summary: 'Click an element, and report what that caused',
  details: 'Waits up to 5s (or `--timeout`) until the element is visible, enabled, still and uncovered.',
  examples: ['click --ref e5', 'click --role button --text Save', `click --selector '#menu' --button right`],
  input: {
    ...actionFields,
    button: choice(['left', 'middle', 'right'], 'The mouse button').optional(),
    double: flag('Click twice'),
    hold: duration('Keep the button down for this long').optional(),
    modifiers: text('list', 'Keys to hold, such as Shift,Control').transform(parseModifiers).optional(),
    pos: numbers<[number, number]>(
      'x,y',
      "From the element's top left corner; without an element, the viewport's",
    ).optional(),
  },
  changesPage: true,
  run(input, call) {
    const { button, double, hold, modifiers = [], pos } = input;
    const offset = pos && { x: pos[0], y: pos[1] };
    const send = (point: Point): Promise<void> =>
      clickAt(call, point, { button, double, holdMs: hold, modifiers: modifierBits(modifiers) });
    const needs = { guard: 'press', offset } as const;
    if (!offset || namesElement(input))
      return onElements(call, input, (attempt) => deliver(attempt, needs, send), needs);
    return perform(call, input, async (effects) => {
      const frame = await (input.iframe === undefined ? call.topFrame() : chooseFrame(call, input.iframe));
      const page = pageIn(call, frame);
      const description = await page.pointTarget(offset);
      const point = await (frame.parentId && !input.force ? moveIntoFrame : inViewport)(
        call,
        frame,
        offset,
        description,
      );
      await effects.cause(() => send(point).then(() => page.nextTask()));
      return [{ description }];
    });
  },
  text: actionText('clicked'),
});

export const hover = defineCommand({
  name: 'hover',
  aliases: ['dom hover'],
  summary: 'Move the pointer onto an element',
  examples: ['hover --text Products'],
  input: actionFields,
  changesPage: true,
  run: (input, call) => onElements(call, input, gestures.hover),
  text: actionText('hovering over'),
});

export const drag = defineCommand({
  name: 'drag',
  summary: 'Drag an element onto another',
  examples: [`drag --ref e4 --to e9`, `drag --text 'Fix login' --to '#done'`],
  input: { ...actionFields, to: text('ref or css', 'Where to drop it') },
  changesPage: true,
  run: (input, call) =>
    onElements(call, input, async (attempt) => {
      const destination = isRef(input.to) ? { ref: input.to } : { selector: input.to, iframe: input.iframe };
      const [found] = await requireNow(call, destination);
      if (!found.visible)
        throw new TabwireError('not_visible', `${found.description} is not visible`, 'open whatever reveals it');
      let from = { x: 0, y: 0 };
      await deliver(attempt, { guard: 'press' }, (point) => {
        from = point;
        return pressAt(call, point);
      });
      // What is being dragged often covers the target, so only its place is asked for.
      const target = async (): Promise<Point> =>
        (await retryUntilActionable(call, (count) => ready({ ...attempt, found, attempt: count, force: true }))).point;
      await attempt.effects.cause(() => dragOn(call, from, target).then(() => pageIn(call, found.frame).nextTask()));
    }),
  text: actionText('dragged'),
});
