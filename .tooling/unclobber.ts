/**
 * A form's fields hide the form's own members: with `<input name="parentNode">`, `form.parentNode` is that input, in an
 * isolated world too. Symbols cannot be hidden, so the build has the injected code read DOM members through symbols.
 * This adds symbols to prototypes, so it is only for code that runs in an isolated world.
 */
import { type AnyNode, parse } from 'acorn';

/** The members that are read on elements of any kind. A test names a form's fields after every member there is. */
const MEMBERS = `animate append assignedSlot attributes checkVisibility childElementCount childNodes children classList
  clientHeight clientLeft clientTop clientWidth closest compareDocumentPosition contains dispatchEvent editContext
  firstChild firstElementChild focus getAnimations getAttribute getAttributeNames getBoundingClientRect getClientRects
  getRootNode hasAttribute id innerHTML innerText insertAdjacentElement insertAdjacentHTML isConnected isContentEditable
  lastElementChild localName matches nextElementSibling nextSibling nodeName normalize offsetHeight offsetWidth outerHTML
  ownerDocument parentElement parentNode previousElementSibling querySelector querySelectorAll remove removeAttribute
  replaceChildren scrollBy scrollHeight scrollIntoView scrollLeft scrollTo scrollTop scrollWidth setAttribute shadowRoot
  style tabIndex textContent`.split(/\s+/);

/** Any other object answers to the symbol as it does to the name. */
const PRELUDE = `const $dom = ${JSON.stringify(MEMBERS)}.map((name) => {
  const key = Symbol.for(name);
  const forward = { get() { return this[name] }, set(value) { this[name] = value } };
  Object.defineProperty(Object.prototype, key, { ...forward, configurable: true });
  for (const { prototype } of [EventTarget, Node, Element, HTMLElement]) {
    const own = Object.getOwnPropertyDescriptor(prototype, name);
    if (own) Object.defineProperty(prototype, key, { ...own, configurable: true });
  }
  return key;
});
const [${MEMBERS.map((name) => `$$${name}`)}] = $dom;`;

type Edit = [start: number, end: number, text: string];

function editsIn(node: AnyNode, code: string): Edit[] {
  if (node.type === 'MemberExpression' && !node.computed && node.property.type === 'Identifier') {
    const { name, start, end } = node.property;
    if (MEMBERS.includes(name)) return [[node.optional ? start : code.lastIndexOf('.', start), end, `[$$${name}]`]];
  }
  if (node.type !== 'ObjectPattern') return [];
  return node.properties.flatMap((property): Edit[] => {
    if (property.type !== 'Property' || property.computed || property.key.type !== 'Identifier') return [];
    const { name, start, end } = property.key;
    if (!MEMBERS.includes(name)) return [];
    return [property.shorthand ? [start, start, `[$$${name}]:`] : [start, end, `[$$${name}]`]];
  });
}

export function unclobber(code: string): string {
  const edits: Edit[] = [];
  const visit = (node: unknown): void => {
    if (typeof node !== 'object' || node === null) return;
    if ('type' in node) edits.push(...editsIn(node as AnyNode, code));
    for (const child of Object.values(node)) visit(child);
  };
  visit(parse(code, { ecmaVersion: 'latest' }));
  let [result, done] = [PRELUDE, 0];
  for (const [start, end, text] of edits.sort(([a], [b]) => a - b)) {
    result += code.slice(done, start) + text;
    done = end;
  }
  return result + code.slice(done);
}
