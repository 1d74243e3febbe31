/** Helpers for text forms. */
import { truncate } from './surrogates.ts';

export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${count.toLocaleString('en-US')} ${count === 1 ? noun : nouns}`;
}

export function shorten(text: string, maxChars: number): string {
  return text.length > maxChars ? `${truncate(text, maxChars - 1)}…` : text;
}

/** Aligned columns. Cells are put on one line, so page text cannot pass for another row. */
export function columns(rows: (string | number | undefined)[][]): string {
  const cells = rows.map((row) => row.map((cell) => String(cell ?? '').replace(/[\r\n\t]+/g, ' ')));
  const widths: number[] = [];
  for (const row of cells) for (const [at, cell] of row.entries()) widths[at] = Math.max(widths[at] ?? 0, cell.length);
  return cells
    .map((row) =>
      row
        .map((cell, at) => cell.padEnd(widths[at] ?? 0))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

/** Joins the parts that are present. */
export function lines(...parts: (string | false | 0 | null | undefined)[]): string {
  return parts.filter(Boolean).join('\n');
}

export function indent(text: string, prefix = '  '): string {
  return text.replace(/^/gm, prefix);
}

/** Local time of day, as DevTools shows it. */
export function clock(time: number): string {
  const date = new Date(time);
  return `${date.toTimeString().slice(0, 8)}.${String(date.getMilliseconds()).padStart(3, '0')}`;
}

/** A file name that does not collide with an earlier one. */
export function stampedName(prefix: string, extension: string): string {
  return `${prefix}-${new Date()
    .toISOString()
    .replace(/[-:]|Z/g, '')
    .replace(/[T.]/g, '-')}.${extension}`;
}

const CONTROLS = /[^\t\n\r -~\u00a0-\u2029\u202f-\u2065\u206a-\uffff]|\r(?!\n)/g;

/** Page text must not move the cursor, recolour the terminal or reverse what is shown. The result is valid in JSON. */
export function escapeControls(text: string): string {
  return text.replace(CONTROLS, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function shellQuote(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

/** A Markdown code block whose fence is longer than any run of backticks in the text. */
export function fenced(language: string, text: string): string {
  const fence = '`'.repeat(Math.max(2, ...(text.match(/`+/g) ?? []).map(({ length }) => length)) + 1);
  return `${fence}${language}\n${text}\n${fence}`;
}

/** Markdown code within a line, whatever backticks the text has. */
export function codeSpan(text: string): string {
  const ticks = '`'.repeat((text.match(/`+/g) ?? []).reduce((most, { length }) => Math.max(most, length), 0) + 1);
  const pad = /^`|`$/.test(text) ? ' ' : '';
  return `${ticks}${pad}${text.replace(/[\r\n]+/g, ' ')}${pad}${ticks}`;
}

/** Makes text mean itself in Markdown. An underscore inside a word and an ampersand that starts no entity already do. */
export function escapeMarkdown(text: string): string {
  return text
    .replace(/[\\`*[\]<~|]|(?<![\p{L}\d])_|_(?![\p{L}\d])|&(?=#?\w{1,32};|#?\w{0,32}$)|(?<!\S)#(?=#*\s*$)|!$/gu, '\\$&')
    .replace(/^([^\S\n]*)([#>+=-]|:(?=-))/gm, '$1\\$2')
    .replace(/^([^\S\n]*\d*)([.)])(?=\s|$)/gm, (whole, start, mark) =>
      /\d/.test(start) ? `${start}\\${mark}` : whole,
    );
}

/** For HTML and XML, in text and in attributes. */
export function escapeMarkup(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
