import { regexLiteral } from '../../shared/text/regex-literal.ts';
import { PageError } from '../page-error.ts';
import { describe, describeCandidate } from './describe.ts';
import { labelTextOf, nameOf, SILENT_TAGS } from './names.ts';
import { liveElement, refOf } from './refs.ts';
import { ROLE_ALIASES, roleOf } from './roles.ts';
import { childrenOf, descendants, isVisible, requireKnownRoots, squeeze } from './tree.ts';

export interface Query {
  ref?: number;
  selector?: string;
  xpath?: string;
  testid?: string;
  name?: string;
  label?: string;
  role?: string;
  text?: string;
  exact?: boolean;
}

export interface Match {
  ref: number;
  visible: boolean;
  /** Only the first few are described. */
  description?: string;
  candidate?: string;
}

export interface Matches {
  /** Lower is better: the whole text before a part of it, and what is visible before what is hidden. */
  rank: number;
  matches: Match[];
}

export const TEST_ID_ATTRIBUTES = ['data-testid', 'data-test-id', 'data-test', 'data-cy'];
const DESCRIBED = 10;
const NO_MATCH = Number.POSITIVE_INFINITY;

const inOpenTrees = (root: ParentNode): Element[] => descendants(root, (host) => host.shadowRoot);

export function bySelector(selector: string): Element[] {
  try {
    document.createDocumentFragment().querySelector(selector);
  } catch {
    const hint = /:(contains|has-text)/.test(selector)
      ? 'narrow a selector by text with --text'
      : 'check its brackets and quotes';
    throw new PageError('bad_input', `${JSON.stringify(selector)} is not a valid CSS selector`, hint);
  }
  const all = inOpenTrees(document);
  const direct = all.filter((element) => element.matches(selector));
  // A descendant combinator does not cross into a shadow tree by itself, so it is followed step by step.
  const steps = selector.match(/(?:\[[^\]]*\]|\([^)]*\)|\s*[>+~]\s*|[^\s[(])+/g) ?? [];
  if (direct.length > 0 || steps.length < 2 || selector.includes(',') || !all.some((element) => element.shadowRoot))
    return direct;
  try {
    const follow = (scopes: ParentNode[], step: string): Element[] =>
      [...new Set(scopes.flatMap(inOpenTrees))].filter((it) => it.matches(step));
    return steps.reduce<ParentNode[]>(follow, [document]) as Element[];
  } catch (error) {
    if ((error as Error).name !== 'SyntaxError') throw error;
    return [];
  }
}

function byXpath(xpath: string): Element[] {
  try {
    const result = document.evaluate(xpath, document, null, XPathResult.ORDERED_NODE_SNAPSHOT_TYPE);
    const nodes = Array.from({ length: result.snapshotLength }, (_, at) => result.snapshotItem(at));
    return [...new Set(nodes.flatMap((node) => (node instanceof Element ? node : (node?.parentElement ?? []))))];
  } catch {
    throw new PageError(
      'bad_input',
      `${JSON.stringify(xpath)} is not a valid XPath for elements`,
      'check its brackets and quotes',
    );
  }
}

/** Scores text: 0 for the same, 2 for the same in another case, 4 for a part. Odd ranks are for hidden elements. */
function scorer(wanted: string, exact: boolean | undefined): (text: string | undefined) => number {
  const literal = regexLiteral(wanted);
  const regex = literal && new RegExp(literal.source, literal.flags);
  const plain = squeeze(wanted);
  const lower = plain.toLowerCase();
  return (text) => {
    if (text === undefined) return NO_MATCH;
    if (regex) return regex.test(text) ? 0 : NO_MATCH;
    if (text === plain) return 0;
    const folded = text.toLowerCase();
    return exact || !folded.includes(lower) ? NO_MATCH : folded === lower ? 2 : 4;
  };
}

function textReader(): (element: Element) => string {
  const known = new Map<Element, string>();
  const read = (element: Element): string => {
    let text = known.get(element);
    if (text !== undefined) return text;
    if (element instanceof HTMLInputElement) text = /^(button|submit|reset)$/.test(element.type) ? element.value : '';
    else if (SILENT_TAGS.test(element.localName)) text = '';
    else if (element.localName === 'br') text = ' ';
    else
      text = childrenOf(element)
        .map((child) => (child instanceof Element ? read(child) : child instanceof Text ? child.data : ''))
        .join('');
    known.set(element, text);
    return text;
  };
  return (element) => squeeze(read(element));
}

function candidatesOf({ ref, selector, xpath, testid, name, role }: Query): Element[] {
  const sets = [
    ref !== undefined && [liveElement(ref) ?? []].flat(),
    selector !== undefined && bySelector(selector),
    xpath !== undefined && byXpath(xpath),
  ].filter((set) => set !== false);
  const [first = descendants(document), ...others] = sets;
  return first.filter(
    (element) =>
      others.every((set) => set.includes(element)) &&
      (testid === undefined || TEST_ID_ATTRIBUTES.some((attribute) => element.getAttribute(attribute) === testid)) &&
      (name === undefined || element.getAttribute('name') === name) &&
      (role === undefined || roleOf(element) === (ROLE_ALIASES[role] ?? role)),
  );
}

export function rankedElements(query: Query): { rank: number; elements: Element[] } {
  const { label, role, text, exact } = query;
  const candidates = candidatesOf(query);
  if (label === undefined && role === undefined && text === undefined) return { rank: 0, elements: candidates };
  const textOf = role === undefined ? textReader() : nameOf;
  const [scoreLabel, scoreText] = [label, text].map((wanted) =>
    wanted === undefined ? undefined : scorer(wanted, exact),
  );
  const scores = new Map<Element, number>();
  for (const element of candidates) {
    const score = Math.max(scoreLabel?.(labelTextOf(element)) ?? 0, scoreText?.(textOf(element)) ?? 0);
    if (score !== NO_MATCH) scores.set(element, score);
  }
  // Text alone means the innermost element that has it. A slot only shows the text of its host.
  const holdsMatch = (element: Element): boolean =>
    childrenOf(element).some(
      (child) => child instanceof Element && (child.localName === 'slot' ? holdsMatch(child) : scores.has(child)),
    );
  const textAlone = Object.entries(query).every(
    ([key, value]) => value === undefined || key === 'text' || key === 'exact',
  );
  const ranked = [...scores]
    .filter(([element]) => !textAlone || (element.localName !== 'slot' && !holdsMatch(element)))
    .map(([element, score]) => ({ element, rank: score + (isVisible(element) ? 0 : 1) }));
  const rank = ranked.reduce((best, item) => Math.min(best, item.rank), 9);
  return { rank, elements: ranked.filter((item) => item.rank === rank).map(({ element }) => element) };
}

export function find(query: Query, rootsKnown: boolean): Matches {
  if (!rootsKnown && query.ref === undefined && query.selector === undefined && query.xpath === undefined)
    requireKnownRoots();
  const { rank, elements } = rankedElements(query);
  const matches = elements.map((element, at) => ({
    ref: refOf(element),
    visible: isVisible(element),
    ...(at < DESCRIBED && { description: describe(element), candidate: describeCandidate(element) }),
  }));
  return { rank, matches };
}
