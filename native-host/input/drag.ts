import type { Point } from '../injected/input/hit-test.ts';
import { type Found, requireNow } from '../page/elements/locate.ts';
import { pageIn } from '../page/elements/page-api.ts';
import { retryUntilActionable } from '../page/retry.ts';
import type { ElementInput } from '../shared/command/element-fields.ts';
import { TabwireError } from '../shared/protocol/errors.ts';
import { type Attempt, deliver, ready } from './deliver.ts';
import { HeldInput } from './held-input.ts';
import { moveTo, pressAt, release, requireButtonUp, travelTo } from './mouse.ts';

export type Destination = { element: ElementInput } | { point: Point } | { by: Point };

/** A drag begins only after a few pixels. */
const FIRST_MOVES_PX = [4, 8];
/** Sortable lists ignore the pointer while their items make room. */
const LINGERING = { times: 4, ms: 50 };
const EFFECT_MS = 600;

/** Returns whether the page shows a change. Throws if there is no sign at all that it took the drag. */
export async function drag(attempt: Attempt, destination: Destination, offset?: Point): Promise<boolean> {
  const { call, effects, found } = attempt;
  const held = call.watcher.part(HeldInput);
  requireButtonUp(call);
  const [onto] = 'element' in destination ? await requireNow(call, destination.element) : [];
  if (onto && !onto.visible)
    throw new TabwireError('not_visible', `${onto.description} is not visible`, 'open whatever reveals it');
  const pages = [...new Set([found.frame, onto?.frame ?? found.frame])].map((frame) => pageIn(call, frame));
  call.defer(() => held.button && held.letGo());
  await deliver(attempt, { guard: 'press', offset }, async (point) => {
    await Promise.all(pages.map((page) => page.notePage(!onto)));
    await pressAt(call, point);
  }).catch(async (error) => {
    await held.letGo();
    throw error;
  });
  const from = held.at;
  const end =
    'by' in destination
      ? { x: from.x + destination.by.x, y: from.y + destination.by.y }
      : 'point' in destination
        ? destination.point
        : undefined;
  // What is being dragged often covers the target, so only its place is asked for.
  const placeOf = async (target: Found): Promise<Point> =>
    (await retryUntilActionable(call, (count) => ready({ ...attempt, found: target, attempt: count, force: true })))
      .point;
  const changes = await effects.cause(async () => {
    // The drag must have begun before the page scrolls to the target.
    if (onto) for (const by of FIRST_MOVES_PX) await moveTo(call, { x: from.x + by, y: from.y + by });
    const to = end ?? (await placeOf(onto as Found));
    await travelTo(call, to, onto !== undefined);
    for (let times = 0; times < LINGERING.times; times++) await call.sleep(LINGERING.ms).then(() => moveTo(call, to));
    await release(call);
    return Promise.all(pages.map((page) => page.pageChange(EFFECT_MS)));
  });
  if (!changes || changes.includes('changed')) return true;
  if (changes.includes('unseen') || effects.pageResponded) return false;
  throw new TabwireError(
    'not_moved',
    `${found.description} was dragged, and nothing moved`,
    'it may have a handle to drag it by, which --pos can aim at; or go step by step with `tabwire mouse`',
  );
}
