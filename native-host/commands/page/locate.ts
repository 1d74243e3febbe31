import { defineCommand } from '../../call/define.ts';
import type { TabCall } from '../../call/tab-call.ts';
import { type ActionResult, actionText, onElements } from '../../input/action.ts';
import type { Attempt } from '../../input/deliver.ts';
import { fill } from '../../input/fill.ts';
import { click, focus, hover } from '../../input/gestures.ts';
import { withEach } from '../../page/elements/locate.ts';
import { Refs } from '../../page/elements/refs.ts';
import type { InputOf } from '../../shared/command/command.ts';
import type { ElementInput } from '../../shared/command/element-fields.ts';
import { iframeField } from '../../shared/command/element-fields.ts';
import { choice, flag, integer, text } from '../../shared/command/fields.ts';
import { badInput } from '../../shared/protocol/errors.ts';

const VERBS = { click: 'clicked', fill: 'filled', hover: 'hovering over', focus: 'focused' };

const options = {
  exact: flag('Match the whole text, in the same case'),
  all: flag('Every match'),
  nth: integer('n', 'Which of several matches, counting from 0').optional(),
  action: choice(['click', 'fill', 'hover', 'focus'], 'Do this to it').optional(),
  value: text('value', 'The value for --action fill').optional(),
  ...iframeField,
};
type Options = InputOf<typeof options>;

async function locate(
  call: TabCall,
  { action, value, exact, all, nth, iframe }: Options,
  naming: ElementInput,
): Promise<ActionResult> {
  const input = { exact, all, nth, iframe, ...naming };
  if ((action === 'fill') !== (value !== undefined))
    throw badInput('--action fill and --value go together', 'give both, or neither');
  if (action)
    return onElements(
      call,
      input,
      action === 'fill' ? (attempt: Attempt) => fill(attempt, value ?? '') : { click, hover, focus }[action],
    );
  const elements = await withEach(call, input, async (page, ref, found) => ({
    ref: call.watcher.part(Refs).name(found.frame, ref),
    description: found.description ?? (await page.describeRef(ref)),
    visible: found.visible,
  }));
  return { elements };
}

const shared = {
  changesPage: ({ action }: Options): boolean => action !== undefined,
  text: (result: ActionResult, { action }: Options): string => actionText(action ? VERBS[action] : '')(result),
};

export const byRole = defineCommand({
  ...shared,
  name: 'locate role',
  summary: 'Find an element by its role and accessible name',
  examples: ['locate role button --name Save', 'locate role link --all'],
  args: ['role'],
  input: { role: text('role', 'Its ARIA role'), name: text('text', 'Its accessible name').optional(), ...options },
  run: (input, call) => locate(call, input, { role: input.role, text: input.name }),
});

export const byText = defineCommand({
  ...shared,
  name: 'locate text',
  summary: 'Find an element by its text',
  examples: [`locate text 'Sign in' --action click`],
  args: ['text'],
  input: { text: text('text', 'Its text, or /regex/flags'), ...options },
  run: (input, call) => locate(call, input, { text: input.text }),
});

export const byLabel = defineCommand({
  ...shared,
  name: 'locate label',
  summary: 'Find a field by its label',
  examples: ['locate label Email --action fill --value ada@example.com'],
  args: ['text'],
  input: { text: text('text', 'The text of its label, or /regex/flags'), ...options },
  run: (input, call) => locate(call, input, { label: input.text }),
});
