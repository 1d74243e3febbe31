import type { TabCall } from '../../call/tab-call.ts';
import type { Point } from '../../injected/input/hit-test.ts';
import type { ElementInput } from '../../shared/command/element-fields.ts';
import { badInput } from '../../shared/protocol/errors.ts';
import type { Frame } from '../../watcher/frame.ts';
import type { Area } from '../capture-image.ts';
import { chooseFrame } from '../frame-choice.ts';
import { namesElement } from './element-input.ts';
import { type Found, withEach } from './locate.ts';
import { ownerOf, pageIn } from './page-api.ts';
import { Refs } from './refs.ts';

/** A point of `frame` in the tab's viewport. With `what`, each frame on the way out is hit-tested. */
export async function inViewport(call: TabCall, frame: Frame, point: Point, what?: string): Promise<Point> {
  if (!frame.parentId) return point;
  const { parent, ref } = await ownerOf(call, frame);
  return inViewport(call, parent, await pageIn(call, parent).outOfFrame(ref, point, what), what);
}

/** The element that a picture is of. A frame alone stands for its <iframe>. */
export async function subjectOf(call: TabCall, input: ElementInput): Promise<Found> {
  if (input.all) throw badInput('a picture is of one element', 'use --nth in place of --all');
  await call.keepAwake();
  const owner = namesElement(input) ? undefined : await ownerOf(call, await chooseFrame(call, input.iframe));
  const naming = owner ? { ref: call.watcher.part(Refs).name(owner.parent, owner.ref) } : input;
  const [found] = await withEach(call, naming, (page, ref, it) => page.revealCorners(ref).then(() => it));
  return found as Found;
}

/** Scrolls an element into view, and returns the part of the viewport that it takes. */
export async function areaOf(call: TabCall, { frame, ref }: Found): Promise<Area> {
  const corners = await pageIn(call, frame).revealCorners(ref);
  const [from, to] = (await Promise.all(corners.map((corner) => inViewport(call, frame, corner)))) as [Point, Point];
  return { ...from, width: to.x - from.x, height: to.y - from.y };
}
