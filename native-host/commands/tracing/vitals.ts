import { defineCommand } from '../../call/define.ts';
import type * as VitalsApi from '../../injected/vitals.ts';
import vitalsSource from '../../injected/vitals.ts?injected';
import { PageScript } from '../../page/scripts.ts';
import { columns } from '../../shared/text/layout.ts';

const vitalsScript = new PageScript<typeof VitalsApi>(vitalsSource);
/** Up to the first is good; over the second is poor. */
const THRESHOLDS = {
  lcp: [2500, 4000],
  cls: [0.1, 0.25],
  inp: [200, 500],
  ttfb: [800, 1800],
  fcp: [1800, 3000],
} as const;

export const vitals = defineCommand({
  name: 'vitals',
  summary: "Print the page's LCP, CLS, INP and TTFB",
  details: 'INP is the slowest interaction so far. A page that loaded in the background has no LCP.',
  examples: ['vitals'],
  changesPage: false,
  run: async (_, call) => vitalsScript.in(call, await call.topFrame()).readVitals(),
  text: (result) =>
    columns(
      Object.entries(THRESHOLDS).map(([name, [good, poor]]) => {
        const value = result[name as keyof typeof THRESHOLDS];
        return value === null
          ? [name.toUpperCase(), 'none yet']
          : [
              name.toUpperCase(),
              name === 'cls' ? value : `${value}ms`,
              value <= good ? 'good' : value <= poor ? 'needs improvement' : 'poor',
            ];
      }),
    ),
});
