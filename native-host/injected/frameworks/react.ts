import {
  type Chain,
  type Handler,
  handlerProps,
  type Internal,
  type Keep,
  MOST_OWNERS,
  type Owner,
  ownValue,
} from './findings.ts';

const fiberOf = (node: object): Internal => ownValue(node, /^__react(Fiber|InternalInstance)\$/);
/** A node's fiber may be that of the render before. These props have the current handlers. */
const propsOf = (node: object): Internal => ownValue(node, /^__react(Props|EventHandlers)\$/);

/** Through `memo` and `forwardRef`. */
function functionOf(type: Internal): Internal {
  return typeof type === 'function' || !type ? type : functionOf(type.render ?? type.type);
}

function ownerOf(fiber: Internal, keep: Keep): Owner {
  const component = functionOf(fiber.type);
  // A server component is no fiber, and has only a name.
  const name = fiber.elementType?.displayName ?? component?.displayName ?? component?.name ?? fiber.name;
  return {
    name: typeof name === 'string' ? name : '',
    definition: component && keep(component),
    handlers: handlerProps(fiber.memoizedProps, keep),
  };
}

/** React keeps two fibers for everything, and only a walk down from the root tells which is the current one. */
function currentTwins(fiber: Internal): Map<Internal, Internal> {
  const path: Internal[] = [];
  for (let above = fiber; above; above = above.return) path.unshift(above);
  const twins = new Map();
  let current = path[0].stateNode?.current;
  for (const step of path) {
    while (current && current !== step && current !== step.alternate) current = current.sibling;
    if (!current) break;
    twins.set(current, current).set(current.alternate ?? current, current);
    current = current.child;
  }
  return twins;
}

/** A fiber keeps the stack of its first render. After a hot update, its parent's props have a newer one. */
function newestElement(fiber: Internal): Internal {
  return [fiber.return, fiber.return?.alternate]
    .flatMap((parent) => [parent?.memoizedProps?.children].flat(3))
    .find((child) => child?.props && child.props === fiber.memoizedProps);
}

function placeOf(fiber: Internal): Partial<Owner> {
  const { fileName: file, lineNumber: line, columnNumber: column } = fiber._debugSource ?? {};
  const stack = (newestElement(fiber)?._debugStack ?? fiber._debugStack ?? fiber.debugStack)?.stack;
  return { file, line, column, stack: typeof stack === 'string' ? stack.split('\n', 3).join('\n') : undefined };
}

function ownersOf(first: Internal, keep: Keep): Owner[] {
  const twins = currentTwins(first);
  const owners: Owner[] = [];
  for (let next = first; next && owners.length < MOST_OWNERS; ) {
    // What `memo` wraps has no owner of its own.
    const outer = next.type && next.return?.type?.type === next.type ? next.return : next;
    const fiber = twins.get(outer) ?? outer;
    const owner = fiber._debugOwner ?? fiber.owner;
    if (owner) owners.push({ ...ownerOf(twins.get(owner) ?? owner, keep), ...placeOf(fiber) });
    else if (next === first) owners.push({ name: '(root)', handlers: [], ...placeOf(fiber) });
    next = owner;
  }
  return owners;
}

/** A production build records no owners, so the components around the element stand in for them. */
function parentsOf(first: Internal, keep: Keep): Owner[] {
  const parents: Owner[] = [];
  for (let fiber = first; fiber && parents.length < MOST_OWNERS; fiber = fiber.return)
    if (typeof (fiber.type?.render ?? fiber.type) === 'function') parents.push(ownerOf(fiber, keep));
  return parents;
}

export function reactChain(node: object, keep: Keep): Chain | undefined {
  const fiber = fiberOf(node);
  if (!fiber) return undefined;
  const isProduction = !('_debugOwner' in fiber);
  return { framework: 'React', isProduction, owners: (isProduction ? parentsOf : ownersOf)(fiber, keep) };
}

export function reactHandlers(node: object, keep: Keep): Handler[] {
  return handlerProps(propsOf(node), keep).map((it) => ({ ...it, bubbles: /^(focus|blur)$/.test(it.type) }));
}

/** React's events rise through its own tree, which a portal parts from the DOM's. */
export function reactAncestors(node: object): object[] {
  const nodes: object[] = [];
  for (let fiber = fiberOf(node)?.return; fiber; fiber = fiber.return)
    if (typeof fiber.type === 'string') nodes.push(fiber.stateNode);
  return nodes;
}

export const isReactRoot = (node: object): boolean => ownValue(node, /^_reactListening/) === true;
