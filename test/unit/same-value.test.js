import { expect, test } from 'vitest';
import { isSameValue } from '../../native-host/shared/text/same-value.ts';

test.each([
  ['1234.5', '$1,234.50'],
  ['1234.5', '1.234,50 €'],
  ['1234', '1 234 kg'],
  ['-5', '-5.00'],
  ['4155550123', '+1 (415) 555-0123'],
  ['4242424242424242', '4242 4242 4242 4242'],
  ['1/5/2026', '01/05/2026'],
  ['ab12cd', 'AB12 CD'],
  ['', '__/__'],
])('%s may be shown as %s', (wanted, held) => expect(isSameValue(wanted, held)).toBe(true));

test.each([
  ['12.5', '125'],
  ['-5', '5'],
  ['1250', '12.50'],
  ['123456', '1234'],
  ['5', '35'],
  ['new', 'oldnew'],
  ['', 'old'],
  ['!', ''],
])('%s is not %s', (wanted, held) => expect(isSameValue(wanted, held)).toBe(false));
