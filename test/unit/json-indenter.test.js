import fc from 'fast-check';
import { expect, test } from 'vitest';
import { JsonIndenter } from '../../native-host/shared/text/json-indenter.ts';
import { check, cutPlaces, split } from '../support/property.js';

function indented(value, places = []) {
  const indenter = new JsonIndenter();
  return split(Buffer.from(JSON.stringify(value)), places).flatMap((piece) => [...indenter.push(piece)]);
}

test('JSON that is cut anywhere is laid out as JSON.stringify does it', () => {
  check(fc.jsonValue(), cutPlaces, (value, places) => {
    expect(Buffer.concat(indented(value, places)).toString()).toBe(JSON.stringify(value, null, 2));
  });
});

test('deep nesting comes out in parts of a bounded size', () => {
  let value = Array(10_000).fill([[1]]);
  for (let depth = 0; depth < 190; depth++) value = [value];
  const parts = indented(value);
  expect(Math.max(...parts.map(({ length }) => length))).toBeLessThan(1.1 * 2 ** 20);
  expect(Buffer.concat(parts).equals(Buffer.from(JSON.stringify(value, null, 2)))).toBe(true);
});
