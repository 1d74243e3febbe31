/** Turns the rules that Chrome has matched into declarations, each with its rank in the cascade. */

import type { Protocol } from 'devtools-protocol';
import type { StyleFacts } from '../injected/read/style-facts.ts';

type Matched = Protocol.CSS.GetMatchedStylesForNodeResponse;

export interface Declaration {
  property: string;
  value: string;
  important: boolean;
  origin: 'browser' | 'author' | 'animation' | 'transition';
  selector: string;
  /** The at-rules around it, such as `@layer base`. */
  within: string[];
  /** 0 for the element's own, 1 for its parent's, and so on. */
  level: number;
  /** Its layer's position among those of all origins and trees, as normal declarations rank them. */
  layer: number;
  /** Compared from the left; the greater wins. */
  rank: number[];
  sheetId?: string;
  range?: Protocol.CSS.SourceRange;
}

interface Block extends Pick<Declaration, 'selector' | 'within'> {
  style: Protocol.CSS.CSSStyle;
  origin: 'browser' | 'author';
  tree: string;
  layer: string;
  isInline?: boolean;
}

const TIER = { normal: 0, animation: 1, important: 2, transition: 3 };
const OWN_TREE = 'own';
const IMPORTANT = /\s*!\s*important\s*$/i;

function blockOf({ rule, matchingSelectors }: Protocol.CSS.RuleMatch): Block {
  const {
    selectorList,
    nestingSelectors = [],
    layers = [],
    media = [],
    supports = [],
    containerQueries = [],
    scopes = [],
  } = rule;
  const own = matchingSelectors.flatMap((at) => selectorList.selectors[at]?.text ?? []).join(', ');
  const selector = [own, ...nestingSelectors].filter(Boolean).reduce((inner, outer) => {
    const parent = outer.includes(',') ? `:is(${outer})` : outer;
    return inner.includes('&') ? inner.replaceAll('&', () => parent) : `${parent} ${inner}`;
  }, '&');
  const bare = selector.replace(/\((?:[^()]|\([^()]*\))*\)|\[[^\]]*\]/g, '');
  const side = /::part/.test(bare) ? 'outer' : /::slotted|:host[^\s>+~,]*(,|$)/.test(bare) ? 'inner' : undefined;
  const origin = rule.origin === 'user-agent' ? 'browser' : 'author';
  const layerNames = layers.map(({ text }) => text || '(anonymous)').join('.');
  return {
    style: rule.style,
    origin,
    selector: selector === '&' ? selectorList.text : selector,
    tree: origin === 'browser' ? origin : side ? `${side} ${rule.originTreeScopeNodeId}` : OWN_TREE,
    layer: layers.map(({ text, styleSheetId, range }) => text || `${styleSheetId} ${JSON.stringify(range)}`).join('.'),
    within: [
      ...(layerNames ? [`@layer ${layerNames}`] : []),
      ...media.map(({ text }) => `@media ${text}`),
      ...supports.map(({ text }) => `@supports ${text}`),
      ...containerQueries.map(({ text, conditionText }) => `@container ${conditionText ?? text}`),
      ...scopes.map(({ text }) => `@scope ${text}`.trim()),
    ],
  };
}

/**
 * Chrome lists only the rules whose conditions hold, weakest first: by origin, tree, layer, specificity, nearness of
 * scope and order. That leaves the styles that are no rules to be put in.
 */
function blocksOf({ matchedCSSRules = [], inlineStyle, attributesStyle }: Matched): Block[] {
  const blocks = matchedCSSRules.filter(({ rule }) => !rule.startingStyles?.length).map(blockOf);
  const insert = (block: Block, before: (other: Block) => boolean): void => {
    const at = blocks.findIndex(before);
    blocks.splice(at < 0 ? blocks.length : at, 0, block);
  };
  const common = { origin: 'author' as const, within: [] };
  if (attributesStyle)
    insert(
      { ...common, style: attributesStyle, selector: '(attribute)', tree: 'hints', layer: '' },
      ({ origin }) => origin === 'author',
    );
  if (inlineStyle)
    insert(
      {
        ...common,
        style: inlineStyle,
        selector: '(style attribute)',
        tree: OWN_TREE,
        layer: ' inline',
        isInline: true,
      },
      ({ tree }) => tree.startsWith('outer'),
    );
  return blocks;
}

/** Where Chrome has a style's text, it lists what is written there, and after that the longhands that come of it. */
function written({ cssProperties }: Protocol.CSS.CSSStyle): Protocol.CSS.CSSProperty[] {
  const inText = cssProperties.filter(({ range }) => range);
  return (
    (inText.length > 0 ? inText : cssProperties)
      .filter(({ disabled, parsedOk }) => !disabled && parsedOk !== false)
      // Chrome does not mark a custom property as important.
      .map((it) => ({ ...it, important: it.important || IMPORTANT.test(it.value) }))
  );
}

function declarationsAt(level: number, matched: Matched): Declaration[] {
  let [tree, layer, order] = [0, 0, 0];
  return blocksOf(matched).flatMap((block, at, blocks) => {
    const before = blocks[at - 1];
    if (block.tree !== before?.tree) tree++;
    if (block.tree !== before?.tree || block.layer !== before.layer) layer++;
    const { style, origin, selector, within, isInline } = block;
    return written(style).map(({ name, value, important, range }) => ({
      property: name.startsWith('--') ? name : name.toLowerCase(),
      value: value
        .replace(/\/\*.*?\*\//gs, '')
        .replace(IMPORTANT, '')
        .replace(/\s+/g, ' ')
        .trim(),
      important: important ?? false,
      origin,
      selector,
      within,
      level,
      layer,
      // Importance turns the order of origins, trees and layers round.
      rank: important ? [TIER.important, -tree, Number(isInline ?? false), -layer, order++] : [TIER.normal, order++],
      ...(!isInline && { sheetId: style.styleSheetId, range }),
    }));
  });
}

export function declarationsIn(matched: Matched): Declaration[] {
  return [matched, ...(matched.inherited ?? [])].flatMap((styles, level) => declarationsAt(level, styles));
}

export function animatedDeclarations({ cssKeyframesRules = [] }: Matched, facts: StyleFacts): Declaration[] {
  return facts.animated.map(({ property, by, name }, order) => {
    const styles = cssKeyframesRules.findLast(({ animationName }) => animationName.text === name)?.keyframes ?? [];
    const [place] = styles.flatMap(({ style }) =>
      written(style).flatMap((it) => (it.name === property ? { sheetId: style.styleSheetId, range: it.range } : [])),
    );
    return {
      property,
      value: facts.computed[property] ?? '',
      important: false,
      origin: by,
      selector: name ? `@keyframes ${name}` : `(${by})`,
      within: [],
      level: 0,
      layer: Number.POSITIVE_INFINITY,
      rank: [TIER[by], order],
      ...place,
    };
  });
}

/** The custom properties that are registered, and whether each inherits. */
export function registeredIn({ cssPropertyRules = [], cssPropertyRegistrations = [] }: Matched): Map<string, boolean> {
  return new Map([
    ...cssPropertyRules.map(({ propertyName, style }): [string, boolean] => [
      propertyName.text,
      style.cssProperties.some(({ name, value }) => name === 'inherits' && value.trim() === 'true'),
    ]),
    ...cssPropertyRegistrations.map(({ propertyName, inherits }): [string, boolean] => [propertyName, inherits]),
  ]);
}
