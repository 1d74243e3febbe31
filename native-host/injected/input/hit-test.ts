/** Finds the point at which real input would reach an element. */

import { describe, openingTag } from '../dom/describe.ts';
import { drawnEditorOf } from '../dom/editors.ts';
import { boxAround } from '../dom/fields.ts';
import { isAtLastBox, rememberBox } from '../dom/last-boxes.ts';
import { labelsOf } from '../dom/names.ts';
import { elementOf } from '../dom/refs.ts';
import { isControl, isDisabled, roleOf } from '../dom/roles.ts';
import { boxOf, closest, contains, isVisible, parentOf, shadowOf } from '../dom/tree.ts';
import { PageError } from '../page-error.ts';
import { nextFrame } from '../timers.ts';

export interface Point {
  x: number;
  y: number;
}

export interface AimOptions {
  /** From the element's top left corner. */
  offset?: Point;
  /** Skips every check but that the element has a place. */
  force?: boolean;
  allowDisabled?: boolean;
  /** Set if the input is keys, which go to the focus and not to a point. */
  caret?: unknown;
  /** Counts earlier tries. A frame above may be in the way, which scrolling by another rule can cure. */
  attempt: number;
}

const LARGEST_WIDGET_PX = 64;
const ALIGNMENTS: ScrollLogicalPosition[] = ['center', 'end', 'start'];
/** The centre first. The rest get around a badge or a partial cover. */
const SPOTS = [
  [0.5, 0.5],
  [0.25, 0.5],
  [0.75, 0.5],
  [0.5, 0.2],
  [0.5, 0.8],
  [0.08, 0.5],
  [0.92, 0.5],
] as const;

export function elementAt({ x, y }: Point): Element | null {
  const passed = new Set<Element>();
  let element = document.elementFromPoint(x, y);
  while (element && !passed.has(element)) {
    passed.add(element);
    element = shadowOf(element)?.elementFromPoint(x, y) ?? element;
  }
  return element;
}

/** Drawn as nothing, and there only for the keyboard and for screen readers. */
function isVisuallyHidden(input: Element): boolean {
  const { width, height, left } = boxOf(input);
  const { clip, clipPath, opacity, pointerEvents } = getComputedStyle(input);
  const isClipped = clip !== 'auto' || clipPath !== 'none' || (opacity === '0' && pointerEvents === 'none');
  return Math.min(width, height) <= 2 || left < -100 || isClipped;
}

/** What a person clicks in place of an input that cannot be seen: its label, its editor, or the widget drawn around it. */
function standInOf(element: Element): Element | undefined {
  const editor = drawnEditorOf(element);
  if (editor || !(element instanceof HTMLInputElement)) return editor?.box;
  const isToggle = /^(checkbox|radio|file)$/.test(element.type);
  const label = isToggle ? labelsOf(element).find(isVisible) : undefined;
  if (label && (isVisuallyHidden(element) || !isVisible(element) || getComputedStyle(element).opacity === '0'))
    return label;
  if (!element.checkVisibility({ visibilityProperty: true })) return undefined;
  if (
    roleOf(element) === 'combobox' &&
    boxAround(element) !== element &&
    (isVisuallyHidden(element) || element.readOnly || !element.value)
  )
    return boxAround(element);
  const parent = element.parentElement;
  const isWidget = (isToggle || element.type === 'range') && parent && boxOf(parent).height <= LARGEST_WIDGET_PX;
  return isWidget && isVisuallyHidden(element) ? parent : undefined;
}

/** Whether input that lands on `hit` is input to `target`. */
export function reaches(hit: Element | null, target: Element): boolean {
  if (!hit) return false;
  if (contains(target, hit) || labelsOf(target).some((label) => contains(label, hit))) return true;
  // A floating label lies over its field, and lets the pointer through to it.
  if (target.closest('label')?.control === hit) return true;
  // Slotted text is reported as its host.
  if (shadowOf(hit) && contains(hit, target) && target.querySelector('slot')) return true;
  const standIn = standInOf(target);
  if (standIn) return contains(standIn, hit);
  // The text of a button may let the pointer through to the button, or to another part of it.
  const control = isControl(target) ? undefined : closest(target, isControl);
  return (
    control !== undefined &&
    closest(hit, isControl) === control &&
    (hit === control || getComputedStyle(target).pointerEvents === 'none')
  );
}

function spotsOf(element: Element, offset: Point | undefined): Point[] {
  const box = boxOf(element);
  const inView = ({ x, y }: Point): boolean => x >= 0 && y >= 0 && x < innerWidth && y < innerHeight;
  if (offset) return [{ x: box.x + offset.x, y: box.y + offset.y }].filter(inView);
  const boxes = element.getClientRects().length > 0 ? [...element.getClientRects()] : [box];
  return boxes.flatMap(({ left, top, right, bottom }) => {
    const [x, y] = [Math.max(left, 0), Math.max(top, 0)];
    const [width, height] = [Math.min(right, innerWidth) - x, Math.min(bottom, innerHeight) - y];
    return width > 0 && height > 0
      ? SPOTS.map(([across, down]) => ({ x: x + width * across, y: y + height * down }))
      : [];
  });
}

export function covered(what: string, cover: Element | null): PageError {
  // The banner says more than the paragraph in it.
  const layer =
    closest(cover, (it) => /fixed|sticky/.test(getComputedStyle(it).position) || it.matches('dialog')) ?? cover;
  return new PageError(
    'covered',
    `${what} is covered by ${layer ? openingTag(layer) : 'something'}`,
    'close or move what covers it first, or pass --force',
  );
}

/** A point on the element itself is better than one on a link or button inside it. */
function freeSpot(element: Element, { offset, force }: AimOptions): Point | undefined {
  const spots = spotsOf(element, offset);
  if (force) return spots[0];
  const isDirect = (spot: Point): boolean => {
    const hit = elementAt(spot);
    const control = closest(hit, isControl);
    return reaches(hit, element) && !(control && control !== element && contains(element, control));
  };
  return spots.find(isDirect) ?? spots.find((spot) => reaches(elementAt(spot), element));
}

function scrollTo(element: Element, alignment: ScrollLogicalPosition): void {
  const boxed = closest(element, (it) => it.getClientRects().length > 0);
  boxed?.scrollIntoView({ block: alignment, inline: alignment, behavior: 'instant' });
}

/** A new page ignores input until it has drawn. */
let hasDrawn = false;

export async function aim(target: Element, aiming: AimOptions): Promise<Point> {
  const what = describe(target);
  const element = standInOf(target) ?? target;
  if (!isVisible(element))
    throw new PageError('not_visible', `${what} is not visible`, 'open whatever reveals it, or name another element');
  if (!aiming.force && !aiming.allowDisabled && isDisabled(target))
    throw new PageError('disabled', `${what} is disabled`, 'do what enables it first');
  const isAnimating = (): unknown =>
    closest(element, (it) => it.getAnimations().some(({ playState }) => playState === 'running'));
  // Among frames, Chrome routes the pointer by a map that catches up only when the page is drawn.
  const isStill = isAtLastBox(element) && aiming.attempt === 0 && window === top && window.length === 0;
  const knownSpot = isStill && !isAnimating() && freeSpot(element, aiming);
  if (knownSpot) return knownSpot;
  if (window !== top)
    scrollTo(
      element,
      aiming.attempt === 0 ? 'nearest' : (ALIGNMENTS[(aiming.attempt - 1) % 3] as ScrollLogicalPosition),
    );
  let firstSpot: Point | undefined;
  for (const alignment of ALIGNMENTS) {
    firstSpot = freeSpot(element, aiming);
    if (firstSpot) break;
    scrollTo(element, alignment);
  }

  const before = JSON.stringify(boxOf(element));
  // Keys cannot miss a field that moves. They wait only for a dialog that is coming in, and may yet move the focus.
  if (aiming.caret && hasDrawn && firstSpot && !isAnimating()) return firstSpot;
  await nextFrame();
  hasDrawn = true;
  // Between frames, Chrome may already lay an animation out as of the next one, so one frame need not show it move.
  if (isAnimating()) await nextFrame();
  if (!target.isConnected)
    throw new PageError('element_gone', `${what} was removed from the page`, 'run the command again');
  const animated = closest(element, (it) => it.getAnimations().some((animation) => animation.pending));
  if (!aiming.force && (animated || JSON.stringify(boxOf(element)) !== before))
    throw new PageError('moving', `${what} is still moving`, 'wait for its animation, or pass --force');

  rememberBox(element);
  const spot = freeSpot(element, aiming);
  if (spot) return spot;
  const [blocked] = spotsOf(element, aiming.offset);
  if (!blocked) throw new PageError('not_visible', `${what} cannot be scrolled into view`, 'open whatever reveals it');
  const cover = elementAt(blocked);
  if (cover && contains(cover, parentOf(element))) {
    throw new PageError(
      'covered',
      `${what} takes no pointer input: it is inert, clipped or has pointer-events: none`,
      'close any open dialog, or pass --force',
    );
  }
  throw covered(what, cover);
}

function transformOf(element: Element | null): DOMMatrix {
  if (!element) return new DOMMatrix();
  const { transform, rotate, scale } = getComputedStyle(element);
  const [across = 1, down = across] = scale === 'none' ? [] : scale.split(' ').map(Number);
  return transformOf(parentOf(element))
    .rotate(Number.parseFloat(rotate) || 0)
    .scale(across, down)
    .multiply(new DOMMatrix(transform));
}

/** Turns a point inside a frame into one in this document. With `what`, checks that nothing here covers it. */
export function outOfFrame(ownerRef: number, inner: Point, what?: string): Point {
  const owner = elementOf(ownerRef) as HTMLElement;
  const box = owner.getBoundingClientRect();
  const { offsetWidth, offsetHeight, clientLeft, clientTop } = owner;
  const { paddingLeft, paddingTop } = getComputedStyle(owner);
  const x = clientLeft + Number.parseFloat(paddingLeft) + inner.x - offsetWidth / 2;
  const y = clientTop + Number.parseFloat(paddingTop) + inner.y - offsetHeight / 2;
  // However a frame is turned, its centre is that of its bounding box, and that box's size gives the rest of the scale.
  const { a, b, c, d } = transformOf(owner);
  const point = {
    x: box.x + box.width / 2 + ((a * x + c * y) * box.width) / (Math.abs(a) * offsetWidth + Math.abs(c) * offsetHeight),
    y:
      box.y +
      box.height / 2 +
      ((b * x + d * y) * box.height) / (Math.abs(b) * offsetWidth + Math.abs(d) * offsetHeight),
  };
  if (what === undefined) return point;
  const hit = isVisible(owner) ? elementAt(point) : null;
  if (!hit)
    throw new PageError('not_visible', `${what} is in a frame that is not in view`, 'open whatever reveals the frame');
  if (hit !== owner) throw covered(what, hit);
  return point;
}

export async function firstDrawing(): Promise<void> {
  if (!hasDrawn) await nextFrame();
  hasDrawn = true;
}

export function pointTarget(point: Point): string {
  const hit = elementAt(point);
  if (hit) return describe(hit);
  throw new PageError(
    'bad_input',
    `${point.x},${point.y} is outside the viewport of ${innerWidth}×${innerHeight}`,
    'scroll first',
  );
}
