import { beforeEach, describe, expect, test } from 'vitest';
import { galleryTab } from '../../support/gallery.js';

const tab = await galleryTab();

describe('MUI', () => {
  beforeEach(() => tab.open('mui', 'Newsletter'));

  test('fill one segment of a date, then all of it', async () => {
    await tab.out('fill', ...(await tab.ref('spinbutton "Day"')), '15');
    await tab.state('app.date').toBe('2026-12-15');
    await tab.out('fill', '--label', 'Start date', '2027-02-03');
    await tab.state('app.date').toBe('2027-02-03');
    expect(await tab.out('value', '--label', 'Start date')).toBe('02/03/2027');
  });

  test('a day that does not exist leaves the date as it was', async () => {
    expect((await tab.error('fill', ...(await tab.ref('spinbutton "Day"')), '45')).code).toBe('value_refused');
    await tab.state('app.date').toBe('2026-12-31');
  });

  test('pick a date in the calendar', async () => {
    await tab.out('click', '--text', 'Choose date, selected date is Dec 31, 2026');
    await tab.out('click', '--role', 'gridcell', '--text', '9');
    await tab.state('app.date').toBe('2026-12-09');
  });

  test('choose from a select and from a long list', async () => {
    await tab.out('select', '--label', 'Size', 'Large');
    await tab.out('select', '--label', 'City', 'City 150');
    await tab.state('[app.size, app.city]').toEqual(['l', 'City 150']);
    const error = await tab.error('select', '--label', 'City', 'Atlantis', '--timeout', '1s');
    expect([error.code, await tab.page('app.city'), await tab.out('value', '--label', 'City')]).toEqual([
      'no_option',
      'City 150',
      'City 150',
    ]);
  });

  test('set a slider, a switch and a growing textarea', async () => {
    expect(await tab.out('value', '--label', 'Newsletter')).toBe('off');
    await tab.out('fill', '--label', 'Volume', '55');
    await tab.out('check', '--label', 'Newsletter');
    await tab.out('fill', '--label', 'Notes', 'a\nb');
    await tab.state('[app.volume, app.news, app.notes]').toEqual([55, true, 'a\nb']);
  });

  test("a dialog's button wins over its twin behind it", async () => {
    await tab.out('click', '--role', 'button', '--text', 'Save');
    await tab.out('click', '--role', 'button', '--text', 'Save');
    await tab.state('app.saved').toBe(true);
  });
});

describe('Ant Design', () => {
  beforeEach(() => tab.open('antd', 'Next Page'));

  test('each option is listed once, and can be clicked', async () => {
    await tab.out('click', '--role', 'combobox', '--text', 'Fruit');
    await expect
      .poll(async () => (await tab.snapshot()).match(/option "\w+"/g))
      .toEqual(['Apple', 'Pear', 'Plum', 'Quince'].map((name) => `option "${name}"`));
    await tab.out('click', '--role', 'option', '--text', 'Quince');
    await tab.state('app.fruit').toBe('quince');
    expect(await tab.out('value', '--label', 'Fruit')).toBe('Quince');
  });

  test('choose from a virtual list, and several tags', async () => {
    await tab.out('select', '--label', 'City', 'City 150');
    await tab.out('select', '--label', 'Tags', 'Red', 'Blue');
    await tab.out('select', '--label', 'Tags', 'Red');
    await tab.state('[app.city, app.tags]').toEqual(['city 150', ['red', 'blue']]);
  });

  test('enter a date, a number, a switch and a slider', async () => {
    await tab.out('fill', '--label', 'Due', '2027-03-04');
    await tab.out('keydown', 'Enter');
    await tab.out('fill', '--label', 'Count', '7');
    await tab.out('check', '--label', 'Active');
    await tab.out('fill', '--label', 'Level', '30');
    await tab.state('[app.due, app.count, app.active, app.level]').toEqual(['2027-03-04', 7, true, 30]);
  });

  test('sort a table', async () => {
    await tab.out('click', ...(await tab.ref('columnheader "Age"')));
    await tab.state('app.order').toBe('ascend');
    expect((await tab.json('table')).rows).toEqual([
      ['Bob', '25'],
      ['Ada', '36'],
    ]);
  });
});

describe('Radix', () => {
  beforeEach(() => tab.open('radix', 'Rename'));

  test('choose from a long list', async () => {
    await tab.out('select', '--label', 'City', 'City 80');
    await tab.state('app.city').toBe('City 80');
  });

  test('set a slider, and leave it where it was for a value between its steps', async () => {
    await tab.out('fill', '--label', 'Volume', '55');
    await tab.state('app.volume').toEqual([55]);
    expect((await tab.error('fill', '--label', 'Volume', '72')).message).toContain('its old value is back');
    await tab.state('app.volume').toEqual([55]);
  });

  test('check a box and a menu item, and answer a dialog', async () => {
    await tab.out('check', '--label', 'Terms');
    await tab.out('click', '--text', 'View');
    await tab.out('check', '--text', 'Word wrap');
    await tab.out('click', '--role', 'button', '--text', 'Rename');
    await tab.out('click', '--role', 'button', '--text', 'Rename');
    await tab.state('[app.terms, app.wrap, app.renamed]').toEqual([true, true, true]);
  });
});

describe('Bootstrap', () => {
  beforeEach(() => tab.open('bootstrap', 'Rename'));

  test('--diff shows a dialog that fades in', async () => {
    expect(await tab.out('click', '--text', 'Rename', '--diff')).toMatch(/\+ +textbox "New name"/);
    await tab.out('fill', '--label', 'New name', 'notes');
    await tab.out('click', '--text', 'Close');
    await tab.state('app.events').toEqual(['shown.bs.modal', 'hidden.bs.modal']);
  });

  test('use a dropdown', async () => {
    await tab.out('click', '--text', 'Menu');
    await tab.out('click', ...(await tab.ref('link "Archive"')));
    await tab.state('[app.events, location.hash]').toEqual([['shown.bs.dropdown'], '#archive']);
  });

  test('change the tab, and check a toggle button in it', async () => {
    await tab.out('click', ...(await tab.ref('tab "Two"')));
    await tab.out('check', '--label', 'Bold');
    await tab.state('[app.events, bold.checked]').toEqual([['shown.bs.tab'], true]);
  });
});

describe('react-select', () => {
  beforeEach(() => tab.open('react-select', 'Size'));

  test('choose from a long list', async () => {
    await tab.out('select', '--label', 'City', 'City 150');
    await tab.state('app.city').toEqual(['City 150']);
    expect(await tab.out('value', '--label', 'City')).toBe('City 150');
  });

  test('choose several, one of them again', async () => {
    await tab.out('select', '--label', 'Tags', 'Red', 'Blue');
    await tab.out('select', '--label', 'Tags', 'Red');
    await tab.state('app.tags').toEqual(['Red', 'Blue']);
  });

  test('fill one that cannot be searched', async () => {
    await tab.out('fill', '--label', 'Size', 'Large');
    await tab.state('app.size').toEqual(['Large']);
  });
});

describe('flatpickr', () => {
  beforeEach(() => tab.open('flatpickr', 'Arrival'));
  const chosen = (name) => tab.state(`app.${name}.selectedDates[0].toDateString()`);

  test('a read-only field names its picker, which works', async () => {
    expect((await tab.error('fill', '--label', 'Arrival', '2026-12-24', '--timeout', '500ms')).hint).toContain(
      'picker',
    );
    await tab.out('click', '--label', 'Arrival');
    await tab.out('click', '--role', 'clickable', '--text', 'December 24, 2026');
    await chosen('arrival').toBe('Thu Dec 24 2026');
  });

  test('go to another month', async () => {
    await tab.out('click', '--label', 'Arrival');
    await tab.out('select', '--label', 'Month', 'March');
    await tab.out('click', ...(await tab.ref('clickable "March 3, 2026"')));
    await chosen('arrival').toBe('Tue Mar 03 2026');
  });

  test('type a date', async () => {
    await tab.out('fill', '--label', 'Departure', '2027-01-02');
    await tab.out('keydown', 'Enter');
    await chosen('departure').toBe('Sat Jan 02 2027');
  });
});

describe('IMask', () => {
  beforeEach(() => tab.open('imask', 'Expiry'));

  test('type into slots', async () => {
    await tab.out('type', '--label', 'Expiry', '1227');
    await tab.state('app.Expiry.value').toBe('12/27');
  });

  test('fill a phone number and an amount, which the masks format', async () => {
    await tab.out('fill', '--label', 'Phone', '4155550123');
    await tab.out('fill', '--label', 'Amount', '1234.5');
    await tab.state('[app.Phone.value, app.Amount.typedValue]').toEqual(['+1 (415) 555-0123', 1234.5]);
  });

  test('what a mask turns into another number is an error, and the old value comes back', async () => {
    await tab.out('fill', '--label', 'Quantity', '3');
    expect((await tab.error('fill', '--label', 'Quantity', '12.5')).message).toContain('its old value is back');
    expect((await tab.error('type', '--label', 'Quantity', 'abc')).message).toContain('is unchanged');
    await tab.state('app.Quantity.typedValue').toBe(3);
  });
});
