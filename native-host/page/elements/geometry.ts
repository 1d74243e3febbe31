import type { TabCall } from '../../call/tab-call.ts';
import type { Point } from '../../injected/input/hit-test.ts';
import type { ElementInput } from '../../shared/command/element-fields.ts';
import { badInput } from '../../shared/protocol/errors.ts';
import type { Frame } from '../../watcher/frame.ts';
import type { Area } from '../capture-image.ts';
import { chooseFrame } from '../frame-choice.ts';
import { namesElement } from './element-input.ts';
import { withEach } from './locate.ts';
import { ownerOf, pageIn } from './page-api.ts';
import { Refs } from './refs.ts';

/** A point of `frame` in the tab's viewport. With `what`, each frame on the way out is hit-tested. */
export async function inViewport(call: TabCall, frame: Frame, point: Point, what?: string): Promise<Point> {
  if (!frame.parentId) return point;
  const { parent, ref } = await ownerOf(call, frame);
  return inViewport(call, parent, await pageIn(call, parent).outOfFrame(ref, point, what), what);
}

/** Scrolls an element into view, and returns the part of the viewport that it takes. */
export async function areaOf(call: TabCall, input: ElementInput): Promise<Area> {
  if (input.all) throw badInput('a picture is of one element', 'use --nth in place of --all');
  await call.keepAwake();
  // A frame alone stands for its <iframe>.
  const owner = namesElement(input) ? undefined : await ownerOf(call, await chooseFrame(call, input.iframe));
  const naming = owner ? { ref: call.watcher.part(Refs).name(owner.parent, owner.ref) } : input;
  const [area] = await withEach(call, naming, async (page, ref, { frame }) => {
    // The frames around it scroll a moment after it does.
    if (frame.parentId) await page.revealCorners(ref);
    const [from, to] = (await Promise.all(
      (await page.revealCorners(ref)).map((corner) => inViewport(call, frame, corner)),
    )) as [Point, Point];
    return { ...from, width: to.x - from.x, height: to.y - from.y };
  });
  return area as Area;
}
