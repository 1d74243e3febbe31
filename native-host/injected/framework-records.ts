/** Reads what frameworks note on an element. That shows only in the page's own world, so this runs there, and leaves nothing. */

import { type Chain, type Handler, type Internal, type Keep, ownValue } from './frameworks/findings.ts';
import { isReactRoot, reactAncestors, reactChain, reactHandlers } from './frameworks/react.ts';
import { hasSvelte, svelteChain, svelteHandlers } from './frameworks/svelte.ts';
import { vueChain, vueHandlers } from './frameworks/vue.ts';

/** The element, or something that its events rise to. */
export interface EventStop {
  label: string;
  /** Absent where only a framework's events come, through a portal. */
  node?: number;
  isReactRoot: boolean;
  handlers: Handler[];
}

export interface Records {
  chain?: Chain;
  /** The ancestor whose chain it is, if no framework has rendered the element itself. */
  chainOf?: string;
  hasSvelte: boolean;
  stops: EventStop[];
}

/** By the prototype's getter, because a form's fields hide the form's own members. */
const member = (kind: { prototype: object }, name: string, node: object): Internal =>
  Reflect.get(kind.prototype, name, node);

function parentOf(node: object): object | null {
  if (node instanceof ShadowRoot) return node.host;
  if (node === document) return window;
  if (!(node instanceof Node)) return null;
  return (node instanceof Element && member(Element, 'assignedSlot', node)) || member(Node, 'parentNode', node);
}

function labelOf(node: object): string {
  if (!(node instanceof Element)) return node === window ? 'window' : node === document ? 'document' : '#shadow-root';
  const [id, firstClass] = [member(Element, 'id', node), member(Element, 'classList', node)[0]];
  return `${member(Element, 'localName', node)}${id ? `#${id}` : firstClass ? `.${firstClass}` : ''}`.slice(0, 60);
}

function matches(node: object, selector: string): boolean {
  try {
    return node instanceof Element && Element.prototype.matches.call(node, selector.replace(/^\s*>/, ''));
  } catch (error) {
    // A selector of jQuery's own, such as `:visible`, may match.
    if (error instanceof DOMException) return true;
    throw error;
  }
}

function jqueryHandlers(node: object, below: object[], keep: Keep): Handler[] {
  const all = Object.keys(node).flatMap((key) =>
    /^jQuery\d+$/.test(key) ? Object.values<Internal>(ownValue(node, new RegExp(`^${key}$`))?.events ?? {}).flat() : [],
  );
  return all
    .filter(({ selector }) => !selector || below.some((inner) => matches(inner, selector)))
    .map(({ origType, handler, selector }) => ({ type: origType, handler: keep(handler), bubbles: Boolean(selector) }));
}

/** The first item is the records as JSON. The rest are the objects that they name by index. */
export function readRecords(element: Element): unknown[] {
  const kept: unknown[] = [''];
  const keep: Keep = (value) => (kept.includes(value) ? kept.indexOf(value) : kept.push(value) - 1);
  const path: object[] = [];
  for (let node: object | null = element; node; node = parentOf(node)) path.push(node);
  const records: Records = { hasSvelte: hasSvelte(), stops: [] };
  for (const node of path) {
    records.chain = reactChain(node, keep) ?? svelteChain(node) ?? vueChain(node, keep);
    if (!records.chain) continue;
    if (node !== element) records.chainOf = labelOf(node);
    break;
  }
  records.stops = [...new Set([...path, ...reactAncestors(element)])].map((node, at) => ({
    label: labelOf(node),
    node: at < path.length ? keep(node) : undefined,
    isReactRoot: isReactRoot(node),
    handlers: [
      ...reactHandlers(node, keep),
      ...(at < path.length
        ? [...vueHandlers(node, keep), ...svelteHandlers(node, keep), ...jqueryHandlers(node, path.slice(0, at), keep)]
        : []),
    ],
  }));
  // Some old libraries give arrays a `toJSON` that quotes them.
  kept[0] = JSON.stringify(records, function (this: Internal, key) {
    return this[key];
  });
  return kept;
}
