/** The browser's computed style is the judge of which declaration wins. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { inheritsByDefault } from '../../../native-host/inspector/css-properties.ts';
import { builtLibrary } from '../../support/cli.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const tab = await rig.freshTab();
const client = await builtLibrary().connect({ home: rig.home, id: tab.id });

const CASES = 40;
const one = (...values) => fc.constantFrom(...values);

/** One property that does not inherit, one that does, and the other ways to set them. */
const declaration = fc.record({
  property: one(
    'margin-left',
    'margin',
    'margin-inline-start',
    'margin-inline',
    'margin-block-end',
    'font-size',
    'font-size',
    'font',
    '--size',
    'all',
  ),
  value: one(
    ...Array(8).fill('length'),
    'var(--size)',
    'var(--none)',
    'inherit',
    'unset',
    'initial',
    'revert',
    'revert-layer',
    'nonsense',
  ),
  important: one('', '', ' !important'),
});
const block = fc.array(declaration, { minLength: 1, maxLength: 3 });
const rule = fc.record({
  selector: one('p', '.a', '#a', 'p.a', ':where(#a)', 'b, div > .a', 'div', '#outer', '*', 'section', '.other'),
  around: fc.array(
    one(
      '@layer x',
      '@layer y',
      '@layer y.x',
      '@layer',
      '@media (width > 1px)',
      '@media print',
      '@supports (top: 0)',
      '@supports (no: 0)',
      '@container (width > 1px)',
      '@scope (section)',
      '@scope (div)',
      'section',
    ),
    { maxLength: 2 },
  ),
  block,
});
const anyCase = fc.record({
  rules: fc.array(rule, { minLength: 4, maxLength: 12, size: 'max' }),
  inner: fc.array(
    fc.record({ selector: one(':host', ':host(.a)'), around: fc.array(one('@layer x'), { maxLength: 1 }), block }),
    { maxLength: 2 },
  ),
  inline: fc.option(block, { freq: 2 }),
  flow: one('', '', 'direction: rtl', 'writing-mode: vertical-rl'),
});

/** Each length is used once, so a computed value tells which declaration gave it. */
function markupOf({ rules, inner, inline, flow }) {
  let last = 20;
  const textOf = (declarations) =>
    declarations
      .map(({ property, value, important }) => {
        const isLength = value === 'length' || (property === '--size' && /^(var|nonsense)/.test(value));
        if (property === 'all')
          return `all: ${/^(inherit|unset|revert)/.test(value) ? value : 'nonsense'}${important}`.replace(
            'nonsense',
            '',
          );
        const written = isLength ? `${++last}px` : value;
        return `${property}: ${written}${property === 'font' && /px|var/.test(written) ? ' serif' : ''}${important}`;
      })
      .join('; ');
  const sheetOf = (list) =>
    list
      .map(({ selector, around, block: own }) =>
        [...around, selector].reduceRight((css, head) => `${head} { ${css} }`, textOf(own)),
      )
      .join('\n');
  return `<style>${sheetOf(rules)}</style><main style="container-type: inline-size"><section><div id="outer" style="${flow}">
    <p id="a" class="a" style="${textOf(inline ?? [])}"><template shadowrootmode="open"><style>${sheetOf(inner)}</style>x</template></p></div></section></main>`;
}

/** What the winners say the value is. Keywords and variables lead on to the winners after them. */
function valueFrom(styles, initial) {
  const winners = styles.filter(({ wins }) => wins);
  const source = winners.find(
    ({ property, value, undefinedVariable }) =>
      property !== '--size' && !undefinedVariable && !/^(inherit|unset|revert)/.test(value),
  );
  if (!source || source.value === 'initial') return initial;
  if (!source.value.startsWith('var')) return source.value.split(' ')[0];
  return winners.find(({ property, value }) => property === '--size' && value.endsWith('px'))?.value;
}

test('the winner is the declaration that gives the computed value', { timeout: 120_000 }, async () => {
  const agrees = fc.asyncProperty(anyCase, async (made) => {
    const markup = markupOf(made);
    await tab.page(`document.body.setHTMLUnsafe(${JSON.stringify(markup)})`);
    for (const [style, initial] of [
      ['margin-left', '0px'],
      ['font-size', '16px'],
    ]) {
      const { styles } = await client.call('inspect', { selector: '#a', style });
      const [computed, size] = await tab.page(
        `['${style}', 'font-size'].map((name) => getComputedStyle(a).getPropertyValue(name))`,
      );
      // The browser's own margins of a paragraph are 1em.
      expect(valueFrom(styles, initial)?.replace('1em', size), `${style} in ${markup}\n${JSON.stringify(styles)}`).toBe(
        computed,
      );
      expect(styles.map(({ wins }) => wins)).toEqual(
        styles
          .map(({ wins }) => wins)
          .sort()
          .reverse(),
      );
    }
  });
  await fc.assert(agrees, { seed: 20261223, numRuns: CASES, endOnFailure: true });
});

test('an important custom property wins, though Chrome does not mark it', async () => {
  await tab.show('<style>p { --size: 1px !important }</style><p id="a" style="--size: 2px">x</p>');
  expect(await client.call('inspect', { selector: '#a', style: '--size' })).toMatchObject({
    computed: '1px',
    styles: [
      { value: '1px', wins: true, important: true },
      { value: '2px', wins: false },
    ],
  });
});

test('the properties that are taken to inherit are those that the browser hands down', async () => {
  await tab.show('<div id="outer"><div id="inner"></div></div>');
  const handedDown = await tab.page(`(() => {
    const values = 'none auto 3px 3 0.5 red url(a) "a" hidden center right both all rtl vertical-rl collapse bottom hide round evenodd pre nowrap break-all anywhere uppercase italic small-caps inside under balance crispedges pixelated stroke exact dark compact inert upright strict middle bevel linearrgb disc text'.split(' ');
    const read = (element, name) => getComputedStyle(element).getPropertyValue(name);
    return [...getComputedStyle(outer)].flatMap((name) => {
      outer.style.cssText = '';
      const before = read(outer, name);
      const value = values.find((it) => (outer.style.cssText = name + ':' + it) && read(outer, name) !== before);
      if (!value) return [];
      const unset = read(inner, name);
      inner.style.setProperty(name, 'initial');
      const initial = read(inner, name);
      inner.style.setProperty(name, 'inherit');
      const inherited = read(inner, name);
      inner.style.cssText = '';
      return initial === inherited ? [] : [[name, unset === inherited]];
    });
  })()`);
  expect(handedDown.length).toBeGreaterThan(250);
  expect(handedDown.filter(([name, inherits]) => inherits !== inheritsByDefault(name))).toEqual([]);
});
