/** Facts about CSS properties that the browser has no way to ask for. */

const INHERITED = new RegExp(
  `^(-webkit-)?(${[
    'accent-color|app-region|border-(collapse|(horizontal|vertical)-spacing)|caption-side|caret-.*|clip-rule|color(-.*)?|cursor',
    'direction|dominant-baseline|dynamic-range-limit|empty-cells|fill(-.*)?|font-.*|forced-color-adjust|hanging-punctuation',
    'hyphen.*|image-(orientation|rendering)|interactivity|interpolate-size|letter-spacing|line-(break|height)|list-style-.*',
    'locale|marker-.*|math-.*|orphans|overflow-wrap|paint-order|pointer-events|print-color-adjust|quotes|rtl-ordering|ruby-.*',
    'scrollbar-color|shape-rendering|speak|stroke(-.*)?|tab-size|tap-highlight-color|user-(modify|select)|visibility',
    'text-(align.*|anchor|autospace|box-edge|combine.*|decoration-skip-(ink|spaces)|emphasis-.*|fill-color|indent|justify|orientation)',
    'text-(rendering|security|shadow|size-adjust|spacing-trim|stroke-.*|transform|underline-.*|wrap-.*)',
    'white-space-collapse|widows|word-(break|spacing)|writing-mode',
  ].join('|')})$`,
);

export const inheritsByDefault = (longhand: string): boolean => longhand.startsWith('--') || INHERITED.test(longhand);

export const isResetByAll = (longhand: string): boolean => !/^(--|(direction|unicode-bidi)$)/.test(longhand);

export interface Flow {
  writingMode: string;
  direction: string;
}

type Sides = Record<string, string>;

function sidesOf({ writingMode, direction }: Flow): Record<string, Sides> {
  const isVertical = /^(vertical|sideways)/.test(writingMode);
  const block = isVertical ? (writingMode.endsWith('rl') ? ['right', 'left'] : ['left', 'right']) : ['top', 'bottom'];
  const inline = isVertical ? ['top', 'bottom'] : ['left', 'right'];
  if ((direction === 'rtl') !== (writingMode === 'sideways-lr')) inline.reverse();
  const named = ([start = '', end = '']: string[]): Sides => ({ start, end });
  return { block: named(block), inline: named(inline) };
}

/** A logical property and its physical twin are one property to the cascade. */
export function physical(longhand: string, flow: Flow): string {
  if (longhand.startsWith('--') || !/block|inline|start|end/.test(longhand)) return longhand;
  const sides = sidesOf(flow);
  const isAcross = (axis: string): boolean => /left|right/.test(sides[axis]?.start ?? '');
  return longhand
    .replace(/(?:^inset-)?(block|inline)-(start|end)/, (_, axis, edge) => sides[axis]?.[edge] ?? '')
    .replace(/(block|inline)-size$/, (_, axis) => (isAcross(axis) ? 'width' : 'height'))
    .replace(/(?<=^(?:overflow|overscroll-behavior)-)(block|inline)$/, (axis) => (isAcross(axis) ? 'x' : 'y'))
    .replace(/(?<=^(?:border|corner)-)(start|end)-(start|end)/, (_, block, inline) => {
      const corner = [sides.block?.[block], sides.inline?.[inline]];
      return (isAcross('block') ? corner.reverse() : corner).join('-');
    });
}
