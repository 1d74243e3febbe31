import { beforeEach, describe, expect, test } from 'vitest';
import { galleryTab } from '../../support/gallery.js';

const tab = await galleryTab();
const column = (rows, at) => rows.map((row) => row[at]);

describe('ag-grid', () => {
  beforeEach(() => tab.open('ag-grid', 'Item 5'));

  test('sort, and read the rows as they are seen', async () => {
    await tab.out('click', ...(await tab.ref('clickable "Price"')));
    await tab.state('app.getColumnState().find((it) => it.sort)?.colId').toBe('price');
    await expect.poll(async () => column((await tab.json('table')).rows, 2).slice(0, 3)).toEqual(['0', '1', '2']);
    const { headers, rows, omitted } = await tab.json('table');
    expect(headers.slice(0, 4)).toEqual(['Id', 'Name', 'Price', 'Paid']);
    expect(rows[1].slice(0, 4)).toEqual(['73', 'Item 73', '1', 'unchecked']);
    expect(rows.length + omitted).toBe(300);
    expect(await tab.snapshot()).toMatch(/"Price" e\d+.* \[sorted ascending\].*\n.*"Item 0".*\n.*"Item 73"/);
  });

  test('filter', async () => {
    await tab.out('click', '--ref', /(e\d+) \(\S*filter/.exec(await tab.snapshot())[1]);
    await tab.out('fill', '--role', 'textbox', '--text', 'Filter Value', 'Item 29');
    await tab.state('app.getDisplayedRowCount()').toBe(11);
  });

  test('edit a cell', async () => {
    await tab.out('click', ...(await tab.ref('gridcell "Item 2"')), '--double');
    await tab.out('fill', '--role', 'textbox', 'Rug');
    await tab.out('keydown', 'Enter');
    await tab.state('app.getRowNode("2").data.name').toBe('Rug');
  });

  test('collect every row and column, and leave the grid where it was', async () => {
    const { headers, rows, omitted } = await tab.json('table', '--scroll');
    expect([headers.length, omitted, rows[299].at(-1)]).toEqual([10, 0, 'f299']);
    expect(column(rows, 0)).toEqual(Array.from({ length: 300 }, (_, id) => String(id)));
    expect(await tab.page('[app.getVerticalPixelRange().top, app.getHorizontalPixelRange().left]')).toEqual([0, 0]);
  });
});

describe('Tabulator', () => {
  beforeEach(() => tab.open('tabulator', 'Item 5'));

  test('sort and filter', async () => {
    expect(await tab.snapshot()).not.toContain('resize');
    await tab.out('click', ...(await tab.ref('columnheader "Price"')));
    await tab.state('app.getSorters()[0]?.field').toBe('price');
    await tab.out('type', '--role', 'searchbox', 'Item 29');
    await tab.state('app.getDataCount("active")').toBe(11);
  });

  test('edit a cell', async () => {
    await tab.out('click', ...(await tab.ref('gridcell "Item 2"')));
    await tab.out('fill', '--role', 'textbox', 'Rug');
    await tab.out('keydown', 'Enter');
    await tab.state('app.getData()[2].name').toBe('Rug');
  });

  test('count and collect rows that have no ARIA indexes', async () => {
    const drawn = await tab.json('table');
    expect(drawn.rows.length + drawn.omitted).toBeCloseTo(300, -1);
    const { rows, omitted } = await tab.json('table', '--scroll');
    expect(column(rows, 0)).toEqual(Array.from({ length: 300 }, (_, id) => `Item ${id}`));
    expect([omitted, rows[0][2], rows[1][2]]).toEqual([0, 'checked', 'unchecked']);
  });
});
