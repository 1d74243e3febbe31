import { expect, test } from 'vitest';
import { looksGenerated, pathPattern } from '../../native-host/shared/text/generated-names.ts';

test.each([
  'css-1ifl9ym',
  'Button_root__a1B2c',
  '_row_1x9k2',
  'sc-bdVaJa',
  'kXjQrP',
  ':r1:',
  '_r_4_',
  'rc_select_0',
  'ag-123',
  'jss12',
  '3ad62KJm_x9',
  'V1StGXR8_Z5jdHi6B-myT',
])('%s is generated', (word) => expect(looksGenerated(word)).toBe(true));

test.each([
  'btn-primary',
  'card__title',
  'MuiButton-root',
  'saveButton',
  'col-md-6',
  'oauth2',
  'h1',
  'api',
  'user-settings',
  'v2',
])('%s is not', (word) => expect(looksGenerated(word)).toBe(false));

test('ids in a path become wildcards', () => {
  expect(pathPattern('http://a/orders/17/edit?x=1')).toBe('/orders/*/edit*');
  expect(pathPattern('http://a/interaction/xQmwTzkPrbNvLhsdFgYca')).toBe('/interaction/*');
});
