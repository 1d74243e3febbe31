/** What the cascade needs to know and the debugger does not tell. */

import { describe } from '../dom/describe.ts';
import { elementOf } from '../dom/refs.ts';
import { parentOf } from '../dom/tree.ts';

export interface StyleFacts {
  description: string;
  /** For each name, the properties that it sets. An alias has one, and an unknown name none. */
  longhands: Record<string, string[]>;
  computed: Record<string, string>;
  /** The element, then those that it inherits from. */
  levels: { label: string; writingMode: string; direction: string }[];
  animated: { property: string; by: 'animation' | 'transition'; name?: string }[];
}

function animatedOn(element: Element): StyleFacts['animated'] {
  return element.getAnimations().flatMap((animation) => {
    const { effect } = animation;
    if (!(effect instanceof KeyframeEffect) || effect.getComputedTiming().progress === null) return [];
    return [...new Set(effect.getKeyframes().flatMap(Object.keys))]
      .filter((key) => !/^(offset|computedOffset|easing|composite)$/.test(key))
      .map((key) => ({
        property: key.startsWith('--') ? key : key.replace(/[A-Z]/g, '-$&').toLowerCase(),
        by: animation instanceof CSSTransition ? ('transition' as const) : ('animation' as const),
        name: animation instanceof CSSAnimation ? animation.animationName : undefined,
      }));
  });
}

/** `wanted` are the names whose computed values are needed. */
export function styleFacts(ref: number, names: string[], wanted: string[]): StyleFacts {
  const element = elementOf(ref);
  const animated = animatedOn(element);
  const moving = animated.map(({ property }) => property);
  const { style: scratch } = document.createElementNS('http://www.w3.org/1999/xhtml', 'div');
  const longhandsOf = (name: string): string[] => {
    if (name === 'all' || name.startsWith('--')) return [name];
    scratch.setProperty(name, 'inherit');
    const longhands = [...scratch];
    scratch.removeProperty(name);
    return longhands;
  };
  const levels: StyleFacts['levels'] = [];
  for (let level: Element | null | undefined = element; level; level = parentOf(level)) {
    const { writingMode, direction } = getComputedStyle(level);
    const mark = level.id ? `#${level.id}` : level.classList[0] ? `.${level.classList[0]}` : '';
    levels.push({ label: `${level.localName}${mark}`.slice(0, 60), writingMode, direction });
  }
  const style = getComputedStyle(element);
  return {
    description: describe(element),
    longhands: Object.fromEntries([...names, ...wanted, ...moving].map((name) => [name, longhandsOf(name)])),
    computed: Object.fromEntries([...wanted, ...moving].map((name) => [name, style.getPropertyValue(name)])),
    levels,
    animated,
  };
}

/** The file that Vite has made a `<style>` from. */
export function viteFileOf(owner: Element): string | null {
  return owner.getAttribute('data-vite-dev-id');
}
