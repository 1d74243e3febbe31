/** Where elements were when last seen. One that is still there a frame or more later is not moving. */
import { oncePerTask } from '../timers.ts';
import { boxOf } from './tree.ts';

interface Look {
  boxes: number;
  isFollowedByFrame: boolean;
}

/** Measuring every control would slow the snapshot of a long page. */
const MOST_BOXES = 300;

let lastBoxes = new WeakMap<Element, { box: DOMRect; look: Look }>();

function forgetBoxes(): void {
  lastBoxes = new WeakMap();
}

const currentLook = oncePerTask((): Look => {
  const look = { boxes: 0, isFollowedByFrame: false };
  requestAnimationFrame(() => {
    look.isFollowedByFrame = true;
  });
  // A script's animation stands still in a hidden page, and goes on when it is shown.
  addEventListener('visibilitychange', forgetBoxes, true);
  return look;
});

export function rememberBox(element: Element): void {
  const look = currentLook();
  if (look.boxes++ < MOST_BOXES) lastBoxes.set(element, { box: boxOf(element), look });
}

export function isAtLastBox(element: Element): boolean {
  const last = lastBoxes.get(element);
  if (last?.look.isFollowedByFrame && JSON.stringify(last.box) === JSON.stringify(boxOf(element))) return true;
  lastBoxes.delete(element);
  return false;
}
