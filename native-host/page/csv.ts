const NUMBER = /^[+-]?[\d.,\s]+%?$/;

/** A spreadsheet runs a cell that starts like a formula, so page text gets an apostrophe there. Numbers stay numbers. */
function csvCell(text: string): string {
  const safe = /^\s*[=+\-@＝＋－＠]|^[\t\r]/.test(text) && !NUMBER.test(text) ? `'${text}` : text;
  return /[",;\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

export function toCsv(rows: string[][]): string {
  return rows.map((row) => row.map(csvCell).join(',')).join('\n');
}

/** Columns without a heading, or with a repeated one, get their number. */
export function toRecords(headers: string[], rows: string[][]): Record<string, string>[] {
  const keys = headers.map((header, at) =>
    header && headers.indexOf(header) === at ? header : `${header || 'column'} ${at + 1}`,
  );
  return rows.map((row) => Object.fromEntries(keys.map((key, at) => [key, row[at] ?? ''])));
}
