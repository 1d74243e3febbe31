import { expect, test } from 'vitest';
import { maskBody, maskHeader, maskSource, maskText } from '../../native-host/shared/text/masking/masking.ts';
import { refuseMaskedAddress, refuseMaskedFields } from '../../native-host/shared/text/masking/refuse-mask.ts';
import { harmless, secret } from '../support/masking-table.js';

/** As a command does it: every result goes through `maskText` last. */
function mask(kind, text) {
  if (kind === 'url') return maskText(text);
  if (kind !== 'header') return maskText(maskBody(text));
  const [, name, value] = /^(.*?): (.*)/.exec(text);
  return `${name}: ${maskText(maskHeader(name, value))}`;
}
const flat = (table) => Object.entries(table).flatMap(([kind, rows]) => rows.map((row) => [kind, row]));

test.each(flat(secret))('hides the secret of the %s %j', (kind, row) => {
  const masked = mask(kind, row.replace(/[«»]/g, ''));
  expect(masked).toContain('***');
  for (const [, value] of row.matchAll(/«(.*?)»/g)) expect(masked).not.toContain(value.slice(-8));
});

test.each(flat(harmless))('leaves the %s %j', (kind, row) => {
  expect(mask(kind, row)).toBe(row);
});

test.each([
  ['a={token:"abc9",n:1};b.password=`x y`', 'a={token:"***",n:1};b.password=`***`'],
  ['JSON.parse("{\\"apiKey\\":\\"abc9\\"}")', 'JSON.parse("{\\"apiKey\\":\\"***\\"}")'],
  ['get("/x?token=abc9&a=1")', 'get("/x?token=***&a=1")'],
  ['//# sourceMappingURL=data:application/json;base64,e30=', '//# sourceMappingURL=data:application/json;base64,***'],
  ['get("/x?token="+t+"&a=1");c?token=b:d;if(token=="x")f("token","y")'],
  ['t={password:"Enter your password",TOKEN:"token"}'],
])('the source %s', (source, masked = source) => {
  expect(maskSource(source)).toBe(masked);
});

test('masks are refused only in place of a secret', () => {
  for (const text of ['/x?token=***', '/x?key=%2A%2A%2A&a', '{"password": "***"}', 'http://a:***@b/'])
    expect(() => refuseMaskedFields(text)).toThrow(/is a mask/);
  for (const text of ['/x?q=***', '{"rating":"***"}', 'password=****']) refuseMaskedFields(text);
});

test('an address is refused with a mask anywhere, unless the stars are escaped', () => {
  for (const text of ['/x?t=***', '/verify/***/a', '/x?next=%2Fa%3Ft%3D***'])
    expect(() => refuseMaskedAddress(text)).toThrow(/is a mask/);
  for (const text of ['/x?q=%2A%2A%2A', '/x?q=a***b']) refuseMaskedAddress(text);
});

// A pattern that goes back over its input would not finish a megabyte.
const UNITS = String.raw`a ?a= ?a=%25 token: token=" a:' token:\" " \" "value": <a> eyJaaaaaaaa eyJ- :// ) ?a=) cookie= = 1`;
test.each([...UNITS.split(' '), ' ', '; name="a"\n\n', 'Bearer ', 'Basic ', '--token ', '-u ', '\n'])(
  'a secret is masked in front of a megabyte of %j',
  (unit) => {
    const text = `{"token":"abc9"} @ ${unit.repeat(1e6 / unit.length)}`;
    for (const masked of [maskSource(text), maskBody(text)]) expect(masked.slice(0, 17)).toBe('{"token":"***"} @');
  },
);

test('a very long string is kept', () => {
  const long = 'ab '.repeat(4e6);
  for (const text of [`x={image:"${long}"}`, `<p>${long}</p>`])
    expect([maskSource(text) === text, maskBody(text) === text]).toEqual([true, true]);
});
