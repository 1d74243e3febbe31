import { defineCommand } from '../../call/define.ts';
import { actionFields, actionText, onElements } from '../../input/action.ts';
import { select as selectIn } from '../../input/choose.ts';
import { fill as fillField } from '../../input/fill.ts';
import * as gestures from '../../input/gestures.ts';
import { pageIn } from '../../page/elements/page-api.ts';
import { choice, flag, inFile, list, text } from '../../shared/command/fields.ts';
import { badInput } from '../../shared/protocol/errors.ts';

export const fill = defineCommand({
  name: 'fill',
  aliases: ['dom fill'],
  summary: "Replace a field's value",
  details:
    'Works on every input type, and on textareas, editors, sliders and segmented dates. It checks that the field then holds the value, and otherwise puts the old one back.',
  examples: ['fill --label Email ada@example.com', 'fill --ref e7 2026-12-31', 'fill --label Password --value-stdin'],
  args: ['value'],
  input: {
    value: text('value', 'The new value', { unless: ['valueStdin', 'valueFile'] }).optional(),
    valueStdin: flag('Read the value from stdin, less its last line break; keeps a secret out of the process list'),
    valueFile: inFile('Read the value from a file, less its last line break').optional(),
    ...actionFields,
  },
  changesPage: true,
  async run(input, call) {
    const given = [input.value, input.valueFile, input.valueStdin || undefined].filter((way) => way !== undefined);
    if (given.length !== 1) throw badInput('fill needs one value', 'give <value>, --value-stdin or --value-file');
    const value = input.value ?? (await call.readText(input.valueFile ?? '-')).replace(/\r?\n$/, '');
    return onElements(call, input, (attempt) => fillField(attempt, value), { ...gestures.OVERTYPING, fill: value });
  },
  text: actionText('filled'),
});

function toggler(name: 'check' | 'uncheck') {
  return defineCommand({
    name,
    summary: name === 'check' ? 'Turn on a checkbox, a radio button or a switch' : 'Turn off a checkbox or a switch',
    examples: [`${name} --label 'Remember me'`],
    input: actionFields,
    changesPage: true,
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
  examples: ['select --label Country Portugal', 'select --name tags red blue', 'select --name quantity 2 --by label'],
  args: ['value'],
  input: {
    value: list('value or label', 'The options to choose'),
    by: choice(['label', 'value', 'index'], 'What the words are; an index counts from 0').optional(),
    ...actionFields,
  },
  changesPage: true,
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
  examples: [`submit --selector '#login'`],
  input: actionFields,
  changesPage: true,
  run: (input, call) =>
    onElements(call, input, ({ found, effects }) => {
      const page = pageIn(call, found.frame);
      return effects.cause(() => page.submitForm(found.ref).then(() => page.nextTask()));
    }),
  text: actionText('submitted'),
});
