/** Gets real input to an element, and makes sure that it arrived there. */

import type { TabCall } from '../call/tab-call.ts';
import type { Point } from '../injected/input/hit-test.ts';
import type { Prepared, PrepareOptions } from '../injected/page-api.ts';
import { inViewport } from '../page/elements/geometry.ts';
import type { Found } from '../page/elements/locate.ts';
import { ifFrameAnswers, pageIn } from '../page/elements/page-api.ts';
import { retryUntilActionable } from '../page/retry.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { TabwireError } from '../shared/protocol/errors.ts';
import type { Frame } from '../watcher/frame.ts';
import { isPageChange, pageChanged } from '../watcher/session.ts';
import type { Effects } from './effects.ts';

export interface Attempt {
  call: TabCall;
  effects: Effects;
  found: Found;
  /** Counts earlier tries. */
  attempt: number;
  force?: boolean;
}

export type InputRequirements = Omit<PrepareOptions, 'attempt' | 'force'>;

function ancestorsOf(call: TabCall, { parentId }: Frame): Frame[] {
  const parent = call.watcher.frames.get(parentId);
  return parent ? [parent, ...ancestorsOf(call, parent)] : [];
}

/** Checks that the element can take input now, and returns where, in the tab's viewport. */
export async function ready(
  { call, found, attempt, force }: Attempt,
  needs: InputRequirements = {},
): Promise<Prepared> {
  const { point, description } =
    found.prepared ?? (await pageIn(call, found.frame).prepare(found.ref, { ...needs, attempt, force }));
  found.description = description;
  return { description, point: await inViewport(call, found.frame, point, force ? undefined : description) };
}

/**
 * Moves the pointer to a point of `frame` until the frame sees it, since Chrome routes the pointer by a map that lags
 * behind scrolling. Returns that point in the tab's viewport.
 */
export function moveIntoFrame(call: TabCall, frame: Frame, offset: Point, description: string): Promise<Point> {
  return retryUntilActionable(call, async () => {
    const point = await inViewport(call, frame, offset, description);
    // Over a frame inside this one, the move goes to that frame's document.
    const watching = call.watcher.frames.within(frame).map((it) => pageIn(call, it));
    await Promise.all(watching.map((it) => ifFrameAnswers(call, it.guardAgainst('move'))));
    await call.send('Input.dispatchMouseEvent', { type: 'mouseMoved', ...point });
    const verdicts = await Promise.all(watching.map((it) => ifFrameAnswers(call, it.disarm())));
    if (verdicts.some((verdict) => verdict && verdict.landed !== 'nowhere')) return point;
    throw new TabwireError('missed', `the pointer does not reach ${description}`, 'let the page settle');
  });
}

/** Sends input under guard. Input that went astray was swallowed, so that failure is one to try again. */
export async function deliver(
  attempt: Attempt,
  needs: InputRequirements,
  send: (point: Point) => Promise<unknown>,
): Promise<void> {
  const { call, effects, found, force } = attempt;
  const { frame } = found;
  const page = pageIn(call, frame);
  const around = force ? [] : ancestorsOf(call, frame);
  const kind = needs.guard;
  let armed = true;
  // What the call has left armed would swallow the person's own input.
  call.defer(
    () =>
      armed &&
      void Promise.all([frame, ...around].map((it) => pageIn(call.forCleanup(), it).disarm())).catch(debugError),
  );

  // Chrome routes the pointer to a frame by a map that lags behind scrolling, so a harmless move goes first.
  if (around.length > 0 && kind === 'press') {
    await deliver(attempt, { ...needs, guard: 'move' }, (point) =>
      call.send('Input.dispatchMouseEvent', { type: 'mouseMoved', ...point }),
    );
    effects.acted = false;
  }
  const { point, description } = await ready(attempt, needs).catch(async (error) => {
    await page.disarm();
    throw error;
  });
  if (kind) await Promise.all(around.map((outer) => pageIn(call, outer).guardAgainst(kind)));
  effects.requireFreshLook();
  const { document } = frame;
  const verdicts = await effects
    .cause(async () => {
      await send(point);
      if (frame.document !== document) throw pageChanged();
      const asked = Promise.all([frame, ...around].map((it) => pageIn(call, it).verdict()));
      if (effects.watchesLayers && !frame.parentId) effects.opensLayer = page.opensLayer(found.ref).catch(debugError);
      return asked;
    })
    .catch((error) => (isPageChange(error) ? undefined : Promise.reject(error)));
  armed = verdicts === undefined && frame.document === document && !effects.leaving;
  if (!verdicts || force || verdicts[0]?.landed === 'right') return;

  effects.acted = false;
  const astray = verdicts.find((verdict) => verdict.landed === 'wrong');
  if (astray || kind === 'move') {
    throw new TabwireError(
      'missed',
      `input for ${description} ${astray ? `went to ${astray.on}, and was withheld` : 'does not reach it'}`,
      'the page changes under the pointer or moves the focus; let it settle',
    );
  }
  throw notDelivered(description);
}

export function notDelivered(description: string): TabwireError {
  return new TabwireError(
    'not_delivered',
    `${description} did not receive the input`,
    'a frame or the browser may have taken it; look at the page before trying again',
  );
}
