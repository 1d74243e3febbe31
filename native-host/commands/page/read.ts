import { defineCommand } from '../../call/define.ts';
import type { TabCall } from '../../call/tab-call.ts';
import { TABLES } from '../../injected/marks.ts';
import type { TableData } from '../../injected/read/table.ts';
import { toCsv, toRecords } from '../../page/csv.ts';
import { wholeTextOf } from '../../page/elements/editor-text.ts';
import { namesElement } from '../../page/elements/element-input.ts';
import { type Found, findIfThere, withEach, withEachOrPage } from '../../page/elements/locate.ts';
import { ifFrameAnswers, pageIn } from '../../page/elements/page-api.ts';
import { Refs } from '../../page/elements/refs.ts';
import { chooseFrame } from '../../page/frame-choice.ts';
import { elementFields, iframeField } from '../../shared/command/element-fields.ts';
import { choice, flag, integer, text } from '../../shared/command/fields.ts';
import { debugError } from '../../shared/protocol/debug-log.ts';
import { badInput } from '../../shared/protocol/errors.ts';
import { capped } from '../../shared/text/capped.ts';
import { columns, indent, lines, plural, shorten } from '../../shared/text/layout.ts';
import type { Frame } from '../../watcher/frame.ts';

const full = flag('Lift the size cap of 50 KB');

export const readText = defineCommand({
  name: 'text',
  aliases: ['get text'],
  summary: 'Print the visible text of the page or of an element',
  examples: ['text --selector h1', 'text --markdown'],
  input: { markdown: flag('As Markdown; for the page, its main content without navigation'), full, ...elementFields },
  changesPage: false,
  async run(input, call) {
    const texts = await withEachOrPage(call, input, async (page, ref) => {
      const [read, parts] = await Promise.all([
        page.textOf(ref, input.markdown ?? false, call.showValues),
        page.partlyDrawnIn(ref),
      ]);
      for (const part of parts)
        call.warn(`the text has only what is drawn of ${part}; try \`tabwire table --scroll\` or \`tabwire value\``);
      return read;
    });
    const shown = capped(call.mask(texts.join(input.markdown ? '\n\n' : '\n')), input.full);
    return { ...shown, texts: input.all && !shown.truncated ? texts : undefined };
  },
  text: (result) => result.text,
});

export const html = defineCommand({
  name: 'html',
  aliases: ['get html'],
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
  aliases: ['get value'],
  summary: 'Print what a field holds',
  details: 'Without an element, the focused one. A checkbox, a switch or a radio button that is off gives `off`.',
  examples: ['value Email'],
  input: elementFields,
  changesPage: false,
  async run(input, call) {
    const states = await withEach(
      call,
      namesElement(input) ? input : { ...input, selector: ':focus' },
      async (page, ref, { frame, description }) => {
        const state = await page.currentValue(ref, call.showValues);
        const whole = state.isEditor ? await wholeTextOf(call, frame, state.ref) : undefined;
        if (whole !== undefined) return { ...state, value: whole, partial: false };
        if (state.partial)
          call.warn(
            `this is only a part of the text: ${description} draws just the lines in view; \`tabwire wheel\` brings others`,
          );
        return state;
      },
    );
    const [first] = states;
    return {
      value: first?.value,
      values: input.all ? states.map((it) => it.value) : undefined,
      checked: first?.checked,
      partial: states.some((it) => it.partial) || undefined,
    };
  },
  text: (result) => (result.values ?? [result.value]).join('\n'),
});

export const attr = defineCommand({
  name: 'attr',
  aliases: ['get attr'],
  summary: "Print an element's attribute",
  details: 'Exits with 1 if the element does not have it.',
  examples: ['attr --role link --text Docs href'],
  args: ['attribute'],
  input: { attribute: text('name', 'The attribute'), ...elementFields },
  changesPage: false,
  needsElement: true,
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
  aliases: ['get count'],
  summary: 'Count the elements that match, without waiting',
  examples: [`count 'tbody > tr'`],
  input: elementFields,
  changesPage: false,
  run: async (input, call) => ({
    count: (await findIfThere(call, namesElement(input) ? input : { ...input, selector: '*' })).length,
  }),
  text: (result) => String(result.count),
});

async function collectTable(call: TabCall, { frame, ref }: Found): Promise<TableData> {
  await call.keepAwake();
  call.defer(() => void pageIn(call.forCleanup(), frame).endCollecting().catch(debugError));
  call.waitingFor = { message: 'the grid has not come to its end', hint: 'allow more time with --timeout' };
  for (let begin = true; ; begin = false) {
    const whole = await pageIn(call, frame).collectRows(ref, begin);
    if (whole) return whole;
  }
}

export const table = defineCommand({
  name: 'table',
  summary: 'Print a table as columns, CSV or JSON',
  details:
    "Without an element, the page's only table. In CSV, a cell that a spreadsheet would run as a formula gets a leading apostrophe.",
  timeoutMs: 120_000,
  examples: ['table', `table '#orders' --format csv`],
  input: {
    format: choice(['text', 'csv', 'json'], 'The form of the output').default('text'),
    limit: integer('n', 'Only the first n rows; 0 is all (default: 200 as text, otherwise all)').optional(),
    scroll: flag('Collect all rows and columns of a virtual grid, then scroll back'),
    ...elementFields,
  },
  changesPage: ({ scroll }) => scroll === true,
  async run(input, call) {
    if (input.scroll && input.all) throw badInput('--scroll takes one table', 'use --nth in place of --all');
    const naming = namesElement(input) ? input : { ...input, selector: TABLES };
    const tables = await withEach(call, naming, (page, ref, found) =>
      input.scroll ? collectTable(call, found) : page.tableOf(ref),
    );
    const all = tables.flatMap(({ rows }) => rows);
    const rows = all.slice(
      0,
      (input.limit ?? (input.format === 'text' && call.invocation.format === 'text' ? 200 : 0)) || undefined,
    );
    const notDrawn = tables.reduce((sum, { missingRows }) => sum + missingRows, 0);
    const omittedColumns = tables[0]?.missingColumns ?? 0;
    const next = input.scroll ? 'the rest may be on other pages of the table' : '--scroll collects the rest';
    if (notDrawn > 0) call.warn(`the page has drawn ${all.length} of ${plural(all.length + notDrawn, 'row')}; ${next}`);
    if (omittedColumns > 0) call.warn(`the page has not drawn ${plural(omittedColumns, 'column')}; ${next}`);
    return {
      headers: tables[0]?.headers ?? [],
      rows,
      omitted: all.length - rows.length + notDrawn,
      notDrawn: notDrawn || undefined,
      omittedColumns: omittedColumns || undefined,
    };
  },
  text({ headers, rows, omitted, notDrawn = 0 }, { format }) {
    const grid = headers.some(Boolean) ? [headers, ...rows] : rows;
    if (format !== 'text') return format === 'csv' ? toCsv(grid) : JSON.stringify(toRecords(headers, rows), null, 2);
    return lines(
      columns(grid.map((row) => row.map((cell) => shorten(cell, 80)))),
      omitted > notDrawn && `… ${plural(omitted - notDrawn, 'more row')} not shown; --limit 0 shows all`,
      notDrawn && `… ${rows.length} of ${plural(rows.length + omitted, 'row')}; the page has not drawn the rest`,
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
            [...(field.checked === false ? ['unchecked'] : []), ...states].join(', '),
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
