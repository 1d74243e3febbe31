import {
  type Chain,
  componentNamed,
  type Handler,
  type Internal,
  type Keep,
  MOST_OWNERS,
  type Owner,
  ownValue,
} from './findings.ts';

export const hasSvelte = (): boolean => ownValue(window, /^__svelte$/) !== undefined;

const ownerAt = ({ file, line }: Internal): Owner => ({ name: componentNamed(file), file, line, handlers: [] });

export function svelteChain(node: object): Chain | undefined {
  const meta = ownValue(node, /^__svelte_meta$/);
  if (!meta?.loc) return undefined;
  const owners = [ownerAt(meta.loc)];
  let inside = meta.loc.file;
  for (let block = meta.parent; block && owners.length < MOST_OWNERS; block = block.parent) {
    // A component that only renders a snippet of another's is passed over.
    if (block.type === 'component' && inside === owners.at(-1)?.file) owners.push(ownerAt(block));
    inside = block.file;
  }
  return { framework: 'Svelte', isProduction: false, owners };
}

/** Delegated handlers are kept on the element: under one symbol, or in earlier versions as `__click` and so on. */
export function svelteHandlers(node: object, keep: Keep): Handler[] {
  if (!hasSvelte()) return [];
  const earlier = Object.keys(node).flatMap((key) =>
    /^__[a-z]{4,}$/.test(key) ? [[key.slice(2), ownValue(node, new RegExp(`^${key}$`))]] : [],
  );
  return [...Object.entries(ownValue(node, /^@events$/) ?? {}), ...earlier].flatMap(([type, value]) => {
    const [handler] = [value].flat();
    return typeof handler === 'function' ? { type, handler: keep(handler) } : [];
  });
}
