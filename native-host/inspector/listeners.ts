/** The handlers that an element's events reach, with the frameworks' own dispatchers and wrappers looked through. */

import type { Protocol } from 'devtools-protocol';
import type { EventStop, Records } from '../injected/framework-records.ts';
import type { Handler } from '../injected/frameworks/findings.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import type { Component } from './components.ts';
import { originalName, type PageFunction, type PageObjects, type Remote } from './page-objects.ts';
import type { Place } from './places.ts';

export interface Listener extends Place {
  type: string;
  name: string;
  /** The ancestor or the component that has it, if the element itself does not. */
  on?: string;
  capture?: true;
}

type Native = Protocol.DOMDebugger.EventListener;
type Attached = Omit<Handler, 'handler'> & { handler: Remote; on?: string };

const WRAPPERS_DEEP = 3;
/** React's root has one function for dozens of events. */
const REACT_EVENTS = 10;
const STAYS_PUT =
  /^(focus|blur|(mouse|pointer)(enter|leave)|load|error|abort|scroll(end)?|toggle|invalid|close|cancel|play(ing)?|pause|ended)$/;
const NOT_OF_ELEMENTS =
  /^(DOMContentLoaded|readystatechange|visibilitychange|selectionchange|(before)?unload|page(show|hide|swap|reveal)|resize|orientationchange|message(error)?|storage|popstate|hashchange|o(n|ff)line|unhandledrejection|rejectionhandled|(before|after)print|languagechange|freeze|resume|device\w+|vite:.*)$/;

/** These go by what a minifier leaves alone. Their handlers come from the frameworks' records instead. */
function isDispatcher(code: string, { hasSvelte }: Records): boolean {
  const isVues = code.includes('._vts');
  const isJquerys = /\.event\.triggered\b[\s\S]*\.event\.dispatch\.apply/.test(code);
  const isSveltes =
    hasSvelte && ['composedPath', 'ownerDocument', 'currentTarget', 'cancelBubble'].every((it) => code.includes(it));
  // React gives clickable elements an empty `onclick`, for Safari's sake.
  return isVues || isJquerys || isSveltes || /^function ?[\w$]*\(\) ?\{\s*\}$/.test(code);
}

/** Svelte's wrapper of a handler that is not delegated, and Vue's for modifiers, in a bundle that has no map. */
const BUILT_WRAPPER =
  /\.capture\b.*\?\.call\(this,|^\(\w+,\.\.\.\w+\)=>\{for\(let .*\.length.*return \w+\(\w+,\.\.\.\w+\)\}$/s;

async function lookThrough(
  handler: PageFunction,
  objects: PageObjects,
  depth = WRAPPERS_DEEP,
): Promise<PageFunction[]> {
  const isWrapper =
    handler.place.library || (handler.place.served && handler.code.length < 600 && BUILT_WRAPPER.test(handler.code));
  if (!isWrapper || depth === 0) return [handler];
  const inner = await Promise.all((await objects.calledBy(handler)).map((it) => lookThrough(it, objects, depth - 1)));
  const own = inner.flat().filter(({ place }) => place.file && !place.library);
  const distinct = new Map(own.map((it) => [JSON.stringify(it.place), it]));
  return own.length > 0 ? [...distinct.values()] : [handler];
}

const keyOf = ({ scriptId, lineNumber, columnNumber }: Native): string => `${scriptId}:${lineNumber}:${columnNumber}`;

function dispatchersAmong(onRoot: Native[]): string[] {
  const keys = onRoot.map(keyOf);
  return [...new Set(keys)].filter((key) => keys.filter((it) => it === key).length >= REACT_EVENTS);
}

async function nativeListeners({ node, label, isReactRoot }: EventStop, objects: PageObjects): Promise<Native[]> {
  const { call } = objects;
  const { session } = objects.frame;
  const objectId = node === undefined ? undefined : objects.at(node).objectId;
  if (!objectId) return [];
  const listenersOn = async (id: string): Promise<Native[]> =>
    (await call.send('DOMDebugger.getEventListeners', { objectId: id }, session)).listeners;
  if (isReactRoot && label !== 'document') {
    // React's root has some 140 listeners, and mostly no others. For an object in no group, Chrome leaves their functions out.
    const params = { objectId, functionDeclaration: 'function () { return this }', objectGroup: '' };
    const { objectId: bare = '' } = (await call.send('Runtime.callFunctionOn', params, session)).result;
    call.defer(() => void session.send('Runtime.releaseObject', { objectId: bare }).catch(debugError));
    const listed = await listenersOn(bare);
    const reacts = dispatchersAmong(listed);
    if (listed.every((it) => reacts.includes(keyOf(it)))) return listed;
  }
  return listenersOn(objectId);
}

async function attachedOnPath(records: Records, objects: PageObjects): Promise<Attached[]> {
  const natives = await Promise.all(records.stops.map((stop) => nativeListeners(stop, objects)));
  const reacts = new Set(
    records.stops.flatMap(({ isReactRoot }, at) => (isReactRoot ? dispatchersAmong(natives[at] ?? []) : [])),
  );
  return records.stops.flatMap(({ label, handlers }, at) => {
    const all: Attached[] = [
      ...handlers.map((it) => ({ ...it, handler: objects.at(it.handler) })),
      ...(natives[at] ?? []).flatMap((native) => {
        const { type, useCapture: capture, handler } = native;
        return handler && !reacts.has(keyOf(native)) && !isDispatcher(handler.description ?? '', records)
          ? { type, capture, handler }
          : [];
      }),
    ];
    if (at === 0) return all;
    return all
      .filter(
        ({ type, capture, bubbles }) => !NOT_OF_ELEMENTS.test(type) && (capture || bubbles || !STAYS_PUT.test(type)),
      )
      .map((it) => ({ ...it, on: label }));
  });
}

/** A library's component calls the app's handlers in its own ways. They are among the props that the app gave it. */
function givenToLibrary({ chain, chainOf }: Records, components: Component[], objects: PageObjects): Attached[] {
  const at = components.findIndex(({ library }) => !library) - 1;
  const handlers = (!chainOf && chain?.owners[at]?.handlers) || [];
  return handlers.map((it) => ({ ...it, handler: objects.at(it.handler), on: `<${components[at]?.name}>` }));
}

async function resolved(attached: Attached[], objects: PageObjects): Promise<Listener[]> {
  const lists = attached.map(async ({ type, handler, on, capture }) =>
    (await lookThrough(await objects.functionOf(handler), objects)).map(
      (found): Listener => ({ type, name: originalName(found), ...found.place, on, capture: capture || undefined }),
    ),
  );
  return (await Promise.all(lists)).flat();
}

/** The app's own come first, and among them the element's. */
export async function listenersOf(
  records: Records,
  components: Promise<Component[]>,
  objects: PageObjects,
): Promise<Listener[]> {
  const [onPath, given] = await Promise.all([
    attachedOnPath(records, objects).then((attached) => resolved(attached, objects)),
    components.then((all) => resolved(givenToLibrary(records, all, objects), objects)),
  ]);
  const own = onPath.filter(({ on }) => !on);
  const isNew = (it: Listener): boolean =>
    !own.some(({ file, line, name }) => file === it.file && line === it.line && name === it.name);
  const all = [...own, ...given.filter(isNew), ...onPath.filter(({ on }) => on)];
  return [...all.filter(({ library }) => !library), ...all.filter(({ library }) => library)];
}
