/** Tables and forms as data. */

import { describe } from '../dom/describe.ts';
import { nameOf } from '../dom/names.ts';
import { refMark } from '../dom/refs.ts';
import { checkedState, roleOf } from '../dom/roles.ts';
import { closest, descendants, isVisible, parentOf, squeeze } from '../dom/tree.ts';
import { fieldValue } from '../dom/values.ts';
import { TABLES } from '../marks.ts';
import { PageError } from '../page-error.ts';

export interface TableData {
  headers: string[];
  rows: string[][];
}

function cellText(cell: Element): string {
  const field = cell.querySelector('input:not([type=hidden],[type=checkbox],[type=radio]),select,textarea');
  return squeeze((cell as HTMLElement).innerText) || squeeze((field && fieldValue(field, false)) ?? '');
}

export function readTable(start: Element): TableData {
  const table = start.matches(TABLES) ? start : start.querySelector(TABLES);
  if (!table) throw new PageError('wrong_element', `${describe(start)} is not a table, and holds none`, 'name a table');
  const rows =
    table instanceof HTMLTableElement
      ? [...table.rows]
      : descendants(table).filter(
          (row) => roleOf(row) === 'row' && closest(parentOf(row), (it) => it.matches(TABLES)) === table,
        );
  const shown = rows.filter((row) => row.checkVisibility() || isVisible(row));
  const grid: string[][] = shown.map(() => []);
  let headerRows = 0;
  for (const [y, row] of shown.entries()) {
    const all =
      row instanceof HTMLTableRowElement
        ? [...row.cells]
        : descendants(row).filter((cell) => /cell$|header$/.test(roleOf(cell)));
    const cells = all.filter((cell) => cell.checkVisibility());
    if (
      y === headerRows &&
      cells.length > 0 &&
      (row.parentElement?.localName === 'thead' || cells.every((cell) => roleOf(cell) === 'columnheader'))
    )
      headerRows++;
    let x = 0;
    for (const cell of cells) {
      while (grid[y]?.[x] !== undefined) x++;
      const { colSpan = 1, rowSpan = 1 } = cell as HTMLTableCellElement;
      const text = cellText(cell);
      for (const line of grid.slice(y, rowSpan ? y + rowSpan : undefined))
        for (let at = x; at < x + colSpan; at++) line[at] = text;
    }
  }
  const width = grid.reduce((widest, line) => Math.max(widest, line.length), 0);
  const filled = grid.map((line) => Array.from({ length: width }, (_, x) => line[x] ?? ''));
  const headers = Array.from({ length: width }, (_, x) =>
    [...new Set(filled.slice(0, headerRows).map((line) => line[x]))].join(' ').trim(),
  );
  return { headers, rows: filled.slice(headerRows) };
}

export interface FormData {
  /** Null for the fields that are in no form. */
  ref: string | null;
  name: string;
  method?: string;
  action?: string;
  fields: {
    ref: string;
    type: string;
    name: string;
    label: string;
    value: string;
    checked?: boolean | 'mixed';
    required: boolean;
    disabled: boolean;
    options?: string[];
  }[];
}

export function readForms(showValues: boolean): FormData[] {
  const fields = descendants(document).filter((it): it is HTMLInputElement =>
    it.matches('input,select,textarea,button'),
  );
  const forms = [...new Set(fields.map(({ form }) => form))].map((form): FormData => {
    const own = fields.filter(
      (field) => field.form === form && (form || (field.localName !== 'button' && isVisible(field))),
    );
    return {
      ref: form && refMark(form),
      name: form ? squeeze(nameOf(form) || form.getAttribute('name') || form.getAttribute('id') || '') : '',
      method: form ? (form.getAttribute('method') ?? 'get').toLowerCase() : undefined,
      action: form ? new URL(form.getAttribute('action') ?? '', document.baseURI).href : undefined,
      fields: own.map((field) => ({
        ref: refMark(field),
        type: field.type,
        name: field.name,
        label: nameOf(field),
        value: fieldValue(field, showValues) ?? '',
        checked: checkedState(field),
        required: field.required ?? false,
        disabled: field.matches(':disabled'),
        options: field instanceof HTMLSelectElement ? [...field.options].map(({ label }) => label) : undefined,
      })),
    };
  });
  return forms.filter((form) => form.fields.length > 0);
}
