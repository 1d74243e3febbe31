import { regexLiteral } from '../../shared/text/regex-literal.ts';
import { NO_RANK } from '../marks.ts';
import { PageError } from '../page-error.ts';
import { type Content, outline } from '../read/outline.ts';
import { describe, describeCandidate } from './describe.ts';
import { labelTextOf, possiblyLabelled, SILENT_TAGS } from './names.ts';
import { hadTwin, lastShownAs, liveElement, refOf, rememberShown } from './refs.ts';
import { isControl, ROLE_ALIASES, roleOf } from './roles.ts';
import { isExposed, isSeen, shownNameOf, shownRoleOf } from './shown.ts';
import {
  boxOf,
  childrenOf,
  closest,
  contains,
  descendants,
  hasShadowTrees,
  requireKnownRoots,
  squeeze,
  withOneWalk,
} from './tree.ts';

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
  /** A bare word. It has a selector too if it might be one. */
  target?: { text?: string; selector?: string; isLabel: boolean };
  /** One element is wanted, to act on or to read. Of several, the one that a person would mean is taken. */
  single?: boolean;
}

export interface Match {
  ref: number;
  visible: boolean;
  /** Only the first few are described. */
  description?: string;
  candidate?: string;
}

export interface Matches {
  /** Lower is better: the whole text before a part of it; then what the snapshot shows, what is visible, the rest. */
  rank: number;
  matches: Match[];
  readsTwoWays?: boolean;
}

interface Ranked {
  rank: number;
  elements: Element[];
  readsTwoWays?: boolean;
}

export const TEST_ID_ATTRIBUTES = ['data-testid', 'data-test-id', 'data-test', 'data-cy'];
const NAMING_ATTRIBUTES = ['aria-label', 'title', 'alt', 'value', 'placeholder'];
const DESCRIBED = 10;
const PART_RANK = 6;
const BY_NAME_RANK = 9;
const NO_MATCH = Number.POSITIVE_INFINITY;

const inOpenTrees = (root: ParentNode): Element[] => descendants(root, (host) => host.shadowRoot);

export function bySelector(selector: string): Element[] {
  if (!isSelector(selector)) {
    const hint = /:(contains|has-text)/.test(selector)
      ? 'narrow a selector by text with --text'
      : 'check its brackets and quotes';
    throw new PageError('bad_input', `${JSON.stringify(selector)} is not a valid CSS selector`, hint);
  }
  if (!hasShadowTrees()) return [...document.querySelectorAll(selector)];
  const all = inOpenTrees(document);
  const direct = all.filter((element) => element.matches(selector));
  // A descendant combinator does not cross into a shadow tree by itself, so it is followed step by step.
  const steps = selector.match(/(?:\[[^\]]*\]|\([^)]*\)|\s*[>+~]\s*|[^\s[(])+/g) ?? [];
  if (direct.length > 0 || steps.length < 2 || selector.includes(',')) return direct;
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

/** Scores text: 0 for the same, 3 for the same in another case, 6 for a part. The ranks between are for hidden elements. */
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
    return exact || !folded.includes(lower) ? NO_MATCH : folded === lower ? 3 : PART_RANK;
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
      (role === undefined || role === 'clickable' || shownRoleOf(element) === (ROLE_ALIASES[role] ?? role)),
  );
}

/** What the snapshot calls `clickable`, with the names that it gives. */
function clickables(): Map<Element, string> {
  const found = new Map<Element, string>();
  const visit = (part: Content): void => {
    if (typeof part === 'string') return;
    if (part.role === 'clickable') found.set(part.element, part.name);
    part.children.forEach(visit);
  };
  outline(document.documentElement, false).forEach(visit);
  return found;
}

function best(scores: Iterable<[Element, number]>): Ranked {
  const ranked = [...scores].map(([element, score]) => ({
    element,
    rank: score + (isSeen(element) ? Number(!isExposed(element)) : 2),
  }));
  const rank = ranked.reduce((least, item) => Math.min(least, item.rank), NO_RANK);
  return { rank, elements: ranked.filter((item) => item.rank === rank).map(({ element }) => element) };
}

/** A dialog that calls itself modal wins over what it covers, and a field over whatever else has its label. */
function likeliest(elements: Element[], { label }: Query): Element[] {
  const inDialog = (it: Element): boolean => closest(it, (outer) => outer.matches('[aria-modal=true]')) !== undefined;
  const isCovered = (it: Element): boolean => {
    const { x, y, width, height } = boxOf(it);
    return !contains(it, document.elementFromPoint(x + width / 2, y + height / 2));
  };
  const inFront = elements.some(inDialog) ? elements.filter((it) => inDialog(it) || !isCovered(it)) : elements;
  const fields = inFront.filter((it) => label !== undefined && isControl(it) && roleOf(it) !== 'listbox');
  return fields.length > 0 ? fields : inFront;
}

/** A quick test that rules out most CSS as text, since reading each element's text and name takes far longer. */
function mayShow(text: string): boolean {
  const [word = ''] = text.split(/\s+/).sort((a, b) => b.length - a.length);
  const inAttribute = NAMING_ATTRIBUTES.map((name) => `[${name}*="${CSS.escape(word)}" i]`).join();
  return (
    document.querySelector(inAttribute) !== null ||
    (document.documentElement.textContent ?? '').toLowerCase().includes(word.toLowerCase()) ||
    hasShadowTrees()
  );
}

function byTarget({ target, ...query }: Query): Ranked {
  const { text, selector, isLabel } = target as NonNullable<Query['target']>;
  const selected =
    selector !== undefined && isSelector(selector) ? rankedElements({ ...query, selector }).elements : [];
  if (selected.length > 0 && !mayShow(text ?? '')) return { rank: 0, elements: selected };
  const labelled = isLabel ? rankedElements({ ...query, label: text }) : undefined;
  const written = labelled && labelled.rank < PART_RANK ? undefined : rankedElements({ ...query, text });
  const isBetter =
    written &&
    (!labelled ||
      labelled.rank === NO_RANK ||
      (written.rank < PART_RANK && written.elements.some((it) => closest(it, isControl))));
  const seen = (isBetter ? written : labelled) as Ranked;
  if (selected.length === 0) return seen;
  const isOther = (it: Element): boolean => isSeen(it) && !selected.some((own) => contains(own, it));
  const others = seen.rank < PART_RANK ? seen.elements.filter(isOther) : [];
  return { rank: 0, elements: [...selected, ...others], readsTwoWays: others.length > 0 };
}

function isSelector(word: string): boolean {
  try {
    document.createDocumentFragment().querySelector(word);
    return true;
  } catch (error) {
    if ((error as Error).name === 'SyntaxError') return false;
    throw error;
  }
}

export function rankedElements(query: Query): Ranked {
  if (query.target) return byTarget(query);
  const { label, role, text, exact, single, ...others } = query;
  const shownAs = role === 'clickable' ? clickables() : undefined;
  const labelled = label === undefined || hasShadowTrees() ? undefined : possiblyLabelled();
  const candidates = candidatesOf(query).filter((it) => (shownAs?.has(it) ?? true) && (labelled?.has(it) ?? true));
  if (label === undefined && role === undefined && text === undefined) return { rank: 0, elements: candidates };
  const textOf = role === undefined ? textReader() : (it: Element): string => shownAs?.get(it) ?? shownNameOf(it);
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
  const textAlone = [label, role, ...Object.values(others)].every((value) => value === undefined);
  const found = best([...scores].filter(([it]) => !textAlone || (it.localName !== 'slot' && !holdsMatch(it))));
  if (!single) return found;
  if (found.elements.length > 1) return { ...found, elements: likeliest(found.elements, query) };
  if (found.elements.length > 0 || !textAlone) return found;
  // The snapshot shows an icon button by its name, which is no text of the page.
  const named = candidates.filter((it) => isControl(it) && (scoreText?.(shownNameOf(it)) ?? NO_MATCH) <= 3);
  return best(named.map((element) => [element, BY_NAME_RANK]));
}

/** The one element that has come in place of one that is gone, with the same role and name. */
export function successorOf(ref: number): number | undefined {
  const [role, text] = lastShownAs(ref) ?? [];
  const { elements } = text ? rankedElements({ role, text, exact: true }) : { elements: [] };
  const [only, another] = elements.filter(isSeen);
  // One that was known beside it is a twin, as the button of the next row is after a row has been deleted.
  return only && !another && !hadTwin(ref) ? refOf(only) : undefined;
}

export function find(query: Query, rootsKnown: boolean): Matches {
  const search = (): Ranked => {
    if (!rootsKnown && query.ref === undefined && query.selector === undefined && query.xpath === undefined)
      requireKnownRoots();
    return rankedElements(query);
  };
  const { rank, elements, readsTwoWays } = query.ref === undefined ? withOneWalk(search) : search();
  for (const element of elements.slice(0, DESCRIBED))
    rememberShown(element, shownRoleOf(element), shownNameOf(element));
  const matches = elements.map((element, at) => ({
    ref: refOf(element),
    visible: isSeen(element),
    ...(at < DESCRIBED && { description: describe(element), candidate: describeCandidate(element) }),
  }));
  return { rank, matches, readsTwoWays };
}
