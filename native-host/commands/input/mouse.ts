/** The mouse and the keys one step at a time, for what the other commands cannot say. */
import { defineCommand } from '../../call/define.ts';
import { actionFields, actionText, atPoint, onElements, perform } from '../../input/action.ts';
import { ready } from '../../input/deliver.ts';
import { HeldInput } from '../../input/held-input.ts';
import { keyNamed } from '../../input/key-layout.ts';
import { isOnMac, setKey } from '../../input/keyboard.ts';
import { pressAt, release, travelTo } from '../../input/mouse.ts';
import { destinationOf, namesElement } from '../../page/elements/element-input.ts';
import { pageIn } from '../../page/elements/page-api.ts';
import { choice, point, text } from '../../shared/command/fields.ts';
import { badInput, codeOf } from '../../shared/protocol/errors.ts';

const HELD = 'What is held is let go when the watcher ends, and after 30 idle seconds.';
const { settle, diff } = actionFields;

export const move = defineCommand({
  name: 'mouse move',
  summary: 'Move the pointer, in steps, to an element or a point',
  examples: ['mouse move 200,140', 'mouse move e5 --pos 10,10'],
  args: ['to'],
  input: {
    to: text('target or x,y', 'Where to; a point is in the viewport').optional(),
    pos: point('x,y', "From the element's top left corner").optional(),
    ...actionFields,
  },
  changesPage: true,
  run(input, call) {
    if ((input.to === undefined) === !namesElement(input))
      throw badInput('say where to move, in one way', 'give an element, or x,y');
    const destination = input.to === undefined ? { element: input } : destinationOf(input.to, input.iframe);
    if ('point' in destination) return atPoint(call, input, destination.point, (to) => travelTo(call, to));
    // What is being dragged may cover the element.
    const force = input.force ?? call.watcher.part(HeldInput).button !== undefined;
    return onElements(call, { ...input, ...destination.element, force }, async (attempt) => {
      const { point: to } = await ready(attempt, { offset: input.pos, allowDisabled: true });
      await attempt.effects.cause(() => travelTo(call, to, force));
    });
  },
  text: actionText('moved the pointer to'),
});

export const down = defineCommand({
  name: 'mouse down',
  summary: 'Press a mouse button where the pointer is, and hold it',
  details: HELD,
  examples: ['mouse down'],
  input: { button: choice(['left', 'middle', 'right'], 'The mouse button').optional(), settle, diff },
  changesPage: true,
  async run(input, call) {
    const held = call.watcher.part(HeldInput);
    if (!held.isPlaced)
      throw badInput('it is not known where the pointer is', 'put it somewhere with `tabwire mouse move`');
    return atPoint(call, input, held.at, () => pressAt(call, held.at, input.button), true).catch(async (error) => {
      if (codeOf(error) === 'not_delivered') await held.letGo();
      throw error;
    });
  },
  text: actionText('holding the button down on'),
});

export const up = defineCommand({
  name: 'mouse up',
  summary: 'Let go of the mouse button that is held',
  examples: ['mouse up'],
  input: { settle, diff },
  changesPage: true,
  run: (input, call) => atPoint(call, input, call.watcher.part(HeldInput).at, () => release(call)),
  text: actionText('let the button go on'),
});

function keyCommand(direction: 'down' | 'up') {
  return defineCommand({
    name: `key ${direction}`,
    summary: direction === 'down' ? 'Press a key and hold it' : 'Let go of a key that is held',
    details: direction === 'down' ? `Later clicks and keys have it as a modifier. ${HELD}` : undefined,
    examples: [`key ${direction} Shift`],
    args: ['key'],
    input: { key: text('key', 'A character, or a name such as Shift'), settle, diff },
    changesPage: true,
    run(input, call) {
      const key = keyNamed(input.key, isOnMac(call));
      return perform(call, input, async (effects) => {
        const page = pageIn(call, await call.topFrame());
        const description = await page.describeFocus();
        await effects.cause(() => setKey(call, direction, key).then(() => page.nextTask()));
        return [{ description }];
      });
    },
    text: (result, { key }) => actionText(`${direction === 'down' ? 'holding' : 'let go of'} ${key} on`)(result),
  });
}

export const keyDown = keyCommand('down');
export const keyUp = keyCommand('up');
