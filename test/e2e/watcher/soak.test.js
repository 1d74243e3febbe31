import { expect, test } from 'vitest';
import { soak } from '../../soak/main.js';

test('a short soak finds no hang, no wrong tab and no false success', async () => {
  const report = await soak({ commands: 300, tabCount: 5, faultEvery: 30 });
  expect(report).toMatchObject({
    hangs: [],
    wrongTab: [],
    falseSuccess: [],
    unexpected: [],
    faults: { detach: 2, close: 1, kill: 1 },
  });
  expect(report.after.handles).toBeLessThanOrEqual(report.before.handles);
});
