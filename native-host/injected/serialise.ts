/**
 * Turns any value into JSON text. Unlike the rest of this folder it runs in the page's own world, where that value
 * lives, so it leans on syntax and not on built-ins, which the page may have replaced.
 */

// biome-ignore lint/suspicious/noExplicitAny: it inspects whatever a script returns
type Anything = any;

/**
 * The first character says what follows: `s` a string, `j` JSON, `u` undefined, `L` too large. `c` is a list or an
 * object in canonical JSON, spelled as `JSON.stringify` would, so that it can be written out without being parsed.
 */
export type Tagged = string;

function quoter(): (text: string) => string {
  try {
    const { stringify } = JSON;
    if (stringify('a"\n') === '"a\\"\\n"') return stringify;
  } catch {
    // The slow way below needs nothing of the page.
  }
  const controls =
    '\0\x01\x02\x03\x04\x05\x06\x07\b\t\n\v\f\r\x0e\x0f\x10\x11\x12\x13\x14\x15\x16\x17\x18\x19\x1a\x1b\x1c\x1d\x1e\x1f';
  const escapes: Record<string, string> = { '"': '\\"', '\\': '\\\\' };
  for (let code = 0; code < 32; code++)
    escapes[controls[code] as string] = `\\u00${code >> 4}${'0123456789abcdef'[code & 15]}`;
  return (text) => {
    let quoted = '"';
    for (let at = 0; at < text.length; at++) quoted += escapes[text[at] as string] ?? text[at];
    return `${quoted}"`;
  };
}

/** A page's own `JSON.stringify`, like the slow way above, may choose other escapes. */
const quotesCanonically = (quote: (text: string) => string): boolean =>
  quote('\n\x1f\x7f\xad\u2028\ud800</&é😀') === '"\\n\\u001f\x7f\xad\u2028\\ud800</&é😀"';

/** Parsing sorts an object's keys by this: whole numbers first, and the rest as they come. */
const rankOf = (key: string): number => (key < ':' && `${+key >>> 0}` === key ? +key : 2 ** 32);

/** Words for what has no useful structure. */
function label(value: Anything): string | undefined {
  const type = typeof value;
  if (type === 'string') return value;
  if (type === 'bigint') return `${value}n`;
  if (type === 'symbol') return `Symbol(${value.description ?? ''})`;
  if (type === 'function') return `[Function ${value.name || '(anonymous)'}]`;
  if (type === 'number') return value - value === 0 ? undefined : `${value}`;
  if (type !== 'object' || value === null) return undefined;
  if (value.window === value) return '[Window]';
  const tag = value[Symbol.toStringTag];
  if (tag === 'Promise' || tag === 'WeakMap' || tag === 'WeakSet') return `[${tag}]`;
  if (tag === 'ArrayBuffer' || tag === 'Blob') return `[${tag} of ${value.byteLength ?? value.size} bytes]`;
  if (typeof value.exec === 'function' && typeof value.source === 'string') return `/${value.source}/${value.flags}`;
  if (!tag || typeof value.nodeType !== 'number') return undefined;
  if (value.nodeType !== 1) return value.nodeType === 3 ? `#text "${value.data}"` : value.nodeName;
  let opening = `<${value.localName}`;
  for (let at = 0; at < value.attributes.length; at++) {
    const { name, value: text } = value.attributes[at];
    opening += text.length > 200 ? ` ${name}="…"` : ` ${name}="${text}"`;
  }
  const inner = value.textContent;
  return `${opening}>${inner.length > 80 ? '…' : inner}</${value.localName}>`;
}

/** A plain object or list that stands for a value whose content is not in its enumerable properties. */
function standIn(value: Anything): Anything {
  const tag = value[Symbol.toStringTag];
  if (tag === 'Map' || tag === 'Headers' || tag === 'URLSearchParams' || tag === 'FormData') {
    const pairs = [...value];
    const object: Anything = { __proto__: null };
    for (let at = 0; at < pairs.length; at++) {
      const key = pairs[at][0];
      if (typeof key !== 'string' || key in object) return pairs;
      object[key] = pairs[at][1];
    }
    return object;
  }
  if (tag === 'Set') return [...value];
  if (tag === 'Storage') return { ...value };
  if (typeof value.stack === 'string' && typeof value.message === 'string') {
    return { name: value.name, message: value.message, stack: value.stack, cause: value.cause, ...value };
  }
  return !isList(value) && typeof value.toJSON === 'function' ? value.toJSON() : value;
}

function isList(value: Anything): boolean {
  return typeof value.length === 'number' && typeof value[Symbol.iterator] === 'function';
}

/** Text over `inlineChars` comes back in a box, so that it stays in the page to be read in slices. */
export function serialise(root: unknown, maxChars: number, maxDepth: number, inlineChars: number): Tagged | [Tagged] {
  const box = (text: string): Tagged | [Tagged] => (text.length > inlineChars ? [text] : text);
  if (root === undefined) return 'u';
  if (typeof root === 'string') return root.length > maxChars ? 'L' : box(`s${root}`);

  const quote = quoter();
  const ancestors: unknown[] = [];
  let json = '';
  let keysInOrder = true;
  const write = (value: Anything, depth: number): void => {
    const words = label(value);
    if (json.length + (words?.length ?? 0) > maxChars) throw ancestors;
    if (words !== undefined || typeof value !== 'object' || value === null) {
      json += words !== undefined ? quote(words) : typeof value === 'undefined' ? null : value;
      return;
    }
    let seen = false;
    for (let at = 0; at < depth; at++) seen ||= ancestors[at] === value;
    ancestors[depth] = value;
    const plain = seen ? '[Circular]' : depth >= maxDepth ? '[Nested too deeply]' : standIn(value);
    if (typeof plain !== 'object' || plain === null) write(plain, depth);
    else if (isList(plain)) writeList(plain, depth + 1);
    else writeObject(plain, depth + 1);
  };
  const writeList = (list: Anything, depth: number): void => {
    json += '[';
    for (let at = 0; at < list.length; at++) {
      if (at > 0) json += ',';
      write(read(list, at), depth);
    }
    json += ']';
  };
  const writeObject = (object: Anything, depth: number): void => {
    // A platform object keeps its fields on its prototype. What an ordinary one inherits is not its own.
    const isPlatform = object[Symbol.toStringTag] !== undefined;
    const inherited: Anything = {};
    let separator = '';
    let lastRank = 0;
    json += '{';
    for (const key in object) {
      const item = read(object, key);
      if (item === undefined || item === inherited[key] || (isPlatform && typeof item === 'function')) continue;
      const rank = rankOf(key);
      keysInOrder &&= rank >= lastRank;
      lastRank = rank;
      json += `${separator}${quote(key)}:`;
      separator = ',';
      write(item, depth);
    }
    json += '}';
  };
  try {
    write(root, 0);
  } catch (error) {
    if (error === ancestors) return 'L';
    throw error;
  }
  const isCanonical = keysInOrder && (json[0] === '[' || json[0] === '{') && quotesCanonically(quote);
  return box(`${isCanonical ? 'c' : 'j'}${json}`);
}

function read(object: Anything, key: string | number): unknown {
  try {
    return object[key];
  } catch (error) {
    return `[Threw ${(error as Error)?.message}]`;
  }
}
