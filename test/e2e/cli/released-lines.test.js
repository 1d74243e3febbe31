import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { placePositionals } from '../../../cli/terminal/positionals.ts';
import { ROOT } from '../../support/cli.js';

const read = (path) => JSON.parse(readFileSync(join(ROOT, path), 'utf8'));
const specs = read('dist/catalogue/index.json');
/** The arguments of each command in 0.1.0. */
const released = read('test/fixtures/v1/arguments.json');
const WATCHERS = ['app', 'extension', 'e5', 'Save'];

/** How 0.1.0 read the bare words. Undefined where it refused them. */
function releasedReading({ args, fields }, values, input) {
  const open = args.filter(
    (key) => key === 'id' || (input[key] === undefined && !fields[key].unless?.some((other) => other in input)),
  );
  const others = open.filter((key) => key !== 'id').map((key) => fields[key]);
  const most = others.some(({ type }) => type === 'list') ? Number.POSITIVE_INFINITY : others.length;
  const least = others.filter(({ required, unless }) => required || unless).length;
  const candidate = values[open.indexOf('id')];
  const hasId =
    candidate !== undefined && (values.length > most || (values.length > least && WATCHERS.includes(candidate)));
  const keys = open.filter((key) => key !== 'id' || hasId);
  if (values.length > keys.length && most !== Number.POSITIVE_INFINITY) return undefined;
  const placed = keys
    .slice(0, values.length)
    .map((key, at) => [key, fields[key]?.type === 'list' ? values.slice(at) : values[at]]);
  const read = { ...input, ...Object.fromEntries(placed) };
  return Object.entries(fields).some(([key, { required }]) => required && !(key in read)) ? undefined : read;
}

const word = fc.constantFrom(
  ...WATCHERS,
  'ap',
  'extension-7',
  'hello',
  'two words',
  'e7',
  'a=1',
  '1 + 1',
  'text=a',
  '#id',
  'li.done',
  '500',
);
const flags = fc.subarray(['selector', 'text', 'pos', 'by', 'file', 'valueStdin', 'remove']);

test('a line that worked in 0.1.0 is read as it was, and a word that was an id becomes a target only if it cannot be one', async () => {
  let worked = 0;
  const property = fc.asyncProperty(
    fc.constantFrom(...Object.keys(released)),
    fc.array(word, { maxLength: 3 }),
    flags,
    async (name, values, keys) => {
      const spec = specs.find((it) => it.name === name);
      const input = Object.fromEntries(keys.filter((key) => key in released[name].fields).map((key) => [key, 'x']));
      const before = releasedReading(released[name], values, input);
      const lackedElement =
        !input.selector &&
        !input.text &&
        (spec.needsElement === true || spec.needsElement?.every((key) => !input[key]));
      const wasNoScript = before?.js === '#id';
      const wasNoId = /^(e7|text=a|#id|li.done)$/.test(before?.id);
      if (!before || lackedElement || wasNoScript || wasNoId) return;
      await placePositionals(spec, values, input, async (id) => WATCHERS.includes(id));
      expect(input).toEqual(before);
      worked++;
    },
  );
  await fc.assert(property, { seed: 19, numRuns: 30_000 });
  expect(worked).toBeGreaterThan(10_000);
});
