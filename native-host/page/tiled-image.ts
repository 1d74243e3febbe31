import type { TabCall } from '../call/tab-call.ts';
import type { Point } from '../injected/input/hit-test.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import type { Frame } from '../watcher/frame.ts';
import { type CaptureOptions, captureImage } from './capture-image.ts';
import { inViewport } from './elements/geometry.ts';
import { pageIn } from './elements/page-api.ts';

/** A picture of an element, or of the page, that a scroller hides in part. Undefined if none does. */
export async function tiledImage(
  call: TabCall,
  frame: Frame,
  ref: number | undefined,
  { format = 'png', quality }: CaptureOptions,
): Promise<Buffer | undefined> {
  const page = pageIn(call, frame);
  await call.keepAwake();
  const { tiled, cut } = await page.beginTiles(ref);
  if (cut)
    call.warn(
      tiled
        ? 'it is too large for one picture, or scrolls inside, so the picture shows a part'
        : 'the element scrolls, and the picture shows the part in view; name what is inside it for all of it',
    );
  if (!tiled) return undefined;
  call.defer(() => void pageIn(call.forCleanup(), frame).endTiles().catch(debugError));
  for (let tile = await page.nextTile(); tile; tile = await page.nextTile()) {
    const [from, to] = (await Promise.all(tile.corners.map((corner) => inViewport(call, frame, corner)))) as [
      Point,
      Point,
    ];
    const image = await captureImage(call, { area: { ...from, width: to.x - from.x, height: to.y - from.y } });
    await page.drawTile(image.toString('base64'), tile);
    call.restartClock();
  }
  const encoded = await page.encodeTiles(format, quality ?? 80);
  return encoded ? Buffer.from(encoded, 'base64') : undefined;
}
