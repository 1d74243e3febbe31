/** Decides which declarations give an element its values. */

import type { StyleFacts } from '../injected/read/style-facts.ts';
import { inheritsByDefault, isResetByAll, physical } from './css-properties.ts';
import type { Declaration } from './declarations.ts';

export interface Verdict {
  declaration: Declaration;
  /** Of the longhands that were asked about, those that it decides and those that it loses. */
  won: string[];
  lost: string[];
  /** A `var()` in it that has no value, which makes it count as `unset`. */
  undefinedVariable?: string;
}

function strongestFirst({ rank: a }: Declaration, { rank: b }: Declaration): number {
  const at = a.findIndex((value, index) => value !== b[index]);
  return at < 0 ? 0 : (b[at] ?? 0) - (a[at] ?? 0);
}

const variablesIn = ({ value }: Declaration): { name: string; hasFallback: boolean; isFallback: boolean }[] =>
  [...value.matchAll(/var\(\s*(--[^\s,)]+)\s*(,?)/gi)].map(({ 1: name = '', 2: comma, index }) => {
    const before = value.slice(0, index).replace(/[\w-]*\([^()]*\)/g, '');
    return { name, hasFallback: comma === ',', isFallback: /var\(/i.test(before) };
  });

export class Cascade {
  /** For each level, the declarations of each longhand. */
  private readonly levels: Map<string, Declaration[]>[];

  constructor(
    declarations: Declaration[],
    private readonly facts: StyleFacts,
    private readonly registered: Map<string, boolean>,
  ) {
    this.levels = facts.levels.map(() => new Map());
    for (const declaration of declarations) {
      const level = this.levels[declaration.level];
      for (const longhand of this.longhandsOf(declaration.property, declaration.level))
        level?.set(longhand, [...(level.get(longhand) ?? []), declaration]);
    }
  }

  longhandsOf(property: string, level = 0): string[] {
    const flow = this.facts.levels[level];
    return flow ? (this.facts.longhands[property] ?? []).map((longhand) => physical(longhand, flow)) : [];
  }

  /** What the page's own styles set on the element or hand down to it. Variables count only where they are used. */
  get authored(): string[] {
    const names = this.levels.flatMap((level, at) =>
      [...level].flatMap(([longhand, declarations]) =>
        declarations.some(({ origin }) => origin !== 'browser') && (at === 0 || this.inherits(longhand))
          ? longhand
          : [],
      ),
    );
    return [...new Set(names)].filter((name) => !name.startsWith('--'));
  }

  /** Winners come first: the element's own, then the inherited, then those of the variables that they use. */
  judge(longhands: string[]): Verdict[] {
    const verdicts = new Map<Declaration, Verdict>();
    const asked = new Set(longhands.map((longhand) => `0 ${longhand}`));
    for (const question of asked) {
      const [from, longhand = ''] = question.split(' ');
      const winners = this.winners(longhand, Number(from));
      const last = this.inherits(longhand) ? this.levels.length - 1 : (winners.at(-1)?.level ?? 0);
      for (let level = Number(from); level <= last; level++) {
        for (const declaration of this.candidates(longhand, level)) {
          const verdict = verdicts.get(declaration) ?? { declaration, won: [], lost: [] };
          verdicts.set(declaration, verdict);
          verdict[winners.includes(declaration) ? 'won' : 'lost'].push(longhand);
        }
      }
      for (const winner of winners) {
        (verdicts.get(winner) as Verdict).undefinedVariable = this.undefinedVariable(winner);
        for (const { name } of variablesIn(winner)) asked.add(`${winner.level} ${name}`);
      }
    }
    const group = ({ won, declaration: { property } }: Verdict): number =>
      (won.length > 0 ? 0 : 2) + Number(property.startsWith('--') && !longhands.includes(property));
    return [...verdicts.values()].sort(
      (a, b) =>
        group(a) - group(b) ||
        a.declaration.level - b.declaration.level ||
        strongestFirst(a.declaration, b.declaration),
    );
  }

  private inherits(longhand: string): boolean {
    return this.registered.get(longhand) ?? inheritsByDefault(longhand);
  }

  private candidates(longhand: string, level: number): Declaration[] {
    const named = (name: string): Declaration[] => this.levels[level]?.get(name) ?? [];
    return [...new Set([...named(longhand), ...(isResetByAll(longhand) ? named('all') : [])])].sort(strongestFirst);
  }

  /** The declaration that wins, and after a keyword such as `inherit` or `revert`, those that it leads to. */
  private winners(longhand: string, level: number): Declaration[] {
    if (level >= this.levels.length) return [];
    const winners: Declaration[] = [];
    let left = this.candidates(longhand, level);
    let keyword = 'unset';
    while (left[0]) {
      const [top] = left as [Declaration];
      winners.push(top);
      const value = top.value.toLowerCase();
      if (value === 'revert') left = left.filter(({ origin }) => origin === 'browser' && top.origin !== 'browser');
      else if (value === 'revert-layer') left = left.filter(({ layer }) => layer < top.layer);
      else {
        if (!this.undefinedVariable(top))
          keyword = value === 'currentcolor' && longhand === 'color' ? 'inherit' : value;
        break;
      }
    }
    const goesUp = keyword === 'inherit' || (keyword === 'unset' && this.inherits(longhand));
    return goesUp ? [...winners, ...this.winners(longhand, level + 1)] : winners;
  }

  private undefinedVariable(declaration: Declaration): string | undefined {
    // Variables may name each other in a circle, so theirs are not followed.
    if (declaration.property.startsWith('--')) return undefined;
    return variablesIn(declaration).find(({ name, hasFallback, isFallback }) => {
      if (hasFallback || isFallback || this.registered.has(name)) return false;
      return /^(initial|inherit|unset|revert(-layer)?)$/i.test(
        this.winners(name, declaration.level).at(-1)?.value ?? 'initial',
      );
    })?.name;
  }
}
