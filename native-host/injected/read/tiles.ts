/** A picture of what a scroller hides in part is put together from several, with the scroller moved between them. */
import { elementOf } from '../dom/refs.ts';
import { largestScroller, overflows, pageScroller, scrollerAround, scrolls } from '../dom/scrollers.ts';
import { settle } from '../dom/stability.ts';
import { boxOf, descendants } from '../dom/tree.ts';
import type { Point } from '../input/hit-test.ts';
import { reveal } from '../input/scroll.ts';
import { fromBase64, toBase64 } from '../storage/value-codec.ts';
import { nextFrame } from '../timers.ts';

export interface Tile {
  /** Its corners in the viewport. */
  corners: [Point, Point];
  /** Its place in the whole picture. */
  at: Point;
}

/** Chrome draws no larger canvas. */
const LARGEST_PX = 16_000;
const MAIN_SHARE = 0.3;

interface Tiling {
  tiles: AsyncGenerator<Tile>;
  size: Point;
  canvas?: OffscreenCanvas;
  undo: (() => void)[];
}

let tiling: Tiling | undefined;

function viewOf(scroller: Element | undefined): DOMRect {
  const page = new DOMRect(0, 0, pageScroller().clientWidth, pageScroller().clientHeight);
  if (!scroller) return page;
  const { x, y } = boxOf(scroller);
  return overlap(
    page,
    new DOMRect(x + scroller.clientLeft, y + scroller.clientTop, scroller.clientWidth, scroller.clientHeight),
  );
}

function overlap(a: DOMRect, b: DOMRect): DOMRect {
  const [x, y] = [Math.max(a.x, b.x), Math.max(a.y, b.y)];
  return new DOMRect(x, y, Math.max(0, Math.min(a.right, b.right) - x), Math.max(0, Math.min(a.bottom, b.bottom) - y));
}

const tileOf = ({ left, top, right, bottom }: DOMRect, at: Point): Tile => ({
  corners: [
    { x: left, y: top },
    { x: right, y: bottom },
  ],
  at,
});

/** What stays in place would be in every tile. */
function hideSticky(scroller: Element, subject: Element, undo: Tiling['undo']): void {
  for (const element of descendants(document)) {
    const { position } = getComputedStyle(element);
    const stays = position === 'fixed' || (position === 'sticky' && scroller.contains(element));
    if (!stays || element.contains(subject)) continue;
    const hiding = element.animate({ opacity: [0, 0] }, { fill: 'both' });
    undo.push(() => hiding.cancel());
  }
}

/** `whole` gives the box of all that is to be shown, wherever the scroller has moved it. */
async function* scrollOver(
  scroller: Element,
  subject: Element,
  whole: () => DOMRect,
  size: Point,
  offset: Point,
  undo: Tiling['undo'],
): AsyncGenerator<Tile> {
  const view = (): DOMRect => viewOf(scroller === pageScroller() ? undefined : scroller);
  for (let y = 0, bottom = 0; y < size.y - 1; y = bottom) {
    for (let x = 0; x < size.x - 1; ) {
      scroller.scrollBy({ left: whole().x + x - view().x, top: whole().y + y - view().y, behavior: 'instant' });
      await nextFrame();
      await settle(0, 200);
      const [box, seen] = [whole(), overlap(whole(), view())];
      const at = { x: seen.x - box.x, y: seen.y - box.y };
      bottom = at.y + seen.height;
      if (at.x + seen.width <= x || bottom <= y) return;
      yield tileOf(seen, { x: at.x + offset.x, y: at.y + offset.y });
      x = at.x + seen.width;
    }
    if (y === 0) hideSticky(scroller, subject, undo);
  }
}

async function* pageTiles(pane: Element, added: number, undo: Tiling['undo']): AsyncGenerator<Tile> {
  const [page, view] = [viewOf(undefined), viewOf(pane)];
  pane.scrollTo({ top: 0, behavior: 'instant' });
  await nextFrame();
  yield tileOf(page, { x: 0, y: 0 });
  const foot = new DOMRect(0, view.bottom, page.width, page.bottom - view.bottom);
  if (foot.height >= 1) yield tileOf(foot, { x: 0, y: view.bottom + added });
  const content = (): DOMRect => new DOMRect(view.x, view.y - pane.scrollTop, view.width, view.height + added);
  yield* scrollOver(pane, pane, content, { x: view.width, y: view.height + added }, view, undo);
}

/**
 * Says whether the element, or else the page, needs tiles. `cut` is true if the picture will lack some of it: it is
 * too large, or it is itself a scroller.
 */
export function beginTiles(ref: number | undefined): { tiled: boolean; cut: boolean } {
  endTiles();
  const element = ref === undefined ? undefined : elementOf(ref);
  const clips = (scroller: Element | undefined, box: DOMRect): boolean =>
    scroller !== undefined && (box.height > scroller.clientHeight + 1 || box.width > scroller.clientWidth + 1);
  const around = element && [
    scrollerAround(element.parentElement, 'y'),
    scrollerAround(element.parentElement, 'x'),
    window === top ? undefined : pageScroller(),
  ];
  const scroller = element
    ? around?.find((it) => clips(it, boxOf(element)))
    : overflows(pageScroller(), 'y')
      ? undefined
      : largestScroller(document, 'y', MAIN_SHARE);
  const isScroller = element !== undefined && (scrolls(element, 'y') || scrolls(element, 'x'));
  if (!scroller) return { tiled: false, cut: isScroller };
  const undo = [scroller, pageScroller()].map((it) => {
    const { scrollLeft: left, scrollTop: top } = it;
    return () => it.scrollTo({ left, top, behavior: 'instant' });
  });
  if (element && scroller !== pageScroller()) reveal(scroller, 'nearest');
  const page = viewOf(undefined);
  const { width, height } = element
    ? boxOf(element)
    : { width: page.width, height: page.height + scroller.scrollHeight - scroller.clientHeight };
  const largest = LARGEST_PX / devicePixelRatio;
  const size = { x: Math.min(width, largest), y: Math.min(height, largest) };
  const tiles = element
    ? scrollOver(scroller, element, () => boxOf(element), size, { x: 0, y: 0 }, undo)
    : pageTiles(scroller, size.y - page.height, undo);
  tiling = { tiles, size, undo };
  return { tiled: true, cut: isScroller || width > largest || height > largest };
}

export async function nextTile(): Promise<Tile | undefined> {
  return (await tiling?.tiles.next())?.value;
}

export async function drawTile(base64: string, { corners: [from, to], at }: Tile): Promise<void> {
  if (!tiling) return;
  const image = await createImageBitmap(new Blob([fromBase64(base64)]));
  const scale = image.width / (to.x - from.x);
  const isFirst = !tiling.canvas;
  tiling.canvas ??= new OffscreenCanvas(Math.round(tiling.size.x * scale), Math.round(tiling.size.y * scale));
  const context = tiling.canvas.getContext('2d') as OffscreenCanvasRenderingContext2D;
  // What lies beside the scroller, such as a side bar, ends with the first tile. Its last row of pixels is drawn on down.
  if (isFirst) context.drawImage(image, 0, image.height - 1, image.width, 1, 0, 0, image.width, tiling.canvas.height);
  context.drawImage(image, Math.round(at.x * scale), Math.round(at.y * scale));
}

export async function encodeTiles(format: string, quality = 80): Promise<string> {
  const blob = await tiling?.canvas?.convertToBlob({ type: `image/${format}`, quality: quality / 100 });
  endTiles();
  return blob ? toBase64(new Uint8Array(await blob.arrayBuffer())) : '';
}

export function endTiles(): void {
  for (const step of tiling?.undo ?? []) step();
  tiling = undefined;
}
