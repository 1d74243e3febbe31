import { defineCommand } from '../../call/define.ts';
import { TABLES } from '../../injected/marks.ts';
import { toCsv, toRecords } from '../../page/csv.ts';
import { namesElement } from '../../page/elements/element-input.ts';
import { findIfThere, withEach, withEachOrPage } from '../../page/elements/locate.ts';
import { ifFrameAnswers, pageIn } from '../../page/elements/page-api.ts';
import { Refs } from '../../page/elements/refs.ts';
import { chooseFrame } from '../../page/frame-choice.ts';
import { elementFields, iframeField } from '../../shared/command/element-fields.ts';
import { choice, flag, integer, text } from '../../shared/command/fields.ts';
import { capped } from '../../shared/text/capped.ts';
import { columns, indent, lines, plural, shorten } from '../../shared/text/layout.ts';
import type { Frame } from '../../watcher/frame.ts';

const full = flag('Lift the size cap of 50 KB');

export const readText = defineCommand({
  name: 'text',
  summary: 'Print the visible text of the page or of an element',
  examples: ['text --selector h1', 'text --markdown'],
  input: { markdown: flag('As Markdown; for the page, its main content without navigation'), full, ...elementFields },
  changesPage: false,
  async run(input, call) {
    const texts = await withEachOrPage(call, input, (page, ref) =>
      page.textOf(ref, input.markdown ?? false, call.showValues),
    );
    const shown = capped(call.mask(texts.join(input.markdown ? '\n\n' : '\n')), input.full);
    return { ...shown, texts: input.all && !shown.truncated ? texts : undefined };
  },
  text: (result) => result.text,
});

export const html = defineCommand({
  name: 'html',
  summary: 'Print the HTML of the page or of an element',
  examples: ['html --selector form'],
  input: { full, ...elementFields },
  changesPage: false,
  async run(input, call) {
    const { text: markup, truncated } = capped(
      (await withEachOrPage(call, input, (page, ref) => page.htmlOf(ref, call.showValues))).join('\n'),
      input.full,
    );
    return { html: markup, truncated };
  },
  text: (result) => result.html,
});

export const value = defineCommand({
  name: 'value',
  summary: 'Print what a field holds',
  details: 'Without an element, the focused one.',
  examples: ['value --label Email'],
  input: elementFields,
  changesPage: false,
  async run(input, call) {
    const values = await withEach(call, namesElement(input) ? input : { ...input, selector: ':focus' }, (page, ref) =>
      page.currentValue(ref, call.showValues),
    );
    return { value: values[0], values: input.all ? values : undefined };
  },
  text: (result) => (result.values ?? [result.value]).join('\n'),
});

export const attr = defineCommand({
  name: 'attr',
  summary: "Print an element's attribute",
  details: 'Exits with 1 if the element does not have it.',
  examples: ['attr --role link --text Docs href'],
  args: ['attribute'],
  input: { attribute: text('name', 'The attribute'), ...elementFields },
  changesPage: false,
  async run(input, call) {
    const values = await withEach(call, input, (page, ref) => page.attributeOf(ref, input.attribute, call.showValues));
    return { value: values[0] ?? null, values: input.all ? values : undefined };
  },
  text: (result) => (result.values ?? [result.value]).join('\n'),
  failure: (result, { attribute }) =>
    (result.values ?? [result.value]).every((it) => it === null)
      ? { message: `the element has no attribute "${attribute}"`, hint: '`tabwire dom info` lists those that it has' }
      : undefined,
});

export const count = defineCommand({
  name: 'count',
  summary: 'Count the elements that match, without waiting',
  examples: [`count --selector 'tbody tr'`],
  input: elementFields,
  changesPage: false,
  run: async (input, call) => ({
    count: (await findIfThere(call, namesElement(input) ? input : { ...input, selector: '*' })).length,
  }),
  text: (result) => String(result.count),
});

export const table = defineCommand({
  name: 'table',
  summary: 'Print a table as columns, CSV or JSON',
  details:
    "Without an element, the page's only table. In CSV, a cell that a spreadsheet would run as a formula gets a leading apostrophe.",
  examples: ['table', `table --selector '#orders' --format csv`],
  input: {
    format: choice(['text', 'csv', 'json'], 'The form of the output').default('text'),
    limit: integer('n', 'Only the first n rows; 0 is all (default: 200 as text, otherwise all)').optional(),
    ...elementFields,
  },
  changesPage: false,
  async run(input, call) {
    const naming = namesElement(input) ? input : { ...input, selector: TABLES };
    const tables = await withEach(call, naming, (page, ref) => page.tableOf(ref));
    const all = tables.flatMap(({ rows }) => rows);
    const rows = all.slice(
      0,
      (input.limit ?? (input.format === 'text' && call.invocation.format === 'text' ? 200 : 0)) || undefined,
    );
    return { headers: tables[0]?.headers ?? [], rows, omitted: all.length - rows.length };
  },
  text({ headers, rows, omitted }, { format }) {
    const grid = headers.some(Boolean) ? [headers, ...rows] : rows;
    if (format !== 'text') return format === 'csv' ? toCsv(grid) : JSON.stringify(toRecords(headers, rows), null, 2);
    return lines(
      columns(grid.map((row) => row.map((cell) => shorten(cell, 80)))),
      omitted && `… ${plural(omitted, 'more row')} not shown; --limit 0 shows all`,
    );
  },
});

export const forms = defineCommand({
  name: 'forms',
  summary: 'List the forms and their fields, with refs',
  examples: ['forms'],
  input: iframeField,
  changesPage: false,
  async run({ iframe }, call) {
    const refs = call.watcher.part(Refs);
    const formsOf = async (frame: Frame) =>
      (await pageIn(call, frame).readForms(call.showValues)).map((form) => ({
        ...form,
        ref: form.ref && refs.publish(frame, form.ref),
        fields: form.fields.map((field) => ({ ...field, ref: refs.publish(frame, field.ref) })),
      }));
    const frames = call.watcher.frames.within(await chooseFrame(call, iframe));
    const found = await Promise.all(
      frames.map((frame, at) => (at === 0 ? formsOf(frame) : ifFrameAnswers(call, formsOf(frame)))),
    );
    return { forms: found.flatMap((inFrame) => inFrame ?? []) };
  },
  text: (result) =>
    result.forms
      .map(({ ref, name, method, action, fields }) => {
        const rows = fields.map((field) => {
          const states = (['checked', 'required', 'disabled'] as const).filter((state) => field[state]);
          return [
            field.ref,
            field.type,
            field.name,
            shorten(field.label, 50),
            field.value && `= ${JSON.stringify(shorten(field.value, 60))}`,
            states.join(', '),
          ];
        });
        return lines(
          ref
            ? `form ${name && `${JSON.stringify(name)} `}${ref} ${method?.toUpperCase()} ${action}`
            : 'outside any form',
          indent(columns(rows)),
        );
      })
      .join('\n') || 'the page has no fields',
});
