import { describe } from '../dom/describe.ts';
import { cellsOf, isHeaderRow, isSpacerRow, missingRows, rowIndexOf, rowsOf } from '../dom/grids.ts';
import { nameOf } from '../dom/names.ts';
import { elementOf } from '../dom/refs.ts';
import { checkedState, roleOf } from '../dom/roles.ts';
import { type Axis, largestScroller, pageScroller, scrollAlong, scrollerAround } from '../dom/scrollers.ts';
import { settle } from '../dom/stability.ts';
import { boxOf, squeeze } from '../dom/tree.ts';
import { fieldValue } from '../dom/values.ts';
import { TABLES } from '../marks.ts';
import { PageError } from '../page-error.ts';
import { nextFrame } from '../timers.ts';

export interface TableData {
  headers: string[];
  rows: string[][];
  /** What the table has and the page has not drawn. */
  missingRows: number;
  missingColumns: number;
}

interface Line {
  cells: string[];
  isHeader: boolean;
}

const TOGGLES = '[type=checkbox],[type=radio],[role=checkbox],[role=switch],[role=radio]';
const STEP_MS = 1000;

function cellText(cell: Element): string {
  const text = squeeze((cell as HTMLElement).innerText);
  if (!cell.firstElementChild) return text;
  const field = cell.querySelector('input:not([type=hidden],[type=checkbox],[type=radio]),select,textarea');
  // The text of a <select> is that of all its options.
  if (field instanceof HTMLSelectElement && text === squeeze(field.innerText))
    return [...field.selectedOptions].map(({ label }) => squeeze(label)).join(', ');
  if (text || roleOf(cell) === 'columnheader') return text;
  const toggle = !field && cell.querySelector(TOGGLES);
  const checked = toggle ? checkedState(toggle) : checkedState(cell);
  if (checked !== undefined) return checked === 'mixed' ? checked : checked ? 'checked' : 'unchecked';
  const picture = cell.querySelector('img,svg,[role=img]');
  return squeeze(field ? (fieldValue(field, false) ?? '') : picture ? nameOf(picture) : '');
}

function tableIn(start: Element): Element {
  const table = start.matches(TABLES) ? start : start.querySelector(TABLES);
  if (table) return table;
  throw new PageError('wrong_element', `${describe(start)} is not a table, and holds none`, 'name a table');
}

/** Gathers cells by their row and column, which need not be their place in the DOM. */
class Sheet {
  private readonly lines = new Map<number, Line>();
  private isIndexed = false;

  constructor(readonly table: Element) {}

  /** Takes in the rows that are drawn now. Rows without an index go by their offset, with `scroller` or in a grid. */
  add(scroller?: Element): void {
    const rows = rowsOf(this.table).filter((row) => !isSpacerRow(row));
    const indexed = rows.every(rowIndexOf);
    const isPlain = this.table instanceof HTMLTableElement && !scroller;
    const lines = rows.map((row, at) => {
      const cells = cellsOf(row);
      const isHeader = isHeaderRow(row, cells);
      const offset = (): number => Math.round(boxOf(row).y + (scroller?.contains(row) ? scroller.scrollTop : 0));
      const key = indexed ? rowIndexOf(row) : isPlain ? at : isHeader && scroller ? at - 1e9 : offset();
      // Offsets are rounded differently from one scroll position to the next.
      const near = indexed || isPlain || isHeader ? key : ([key - 1, key + 1].find((it) => this.lines.has(it)) ?? key);
      const line = this.lines.get(near) ?? { cells: [], isHeader };
      if (cells.length > 0 || isPlain) this.lines.set(near, line);
      return { cells, line };
    });
    const taken = new Map<Line, Set<number>>(lines.map(({ line }) => [line, new Set()]));
    for (const [y, { cells, line }] of lines.entries()) {
      let x = 0;
      for (const cell of cells) {
        const index = Number(cell.getAttribute('aria-colindex'));
        this.isIndexed ||= index > 0;
        if (index > 0) x = index - 1;
        else while (taken.get(line)?.has(x)) x++;
        const { colSpan = Number(cell.getAttribute('aria-colspan')) || 1, rowSpan = 1 } = cell as HTMLTableCellElement;
        const text = cellText(cell);
        for (const below of lines.slice(y, rowSpan ? y + rowSpan : undefined))
          for (let at = x; at < x + colSpan; at++) {
            below.line.cells[at] = text;
            taken.get(below.line)?.add(at);
          }
      }
    }
  }

  data(missing: (drawn: number) => number): TableData {
    const lines = [...this.lines].sort(([a], [b]) => a - b).map(([, line]) => line);
    const width = lines.reduce((widest, { cells }) => Math.max(widest, cells.length), 0);
    const columns = Array.from({ length: width }, (_, x) => x).filter((x) => lines.some(({ cells }) => x in cells));
    const filled = lines.map(({ cells }) => columns.map((x) => cells[x] ?? ''));
    const headerRows = [...lines, { isHeader: false }].findIndex(({ isHeader }) => !isHeader);
    const headers = columns.map((_, x) =>
      [...new Set(filled.slice(0, headerRows).map((line) => line[x]))].join(' ').trim(),
    );
    const total = this.isIndexed ? Number(this.table.getAttribute('aria-colcount')) : 0;
    return {
      headers,
      rows: filled.slice(headerRows),
      missingRows: missing(lines.length),
      missingColumns: Math.max(0, total - columns.length),
    };
  }
}

export function readTable(start: Element): TableData {
  const sheet = new Sheet(tableIn(start));
  sheet.add();
  return sheet.data(() => missingRows(sheet.table));
}

let collecting: { steps: AsyncGenerator<undefined, TableData>; restore(): void } | undefined;

/** Lets the page draw after a scroll. A grid may draw its rows over several frames, or wait for its server. */
async function drawn(table: Element): Promise<void> {
  await nextFrame();
  await settle(30, 500);
  for (let tries = 0; tries < 100 && table.matches('[aria-busy=true],:has([aria-busy=true])'); tries++)
    await settle(50, 100);
}

async function* scrollThrough(sheet: Sheet, down: Element, across?: Element): AsyncGenerator<undefined, TableData> {
  const advance = (scroller: Element | undefined, axis: Axis): boolean =>
    scroller !== undefined &&
    scrollAlong(
      scroller,
      axis,
      axis === 'x'
        ? scroller.scrollLeft + scroller.clientWidth * 0.7
        : scroller.scrollTop + scroller.clientHeight * 0.8,
    );
  scrollAlong(down, 'y', 0);
  do {
    if (across) scrollAlong(across, 'x', 0);
    do {
      await drawn(sheet.table);
      sheet.add(down);
      yield;
    } while (advance(across, 'x'));
  } while (advance(down, 'y'));
  return sheet.data((seen) => Math.max(0, Number(sheet.table.getAttribute('aria-rowcount')) - seen));
}

/** Scrolls through a virtual grid for a while. Returns the table once it is whole, and undefined until then. */
export async function collectRows(ref: number, begin: boolean): Promise<TableData | undefined> {
  if (begin) {
    endCollecting();
    const table = tableIn(elementOf(ref));
    const now = readTable(table);
    if (now.missingRows + now.missingColumns === 0) return now;
    const row = rowsOf(table).at(-1) ?? table;
    const down = scrollerAround(row, 'y') ?? largestScroller(table, 'y') ?? pageScroller();
    const across = now.missingColumns > 0 ? (scrollerAround(row, 'x') ?? largestScroller(table, 'x')) : undefined;
    const [top, left] = [down.scrollTop, across?.scrollLeft ?? 0];
    const restore = (): void => void [scrollAlong(down, 'y', top), across && scrollAlong(across, 'x', left)];
    collecting = { steps: scrollThrough(new Sheet(table), down, across), restore };
  }
  for (const until = performance.now() + STEP_MS; collecting && performance.now() < until; ) {
    const { done, value } = await collecting.steps.next();
    if (!done) continue;
    endCollecting();
    await drawn(elementOf(ref));
    return value;
  }
  return undefined;
}

export function endCollecting(): void {
  collecting?.restore();
  collecting = undefined;
}
