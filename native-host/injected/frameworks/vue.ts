import {
  type Chain,
  componentNamed,
  type Handler,
  handlerProps,
  type Internal,
  type Keep,
  MOST_OWNERS,
  type Owner,
  ownValue,
  type TemplateTag,
} from './findings.ts';

/** A template knows a component by the name under which it was imported or registered. */
function namesIn(owner: Internal, type: Internal): string[] {
  if (typeof type === 'string') return [type];
  const known = [owner.devtoolsRawSetupState, owner.type.components, owner.appContext?.components];
  const names = known.flatMap((all) =>
    Object.entries(Object.getOwnPropertyDescriptors(all ?? {})).flatMap(([name, { value }]) =>
      value === type || (type.__hmrId && value?.__hmrId === type.__hmrId) ? name : [],
    ),
  );
  return names.length > 0 ? names : [type.name ?? type.__name ?? ''];
}

function tagOf(owner: Internal, { type, props, children }: Internal): TemplateTag {
  return {
    names: namesIn(owner, type),
    props: Object.fromEntries(
      Object.entries(props ?? {}).map(([name, value]) => [
        name,
        typeof value === 'string' ? value.slice(0, 2000) : null,
      ]),
    ),
    text: typeof children === 'string' ? children.slice(0, 2000) : undefined,
  };
}

export function vueChain(node: object, keep: Keep): Chain | undefined {
  let vnode = ownValue(node, /^__vnode$/);
  let parent = ownValue(node, /^__vueParentComponent$/);
  if (!vnode)
    return (
      ownValue(node, /^__vue_app__$/) && {
        framework: 'Vue',
        isProduction: !ownValue(node, /^__vue_app__$/)._instance,
        owners: [],
      }
    );
  const owners: Owner[] = [];
  while ((vnode.ctx ?? parent) && owners.length < MOST_OWNERS) {
    // `ctx` is the component in whose template the node is written, which for a slot's content is not its parent.
    const owner = vnode.ctx ?? parent;
    const { type } = owner;
    const definition = [type.render, type.setup, type].find((it) => typeof it === 'function');
    owners.push({
      name: type.name || type.__name || (type.__file ? componentNamed(type.__file) : ''),
      definition: definition && keep(definition),
      file: type.__file,
      tag: vnode.ctx ? tagOf(owner, vnode) : undefined,
      handlers: handlerProps(owner.vnode.props, keep),
    });
    ({ vnode, parent } = owner);
  }
  return { framework: 'Vue', isProduction: false, owners };
}

/** Vue adds one invoker for each event, and swaps the handler inside it. */
export function vueHandlers(node: object, keep: Keep): Handler[] {
  const invokers = Object.entries<Internal>(ownValue(node, /^@?_vei$/) ?? {});
  return handlerProps(Object.fromEntries(invokers.map(([name, invoker]) => [name, invoker?.value])), keep);
}
