import { defineCommand } from '../../call/define.ts';
import type { Scrolled } from '../../injected/input/scroll.ts';
import { namesElement } from '../../page/elements/element-input.ts';
import { withEachOrPage } from '../../page/elements/locate.ts';
import { elementFields, iframeField } from '../../shared/command/element-fields.ts';
import { integer, point } from '../../shared/command/fields.ts';
import { badInput } from '../../shared/protocol/errors.ts';

function scrolledText({ x, y, moved }: Scrolled): string {
  if (moved) return `scrolled to ${x},${y}`;
  return `nothing moved: the scroll position is still ${x},${y}; for what moves by itself, such as a map, use \`tabwire wheel\``;
}

export const scrollTo = defineCommand({
  name: 'scroll-to',
  aliases: ['dom scroll-to', 'dom scroll', 'scroll'],
  summary: 'Scroll an element into view, or scroll to or by a distance',
  details: 'With an element or `--pos`, `--to` and `--by` scroll the nearest thing around it that scrolls.',
  examples: ['scroll-to Reviews', 'scroll-to --to 0,0', 'dom scroll --by 0,600'],
  input: {
    to: point('x,y', 'The position to scroll to').optional(),
    by: point('dx,dy', 'The distance to scroll by').optional(),
    pos: point('x,y', 'In place of an element: a point of the viewport').optional(),
    ...elementFields,
  },
  changesPage: true,
  needsElement: ['to', 'by'],
  async run(input, call) {
    const { to, by, pos } = input;
    if ((to && by) || !(to || by || namesElement(input)))
      throw badInput('say where to scroll', 'give an element, --to x,y or --by dx,dy');
    if (pos && namesElement(input)) throw badInput('an element excludes --pos', 'use one of them');
    await call.keepAwake();
    const all = await withEachOrPage(call, input, async (page, ref) =>
      page.scroll(pos ? await page.refAt(pos) : ref, to, by),
    );
    return all.at(-1) as Scrolled;
  },
  text: (result, { to, by }) => scrolledText({ ...result, moved: result.moved || !(to || by) }),
});

function inDirection(direction: string, axis: 'x' | 'y', sign: 1 | -1) {
  return defineCommand({
    name: `scroll ${direction}`,
    summary: `Scroll ${direction} what a wheel in the middle of the page would`,
    examples: [`scroll ${direction}`, `scroll ${direction} 300`],
    args: ['pixels'],
    input: { pixels: integer('px', 'How far (default: most of a screen)', 1).optional(), ...iframeField },
    changesPage: true,
    async run(input, call) {
      await call.keepAwake();
      return (await withEachOrPage(call, input, (page) => page.scrollMiddle(axis, sign, input.pixels)))[0] as Scrolled;
    },
    text: scrolledText,
  });
}

export const up = inDirection('up', 'y', -1);
export const down = inDirection('down', 'y', 1);
export const left = inDirection('left', 'x', -1);
export const right = inDirection('right', 'x', 1);
