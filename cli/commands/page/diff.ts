import { existsSync, mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { elementFields } from '../../../native-host/shared/command/element-fields.ts';
import { flag, inFile, text } from '../../../native-host/shared/command/fields.ts';
import { pictureFields } from '../../../native-host/shared/command/picture-fields.ts';
import { debugError } from '../../../native-host/shared/protocol/debug-log.ts';
import { badInput, TabwireError } from '../../../native-host/shared/protocol/errors.ts';
import { stampedName } from '../../../native-host/shared/text/layout.ts';
import { collectingCaller } from '../../host-client/quiet-caller.ts';
import { compareImages } from '../compare-images.ts';
import { defineLocal } from '../define.ts';
import type { LocalCall } from '../local-call.ts';
import { onChosenTab, throwawayFields } from '../throwaway.ts';

function parseTolerance(given: string): number {
  const percent = Number(given.replace(/%$/, '') || Number.NaN);
  if (percent >= 0 && percent <= 100) return percent;
  throw badInput(`${JSON.stringify(given)} is not a percentage`, 'write 0.5 or 0.5%');
}

const picture = { ...pictureFields, selector: text('css', 'Only this element').optional() };
const { all: _, ...named } = elementFields;
const judging = {
  tolerance: text('percent', 'The share of pixels that may differ (default: 0)').transform(parseTolerance).optional(),
  out: text('file', 'Where to write the picture of the difference', { short: 'o' }).optional(),
};

interface Verdict {
  same: boolean;
  differentPixels?: number;
  percent?: number;
  sizes?: string;
  diff?: string;
  updated?: string;
}

async function takePicture(call: LocalCall, id: string | undefined): Promise<Buffer> {
  const wanted = Object.entries(call.invocation.input).filter(
    ([key]) => key in picture || key in named || key === 'timeout',
  );
  const { caller, written } = collectingCaller();
  await call.untimed(call.invoke('screenshot', id, { ...Object.fromEntries(wanted), still: true, out: '-' }, caller));
  return written();
}

async function judge(
  call: LocalCall,
  images: [Buffer, Buffer],
  name: string,
  tolerance = 0,
  out: string,
): Promise<Verdict> {
  const { image, ...comparison } = compareImages(...images, name);
  const same = comparison.percent <= tolerance && comparison.sizes === undefined;
  return {
    same,
    ...comparison,
    diff: same && call.input.out === undefined ? undefined : await call.writeFile(out, image),
  };
}

const verdicts = {
  changesPage: true,
  text: ({ updated, differentPixels, percent = 0, diff }: Verdict): string =>
    updated
      ? `wrote the baseline ${updated}`
      : differentPixels
        ? `${differentPixels} pixels differ (${Number(percent.toPrecision(2))}%)${diff ? `; see ${diff}` : ''}`
        : 'no difference',
  failure: ({ same, sizes, percent = 0, diff }: Verdict) =>
    same
      ? undefined
      : {
          message: sizes
            ? `the pictures differ in size: ${sizes}`
            : `the pictures differ by ${Number(percent.toPrecision(2))}%`,
          hint: `see ${diff}; use --mask or --tolerance for what may change`,
        },
};

export const screenshot = defineLocal({
  ...verdicts,
  name: 'diff screenshot',
  summary: 'Compare the page with a baseline picture',
  details: 'Waits for fonts, and stills animations. Exits with 1 if they differ.',
  examples: [
    'diff screenshot --baseline home.png --update',
    'diff screenshot --baseline home.png --size 1280x800 --mask .clock',
  ],
  args: ['id'],
  input: {
    baseline: inFile('The PNG to compare with'),
    update: flag('Write the baseline instead'),
    ...picture,
    ...judging,
    ...named,
  },
  async run({ baseline, update, tolerance, out }, call): Promise<Verdict> {
    if (!update && !existsSync(baseline))
      throw new TabwireError('no_baseline', `there is no baseline ${baseline}`, 'make it with --update');
    const image = await takePicture(call, call.id);
    if (!update)
      return judge(
        call,
        [await call.caller.readFile(baseline), image],
        baseline,
        tolerance,
        out ?? baseline.replace(/(\.png)?$/i, '.diff.png'),
      );
    mkdirSync(dirname(baseline), { recursive: true });
    return { same: true, updated: await call.writeFile(baseline, image) };
  },
});

export const url = defineLocal({
  ...verdicts,
  name: 'diff url',
  summary: 'Compare the looks of two addresses',
  details:
    "Opens each in a background tab of the watcher's browser, so both have its logins. Exits with 1 if they differ.",
  examples: ['diff url https://example.com localhost:3000 --full-page', 'diff url /old /new --selector main'],
  args: ['id', 'a', 'b'],
  input: { a: text('a', 'The first address'), b: text('b', 'The second'), ...picture, ...judging, ...throwawayFields },
  run: (input, call) =>
    onChosenTab(call, input, async (id) => {
      const pictureOf = async (address: string): Promise<Buffer> => {
        const opened = await call.invoke<{ id: string }>('page open', id, { url: address });
        return takePicture(call, opened.id).finally(() => call.invoke('page close', opened.id, {}).catch(debugError));
      };
      return judge(
        call,
        [await pictureOf(input.a), await pictureOf(input.b)],
        input.a,
        input.tolerance,
        input.out ?? stampedName('diff', 'png'),
      );
    }),
});
