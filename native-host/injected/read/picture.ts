/** Scales a screenshot and draws refs on it, on a canvas that is never part of the page. */
import { refOf, rememberShown } from '../dom/refs.ts';
import { modalDialog } from '../dom/shown.ts';
import { boxOf, contains } from '../dom/tree.ts';
import type { Point } from '../input/hit-test.ts';
import { fromBase64, toBase64 } from '../storage/value-codec.ts';
import { type Content, outline } from './outline.ts';

export interface Label {
  text: string;
  /** In the picture's pixels. */
  x: number;
  y: number;
  width: number;
  height: number;
}

/** The controls that a picture can show, with their corners in this frame's viewport. */
export function controlBoxes(): { ref: number; what: string; corners: [Point, Point] }[] {
  const found: ReturnType<typeof controlBoxes> = [];
  const visit = (part: Content): void => {
    if (typeof part === 'string') return;
    const { element, role, name, hasRef, children } = part;
    const { left, top, right, bottom, width, height } = boxOf(element);
    const hit = hasRef && (element.getRootNode() as Document).elementFromPoint(left + width / 2, top + height / 2);
    const isCovered = hit && !contains(element, hit) && !contains(hit, element) && !hit.closest('label');
    if (hasRef && role !== 'iframe' && width > 0 && height > 0 && !isCovered) {
      rememberShown(element, role, name);
      found.push({
        ref: refOf(element),
        what: `${role}${name && ` ${JSON.stringify(name.slice(0, 80))}`}`,
        corners: [
          { x: left, y: top },
          { x: right, y: bottom },
        ],
      });
    }
    children.forEach(visit);
  };
  outline(modalDialog() ?? document.documentElement, false).forEach(visit);
  return found;
}

export async function redraw(
  png: string,
  size: Point,
  labels: Label[],
  format: string,
  quality: number,
): Promise<string> {
  const canvas = new OffscreenCanvas(size.x, size.y);
  const context = canvas.getContext('2d') as OffscreenCanvasRenderingContext2D;
  context.imageSmoothingQuality = 'high';
  context.drawImage(await createImageBitmap(new Blob([fromBase64(png)])), 0, 0, size.x, size.y);
  Object.assign(context, { font: 'bold 11px sans-serif', textBaseline: 'top', strokeStyle: '#c8007d' });
  for (const { x, y, width, height } of labels)
    context.strokeRect(Math.round(x) + 0.5, Math.round(y) + 0.5, width, height);
  for (const { text, x, y } of labels) {
    const [left, top] = [Math.max(0, Math.round(x)), Math.max(0, Math.round(y) - 10)];
    context.fillStyle = '#c8007d';
    context.fillRect(left, top, context.measureText(text).width + 4, 13);
    context.fillStyle = '#fff';
    context.fillText(text, left + 2, top + 1);
  }
  const blob = await canvas.convertToBlob({ type: `image/${format}`, quality: quality / 100 });
  return toBase64(new Uint8Array(await blob.arrayBuffer()));
}
