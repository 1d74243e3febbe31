/** Everything that the host calls in a page to read and drive it. Elements travel as refs. */

import { describe } from './dom/describe.ts';
import { drawnEditorOf } from './dom/editors.ts';
import { fieldOf, segmentsOf } from './dom/fields.ts';
import { find, type Matches, type Query } from './dom/locate.ts';
import { elementOf, keepDetached, liveElement, refOf } from './dom/refs.ts';
import { isEditingHost } from './dom/roles.ts';
import { generateQuery, generateSelector } from './dom/selector-generator.ts';
import { adoptRoots, focusedElement, shadowOf } from './dom/tree.ts';
import { isSecretField } from './dom/values.ts';
import { type FillPlan, focusOn, planFill } from './input/fields.ts';
import { arm, type InputKind, nextTask, watchFor } from './input/guard.ts';
import { type AimOptions, aim, firstDrawing, type Point, pointTarget } from './input/hit-test.ts';
import { PageError } from './page-error.ts';
import { isLayerOpening, openedLayer } from './read/layers.ts';
import { askForFrame } from './timers.ts';

export { closestMatches } from './dom/closest-matches.ts';
export { markCandidates, markListening, takeListenerCandidates } from './dom/listening.ts';
export { find, successorOf } from './dom/locate.ts';
export { settle, staysUnchanged } from './dom/stability.ts';
export { adoptRoots, takeUnaskedHosts } from './dom/tree.ts';
export { editElement, focus, revealCorners } from './input/edit.ts';
export { planFill, setValue, submitForm, toggleOf } from './input/fields.ts';
export { addFilePart, dropFiles, expectFiles, fileInputOf, filesArrived, setFiles } from './input/files.ts';
export { disarm, nextTask, verdict } from './input/guard.ts';
export { outOfFrame, pointTarget } from './input/hit-test.ts';
export { notePage, pageChange } from './input/page-state.ts';
export { endTyping, readBack, watchTyping } from './input/read-back.ts';
export { scroll, scrollMiddle } from './input/scroll.ts';
export { findOption, isChosen, isListbox, listState, selectOptions } from './input/select.ts';
export {
  offerPaste,
  pasteHtml,
  pasteText,
  rangeOf,
  segmentsIn,
  selectEditContext,
  stillHasFocus,
  textOfHtml,
} from './input/widgets.ts';
export { readForms } from './read/forms.ts';
export { attributeOf, currentValue, domTree, htmlOf, infoOf, partlyDrawnIn, tableOf, textOf } from './read/inspect.ts';
export { noteLayers } from './read/layers.ts';
export { controlBoxes, redraw } from './read/picture.ts';
export { coverSecrets, stage, uncoverSecrets, unstage } from './read/screenshot-setup.ts';
export { snapshot } from './read/snapshot.ts';
export { styleFacts, viteFileOf } from './read/style-facts.ts';
export { collectRows, endCollecting } from './read/table.ts';
export { beginTiles, drawTile, encodeTiles, endTiles, nextTile } from './read/tiles.ts';
export { nextFrame } from './timers.ts';

export interface PrepareOptions extends AimOptions {
  guard?: InputKind;
  caret?: 'all' | 'end' | 'keep';
  /** The value that is to be filled in, for a search to plan that as well. */
  fill?: string;
}

export interface Prepared {
  point: Point;
  description: string;
}

/** What a search has done beyond finding its element. */
export interface EarlyPreparation {
  plan?: FillPlan;
  prepared?: Prepared;
}

/** Waits for nothing: either the element is ready for input now, or this says why not. */
export async function prepare(ref: number, preparing: PrepareOptions): Promise<Prepared> {
  const { guard, caret, force } = preparing;
  const element =
    caret === 'end' ? (segmentsOf(fieldOf(elementOf(ref)))[0] ?? fieldOf(elementOf(ref))) : elementOf(ref);
  const description = describe(element);
  const point = await aim(element, preparing);
  if (caret) focusOn(element, caret);
  if (guard && !force) arm(guard, element);
  return { point, description };
}

/** `find`, and `prepare` if that leaves no doubt, in one round trip. */
export async function findAndPrepare(
  query: Query,
  rootsKnown: boolean,
  preparing: PrepareOptions,
): Promise<Matches & EarlyPreparation> {
  askForFrame();
  const found = find(query, rootsKnown);
  const [only, another] = found.matches;
  if (!only || another) return found;
  const plan = preparing.fill === undefined ? undefined : planFill(only.ref, preparing.fill);
  const takesInput = !plan || /^typed$|editor$/.test(plan.kind);
  return { ...found, plan, prepared: takesInput ? await prepare(plan?.ref ?? only.ref, preparing) : undefined };
}

/** For input at a point. Returns what is there. */
export async function preparePoint(point: Point, watchesPress: boolean): Promise<string> {
  await firstDrawing();
  const description = pointTarget(point);
  if (watchesPress) watchFor('press');
  return description;
}

export function guardAgainst(kind: InputKind): void {
  arm(kind);
}

export function refOfNode(node: Node): number {
  adoptRoots(node);
  return refOf(node instanceof Element ? node : (node.parentElement as Element));
}

export function refOfChooser(input: Element): number {
  keepDetached(input);
  return refOfNode(input);
}

export function nodeOf(ref: number): Element {
  return elementOf(ref);
}

/** What keys would go to. */
export function describeFocus(): string {
  const element = focusedElement();
  return !element || element.matches('html,body') ? 'the page' : describe(element);
}

/** Chrome lays out a frame of another site only once its tab has been drawn. */
export function layoutState(): { isLaidOut: boolean; isHidden: boolean } {
  return { isLaidOut: innerWidth > 0, isHidden: document.hidden };
}

export const pixelRatio = (): number => devicePixelRatio;

export function refAt(point: Point): number {
  pointTarget(point);
  return refOf(document.elementFromPoint(point.x, point.y) as Element);
}

/** The menu, list or dialog that the last input has opened. */
export function layerOpenedBy(ref: number | undefined): Promise<number | undefined> {
  return openedLayer(liveElement(ref ?? 0) ?? focusedElement() ?? undefined);
}

/** Travels with the verdict on an input, so that an action that opens nothing needs no further trip. */
export async function opensLayer(ref: number): Promise<boolean> {
  await nextTask();
  return isLayerOpening(liveElement(ref));
}

export function middle(): Point {
  return { x: innerWidth / 2, y: innerHeight / 2 };
}

export function describeRef(ref: number): string {
  return describe(elementOf(ref));
}

export function matchesSelector(ref: number, selector: string): boolean {
  try {
    return elementOf(ref).matches(selector);
  } catch (error) {
    if (!(error instanceof PageError) && (error as Error).name !== 'SyntaxError') throw error;
    return false;
  }
}

/** Keys go to the focused element. This says whether that would take text. */
export function requireFocusedField(): string {
  const element = focusedElement();
  if (element && (element.matches('input,textarea,iframe') || isEditingHost(element) || drawnEditorOf(element)))
    return describe(element);
  throw new PageError('not_focusable', 'no field has the focus', 'name one, as in `tabwire type e5 hello`');
}

export function isSecretFocused(): boolean {
  const element = focusedElement();
  return element !== null && isSecretField(element);
}

export function hasFocus(): boolean {
  return document.hasFocus();
}

export function isLoaded(): boolean {
  return document.readyState === 'complete';
}

/** How a recorded flow should name this element. */
export function locatorOf(ref: number): { query: Query; selector: string; secret: boolean; holdsOthers: boolean } {
  const element = elementOf(ref);
  return {
    query: generateQuery(element),
    selector: generateSelector(element),
    secret: isSecretField(fieldOf(element)),
    holdsOthers: element.localName === 'iframe' || Boolean(shadowOf(element)),
  };
}
