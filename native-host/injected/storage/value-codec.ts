/**
 * IndexedDB values in Playwright's encoding. Containers are written as `{a, id}`, `{o, id}`, `{m, id}` and `{s, id}`,
 * which Playwright writes up to 1.65 and still reads after that. The tagged lists of Playwright 1.66 and Tabwire 0.1.0
 * are only read. The keys `blob`, `view` and `cryptoKey` are Tabwire's own, for values that Playwright does not carry.
 */

// biome-ignore lint/suspicious/noExplicitAny: any stored value, and any JSON
type Anything = any;

const TYPED_ARRAYS = {
  ...{ i8: Int8Array, ui8: Uint8Array, ui8c: Uint8ClampedArray, i16: Int16Array, ui16: Uint16Array, i32: Int32Array },
  ...{ ui32: Uint32Array, f32: Float32Array, f64: Float64Array, bi64: BigInt64Array, bui64: BigUint64Array },
};
const CONSTANTS = new Map<string, unknown>([
  ['undefined', undefined],
  ['null', null],
  ['NaN', Number.NaN],
  ['Infinity', Number.POSITIVE_INFINITY],
  ['-Infinity', Number.NEGATIVE_INFINITY],
  ['-0', -0],
]);

export function toBase64(view: ArrayBufferView): string {
  const bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
  let text = '';
  for (let at = 0; at < bytes.length; at += 8192) text += String.fromCharCode(...bytes.subarray(at, at + 8192));
  return btoa(text);
}

export function fromBase64(base64: string): Uint8Array<ArrayBuffer> {
  // Many times faster, in a browser that has it.
  if ('fromBase64' in Uint8Array) return (Uint8Array as Anything).fromBase64(base64);
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

const tagOf = (value: object): string => Object.prototype.toString.call(value).slice(8, -1);

async function encodeLeaf(value: Anything, lose: (what: string) => void): Promise<unknown> {
  const tag = tagOf(value);
  if (tag === 'Date') return { d: value.toJSON() ?? 'Invalid Date' };
  if (tag === 'RegExp') return { r: { p: value.source, f: value.flags } };
  if (tag === 'Error') return { e: { n: value.name, m: value.message, s: value.stack ?? '' } };
  if (tag === 'ArrayBuffer') return { ab: { b: toBase64(new Uint8Array(value)) } };
  if (tag === 'DataView') return { view: toBase64(value) };
  const kind = Object.entries(TYPED_ARRAYS).find(([, type]) => type.name === tag)?.[0];
  if (kind) return { ta: { b: toBase64(value), k: kind } };
  if (tag === 'Blob' || tag === 'File') {
    return {
      blob: {
        b: toBase64(new Uint8Array(await value.arrayBuffer())),
        type: value.type,
        name: value.name,
        lastModified: value.lastModified,
      },
    };
  }
  if (tag === 'CryptoKey' && value.extractable) {
    const { name, hash, namedCurve } = value.algorithm;
    return {
      cryptoKey: {
        jwk: await crypto.subtle.exportKey('jwk', value),
        algorithm: { name, hash, namedCurve },
        usages: value.usages,
      },
    };
  }
  lose(tag === 'CryptoKey' ? 'a key that cannot be extracted' : `a ${tag}`);
  return { v: 'null' };
}

/** `plain` says that the value is the same as JSON, and needs no encoding. `kinds` are the classes of its parts. */
export async function encodeValue(
  root: unknown,
  lose: (what: string) => void,
): Promise<{ plain: boolean; encoded: unknown; kinds: Set<string> }> {
  const ids = new Map<unknown, number>();
  const kinds = new Set<string>();
  // Older Playwrights take `value: null` for a missing value.
  let plain = root !== null;
  const encode = async (value: Anything): Promise<unknown> => {
    const constant = [...CONSTANTS].find(([, known]) => Object.is(known, value))?.[0];
    const tag = typeof value === 'object' && value !== null ? tagOf(value) : undefined;
    plain &&= constant
      ? value === null
      : typeof value !== 'bigint' && !ids.has(value) && (tag ?? 'Array').match(/^(Array|Object)$/) !== null;
    if (constant) return { v: constant };
    if (typeof value === 'bigint') return { bi: String(value) };
    if (!tag) return value;
    if (ids.has(value)) return { ref: ids.get(value) };
    kinds.add(tag);
    const letter = { Array: 'a', Object: 'o', Map: 'm', Set: 's' }[tag];
    if (!letter) {
      return encodeLeaf(value, (what) => {
        kinds.delete(tag);
        lose(what);
      });
    }
    const id = ids.size + 1;
    ids.set(value, id);
    const items: unknown[] = [];
    if (tag === 'Array' || tag === 'Set') for (const item of value) items.push(await encode(item));
    else
      for (const [k, v] of tag === 'Map' ? value : Object.entries(value))
        items.push({ k: await encode(k), v: await encode(v) });
    return { [letter]: items, id };
  };
  const encoded = await encode(root);
  return { plain, encoded, kinds };
}

async function decodeLeaf(value: Anything): Promise<unknown> {
  if (CONSTANTS.has(value.v)) return CONSTANTS.get(value.v);
  if (typeof value.d === 'string') return new Date(value.d);
  if (value.d === null) return new Date(Number.NaN);
  if (typeof value.bi === 'string') return BigInt(value.bi);
  if (typeof value.u === 'string') return value.u;
  if (value.r) return new RegExp(value.r.p, value.r.f);
  if (value.e) return Object.assign(new Error(value.e.m), { name: value.e.n, stack: value.e.s });
  if (value.ab) return fromBase64(value.ab.b).buffer;
  if (value.ta) return new TYPED_ARRAYS[value.ta.k as 'ui8'](fromBase64(value.ta.b).buffer);
  if (typeof value.view === 'string') return new DataView(fromBase64(value.view).buffer);
  if (value.blob) {
    const { b, name, ...options } = value.blob;
    return name === undefined ? new Blob([fromBase64(b)], options) : new File([fromBase64(b)], name, options);
  }
  if (!value.cryptoKey) throw new Error('it is not a known encoding');
  return crypto.subtle.importKey('jwk', value.cryptoKey.jwk, value.cryptoKey.algorithm, true, value.cryptoKey.usages);
}

function asTaggedList(value: Anything): Anything[] | undefined {
  if (Array.isArray(value)) return value;
  const letter = ['a', 'o', 'm', 's'].find((it) => Array.isArray(value[it]));
  if (!letter) return undefined;
  const items = value[letter];
  return [letter, ...(letter === 'a' || letter === 's' ? items : items.flatMap(({ k, v }: Anything) => [k, v]))];
}

export function decodeValue(root: unknown): Promise<unknown> {
  const containers = new Map<number, unknown>();
  const decode = async (value: Anything): Promise<Anything> => {
    if (typeof value !== 'object' || value === null) return value;
    if (containers.has(value.ref)) return containers.get(value.ref);
    const list = asTaggedList(value);
    if (!list) return decodeLeaf(value);
    const [letter] = list;
    const container: Anything = letter === 'a' ? [] : letter === 'm' ? new Map() : letter === 's' ? new Set() : {};
    if (!['a', 'm', 's', 'o'].includes(letter)) throw new Error('it is not a known encoding');
    // A tagged list is numbered by its place. Ids can have gaps.
    containers.set(value.id ?? containers.size + 1, container);
    for (let at = 1; at < list.length; at++) {
      const item = await decode(list[at]);
      if (letter === 'a') container.push(item);
      else if (letter === 's') container.add(item);
      else if (letter === 'm') container.set(item, await decode(list[++at]));
      // Defined, not assigned, so that a key named __proto__ stays a key.
      else
        Object.defineProperty(container, item, {
          value: await decode(list[++at]),
          enumerable: true,
          writable: true,
          configurable: true,
        });
    }
    return container;
  };
  return decode(root);
}
