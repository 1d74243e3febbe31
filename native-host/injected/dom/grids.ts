/** The rows and cells of tables and ARIA grids, of which a virtual grid draws only some. */
import { TABLES } from '../marks.ts';
import { roleOf } from './roles.ts';
import { scrollerAround } from './scrollers.ts';
import { boxOf, closest, descendants, isVisible, parentOf } from './tree.ts';

const numberIn = (element: Element, attribute: string): number => Number(element.getAttribute(attribute));

/** Counting from 1; 0 if the page does not say. */
export function rowIndexOf(row: Element): number {
  return (
    numberIn(row, 'aria-rowindex') || (row.firstElementChild ? numberIn(row.firstElementChild, 'aria-rowindex') : 0)
  );
}

export function cellsOf(row: Element): Element[] {
  const all =
    row instanceof HTMLTableRowElement
      ? [...row.cells]
      : descendants(row).filter(
          (cell) =>
            /cell$|^(row|column)header$/.test(roleOf(cell)) && closest(cell, (it) => roleOf(it) === 'row') === row,
        );
  return all.filter((cell) => cell.checkVisibility());
}

export function rowsOf(table: Element): Element[] {
  const rows =
    table instanceof HTMLTableElement
      ? [...table.rows]
      : descendants(table).filter(
          (row) => roleOf(row) === 'row' && closest(parentOf(row), (it) => it.matches(TABLES)) === table,
        );
  return rows.filter((row) => (row.checkVisibility() || isVisible(row)) && row.getAttribute('aria-hidden') !== 'true');
}

export function isHeaderRow(row: Element, cells = cellsOf(row)): boolean {
  const isHeader = (cell: Element): boolean => roleOf(cell) === 'columnheader';
  return cells.length > 0 && (row.parentElement?.localName === 'thead' || cells.every(isHeader));
}

/** An empty row that stands in for the rows that are not drawn. */
export function isSpacerRow(row: Element): boolean {
  return !row.textContent?.trim() && !row.querySelector(':scope > * > *') && boxOf(row).height > 150;
}

/** Goes by the room that a scroller keeps for rows that it has not drawn. */
function estimateMissing(table: Element, rows: Element[]): number {
  const last = rows.findLast((row) => !isSpacerRow(row));
  const scroller = last && scrollerAround(last, 'y');
  const holdsOnlyIt = (): boolean => scroller?.textContent?.trim().length === table.textContent?.trim().length;
  if (!scroller || !(table.contains(scroller) || holdsOnlyIt())) return 0;
  const boxes = rows.filter((row) => scroller.contains(row) && !isSpacerRow(row)).map(boxOf);
  const drawn =
    boxes.reduce((max, box) => Math.max(max, box.bottom), -1e9) -
    boxes.reduce((min, box) => Math.min(min, box.top), 1e9);
  const spare = scroller.scrollHeight - drawn;
  return drawn > 0 && spare > scroller.clientHeight ? Math.round(spare / (drawn / boxes.length)) : 0;
}

/** How many rows the table has beyond `rows`, its drawn ones. */
export function missingRows(table: Element, rows = rowsOf(table)): number {
  const total = numberIn(table, 'aria-rowcount');
  if (total <= 0) return estimateMissing(table, rows);
  // A row may be drawn in parts, one for its pinned columns.
  const drawn = new Set(rows.filter((row) => !isSpacerRow(row)).map((row) => rowIndexOf(row) || row)).size;
  return Math.max(0, total - drawn);
}
