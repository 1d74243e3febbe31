/** What is most like an element that was not found. */
import { type Content, type Item, outline } from '../read/outline.ts';
import { describeCandidate } from './describe.ts';
import type { Query } from './locate.ts';
import { modalDialog } from './shown.ts';

const LISTED = 5;
const LEAST_LIKENESS = 0.3;

function pairsOf(text: string): Set<string> {
  const padded = ` ${text
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim()
    .slice(0, 100)} `;
  return new Set(Array.from({ length: padded.length - 1 }, (_, at) => padded.slice(at, at + 2)));
}

/** The share of pairs of letters that two texts have in common. */
function likeness(wanted: Set<string>, text: string): number {
  const pairs = pairsOf(text);
  return (2 * [...pairs].filter((pair) => wanted.has(pair)).length) / (pairs.size + wanted.size);
}

export function closestMatches(
  { text, label, selector, testid, name, role, target }: Query,
  forField: boolean,
): string[] {
  const items: Item[] = [];
  const visit = (part: Content): void => {
    if (typeof part === 'string') return;
    if (part.hasRef || part.role === 'heading') items.push(part);
    part.children.forEach(visit);
  };
  outline(modalDialog() ?? document.documentElement, false).forEach(visit);
  const wanted = pairsOf(text ?? label ?? target?.text ?? testid ?? name ?? selector ?? '');
  const scored = items.map((item) => {
    const names = [
      item.name,
      ...['id', 'name', 'data-testid'].map((attribute) => item.element.getAttribute(attribute) ?? ''),
    ];
    const isOfKind = role
      ? item.role === role
      : (forField || label !== undefined) && /box$|^(radio|switch|slider|spinbutton)$/.test(item.role);
    return {
      item,
      score: Math.max(...names.map((it) => (it ? likeness(wanted, it) : 0))) + (isOfKind ? LEAST_LIKENESS : 0),
    };
  });
  const likely = scored.filter(({ score }) => score >= LEAST_LIKENESS).sort((a, b) => b.score - a.score);
  return likely.slice(0, LISTED).map(({ item }) => describeCandidate(item.element));
}
