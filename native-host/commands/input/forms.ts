import { defineCommand } from '../../call/define.ts';
import { actionFields, actionText, onElements } from '../../input/action.ts';
import { select as selectIn } from '../../input/choose.ts';
import { fill as fillField } from '../../input/fill.ts';
import { fillForm, parseFields } from '../../input/fill-form.ts';
import * as gestures from '../../input/gestures.ts';
import { namesElement } from '../../page/elements/element-input.ts';
import { pageIn } from '../../page/elements/page-api.ts';
import { elementWaitField } from '../../page/retry.ts';
import { choice, flag, inFile, list, text } from '../../shared/command/fields.ts';
import { badInput } from '../../shared/protocol/errors.ts';

export const fill = defineCommand({
  name: 'fill',
  aliases: ['dom fill'],
  summary: "Replace a field's value",
  details:
    'Works on every input type, and on textareas, editors, sliders and segmented dates. It checks that the field then holds the value, and otherwise puts the old one back.',
  examples: [
    'fill Email ada@example.com',
    'fill e7 2026-12-31',
    'fill Password --value-stdin',
    `fill --fields '{"Email":"ada@example.com","Terms":true}'`,
  ],
  args: ['value'],
  input: {
    value: text('value', 'The new value', { unless: ['valueStdin', 'valueFile', 'fields'] }).optional(),
    valueStdin: flag('Read the value from stdin, less its last line break; keeps a secret out of the process list'),
    fields: text('json', 'A whole form: an object of targets and their values; - is stdin').optional(),
    valueFile: inFile('Read the value from a file, less its last line break').optional(),
    ...actionFields,
    ...elementWaitField,
  },
  changesPage: true,
  needsElement: true,
  async run(input, call) {
    const given = [input.value, input.fields, input.valueFile, input.valueStdin || undefined].filter(
      (way) => way !== undefined,
    );
    if (given.length !== 1)
      throw badInput('fill needs one value', 'give <value>, --value-stdin, --value-file or --fields');
    if (input.fields !== undefined && namesElement(input))
      throw badInput('--fields names its own fields', 'leave out the element');
    if (input.fields !== undefined)
      return fillForm(call, input, parseFields(input.fields === '-' ? await call.readText('-') : input.fields));
    const value = input.value ?? (await call.readText(input.valueFile ?? '-')).replace(/\r?\n$/, '');
    return onElements(call, input, (attempt) => fillField(attempt, value), { ...gestures.OVERTYPING, fill: value });
  },
  text: actionText('filled'),
});

function toggler(name: 'check' | 'uncheck') {
  return defineCommand({
    name,
    summary: name === 'check' ? 'Turn on a checkbox, a radio button or a switch' : 'Turn off a checkbox or a switch',
    examples: [`${name} 'Remember me'`],
    input: actionFields,
    changesPage: true,
    needsElement: true,
    run: (input, call) => onElements(call, input, (attempt) => gestures.setChecked(attempt, name === 'check')),
    text: actionText(`${name}ed`),
  });
}

export const check = toggler('check');
export const uncheck = toggler('uncheck');

export const select = defineCommand({
  name: 'select',
  summary: 'Choose options of a <select>, a combobox or a listbox',
  details:
    "A library's list is opened, searched and clicked as a person would. Where it takes several options, those that are chosen already stay.",
  examples: ['select Country Portugal', 'select --name tags red blue', 'select --name quantity 2 --by label'],
  args: ['value'],
  input: {
    value: list('value or label', 'The options to choose'),
    by: choice(['label', 'value', 'index'], 'What the words are; an index counts from 0').optional(),
    ...actionFields,
  },
  changesPage: true,
  needsElement: true,
  async run(input, call) {
    let selected: string[] = [];
    const result = await onElements(call, input, async (attempt) => {
      selected = await selectIn(attempt, input.value, input.by);
    });
    return { ...result, selected };
  },
  text: (result) =>
    actionText(`selected ${result.selected.map((value) => JSON.stringify(value)).join(', ')} in`)(result),
});

export const submit = defineCommand({
  name: 'submit',
  summary: 'Submit a form, or the form that a field is in',
  details: 'A form that does not pass its own validation is an error that names the field.',
  examples: [`submit '#login'`],
  input: actionFields,
  changesPage: true,
  needsElement: true,
  run: (input, call) =>
    onElements(call, input, ({ found, effects }) => {
      const page = pageIn(call, found.frame);
      return effects.cause(() => page.submitForm(found.ref).then(() => page.nextTask()));
    }),
  text: actionText('submitted'),
});
