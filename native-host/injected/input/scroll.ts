import { describe } from '../dom/describe.ts';
import { drawnEditorOf } from '../dom/editors.ts';
import { elementOf } from '../dom/refs.ts';
import { type Axis, largestScroller, overflows, pageScroller, scrollAlong, scrollerAround } from '../dom/scrollers.ts';
import { boxOf } from '../dom/tree.ts';
import { PageError } from '../page-error.ts';
import { nextFrame } from '../timers.ts';
import type { Point } from './hit-test.ts';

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
