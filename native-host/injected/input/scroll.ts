import { describe } from '../dom/describe.ts';
import { drawnEditorOf } from '../dom/editors.ts';
import { elementOf } from '../dom/refs.ts';
import { type Axis, largestScroller, overflows, pageScroller, scrollAlong, scrollerAround } from '../dom/scrollers.ts';
import { boxOf, parentOf } from '../dom/tree.ts';
import { PageError } from '../page-error.ts';
import { nextFrame } from '../timers.ts';
import { elementAt, type Point } from './hit-test.ts';

export interface Scrolled extends Point {
  moved: boolean;
}

const MAIN_SHARE = 0.3;

/** An app whose page does not scroll has a pane that does. A grid has its scroller inside. */
function scrollerFor(element: Element | undefined, axis: Axis): Element | undefined {
  const page = overflows(pageScroller(), axis) ? pageScroller() : undefined;
  if (!element) return page ?? largestScroller(document, axis, MAIN_SHARE);
  const box = drawnEditorOf(element)?.box ?? element;
  const inner = box.matches('[role$=grid],[role=table],.CodeMirror') ? largestScroller(box, axis) : undefined;
  return inner ?? scrollerAround(box, axis) ?? page ?? largestScroller(box, axis);
}

export function reveal(element: Element, block: ScrollLogicalPosition): void {
  if (element.getClientRects().length === 0)
    throw new PageError('not_visible', `${describe(element)} is not visible`, 'open whatever reveals it');
  element.scrollIntoView({ block, inline: 'nearest', behavior: 'instant' });
}

export async function scroll(ref: number | undefined, to: Point | undefined, by: Point | undefined): Promise<Scrolled> {
  const element = ref === undefined ? undefined : elementOf(ref);
  const [across, down] = [scrollerFor(element, 'x'), scrollerFor(element, 'y')];
  const before = element && JSON.stringify(boxOf(element));
  const goal = to ?? (by && { x: (across?.scrollLeft ?? 0) + by.x, y: (down?.scrollTop ?? 0) + by.y });
  if (
    element &&
    goal &&
    (goal.x !== 0 || goal.y !== 0) &&
    !(goal.x !== 0 && across) &&
    !(goal.y !== 0 && down) &&
    !(to && (across || down))
  )
    throw new PageError(
      'not_moved',
      `nothing moved: neither ${describe(element)} nor anything around it scrolls that way`,
      'a map or an editor that moves by itself needs `tabwire wheel`',
    );
  const moves = goal ? [across && scrollAlong(across, 'x', goal.x), down && scrollAlong(down, 'y', goal.y)] : [];
  if (!goal && element) reveal(element, 'center');
  const moved = goal ? moves.some(Boolean) : before !== JSON.stringify(boxOf(element as Element));
  await nextFrame();
  return { x: Math.round(across?.scrollLeft ?? 0), y: Math.round(down?.scrollTop ?? 0), moved };
}

/** As a wheel does, this goes on to the next scroller outwards when the inner one is at its end. */
export async function scrollMiddle(axis: Axis, sign: number, pixels: number | undefined): Promise<Scrolled> {
  const candidates: Element[] = [];
  for (
    let it = scrollerAround(elementAt({ x: innerWidth / 2, y: innerHeight / 2 }), axis);
    it;
    it = scrollerAround(parentOf(it), axis)
  )
    candidates.push(it);
  candidates.push(scrollerFor(undefined, axis) ?? pageScroller());
  const moved = candidates.find((it) => {
    const [from, screen] = axis === 'x' ? [it.scrollLeft, it.clientWidth] : [it.scrollTop, it.clientHeight];
    return scrollAlong(it, axis, from + sign * (pixels ?? screen * 0.85));
  });
  await nextFrame();
  const { scrollLeft, scrollTop } = moved ?? (candidates[0] as Element);
  return { x: Math.round(scrollLeft), y: Math.round(scrollTop), moved: moved !== undefined };
}
