import { expect, test } from 'vitest';
import { declarer } from '../../native-host/shared/command/command.ts';
import { describe } from '../../native-host/shared/command/describe.ts';

const specOf = (changesPage) =>
  describe(declarer('watcher')({ name: 'wave', summary: 'Wave', examples: [], changesPage }), {
    feature: 'page',
    section: 'page',
  });

test.each([undefined, null, 'no', () => undefined])('a command whose changesPage is %s is not built', (given) => {
  expect(() => specOf(given)).toThrow(/^wave: .*reads or acts.*changesPage/);
});

test('a command says that it reads or acts, outright or by its input', () => {
  const given = [true, false, ({ reload }) => reload === true];
  expect(given.map((it) => specOf(it).changesPage)).toEqual([true, false, false]);
});
