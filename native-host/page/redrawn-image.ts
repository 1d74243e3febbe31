import type { TabCall } from '../call/tab-call.ts';
import type { Point } from '../injected/input/hit-test.ts';
import type { Label } from '../injected/read/picture.ts';
import type { Frame } from '../watcher/frame.ts';
import type { Area, ImageFormat } from './capture-image.ts';
import { inViewport } from './elements/geometry.ts';
import { findListeners } from './elements/listeners.ts';
import { ifFrameAnswers, pageIn } from './elements/page-api.ts';
import { Refs } from './elements/refs.ts';

export interface Redrawing {
  maxSize?: number;
  scale?: 'css' | 'device';
  annotate?: boolean;
  format: ImageFormat;
  quality?: number;
}

export interface Redrawn {
  image: Buffer;
  width: number;
  height: number;
  /** The picture's pixels for each CSS pixel. */
  scale: number;
  refs?: { ref: string; description: string }[];
}

async function controlsIn(
  call: TabCall,
  frame: Frame,
): Promise<{ ref: string; description: string; from: Point; to: Point }[]> {
  await findListeners(call, frame);
  const boxes = await pageIn(call, frame).controlBoxes();
  const [origin, unit] = (await Promise.all([0, 1].map((at) => inViewport(call, frame, { x: at, y: at })))) as [
    Point,
    Point,
  ];
  const placed = ({ x, y }: Point): Point => ({
    x: origin.x + x * (unit.x - origin.x),
    y: origin.y + y * (unit.y - origin.y),
  });
  return boxes.map(({ ref, what, corners: [from, to] }) => ({
    ref: call.watcher.part(Refs).name(frame, ref),
    description: what,
    from: placed(from),
    to: placed(to),
  }));
}

/** `origin` is where the top left corner of the PNG is in the viewport. */
export async function redrawImage(
  call: TabCall,
  png: Buffer,
  origin: Pick<Area, 'x' | 'y'>,
  { maxSize = Infinity, scale: unit, annotate, format, quality = 80 }: Redrawing,
): Promise<Redrawn> {
  const top = await call.topFrame();
  const page = pageIn(call, top);
  const [givenWidth, givenHeight] = [png.readUInt32BE(16), png.readUInt32BE(20)];
  const ratio = await page.pixelRatio();
  const factor = Math.min(unit === 'css' ? 1 / ratio : 1, maxSize / Math.max(givenWidth, givenHeight));
  const [width, height] = [givenWidth, givenHeight].map((side) => Math.max(1, Math.round(side * factor))) as [
    number,
    number,
  ];
  const scale = ratio * factor;
  const frames = annotate ? call.watcher.frames.within() : [];
  const found = await Promise.all(
    frames.map((frame) => (frame === top ? controlsIn(call, frame) : ifFrameAnswers(call, controlsIn(call, frame)))),
  );
  const labelled = found
    .flatMap((controls) => controls ?? [])
    .map(({ ref, description, from, to }) => {
      const label: Label = {
        text: ref,
        x: (from.x - origin.x) * scale,
        y: (from.y - origin.y) * scale,
        width: (to.x - from.x) * scale,
        height: (to.y - from.y) * scale,
      };
      return { ref, description, label };
    })
    .filter(
      ({ label }) => label.x < width && label.y < height && label.x + label.width > 0 && label.y + label.height > 0,
    );
  const isSame = width === givenWidth && height === givenHeight && format === 'png' && !annotate;
  const labels = labelled.map(({ label }) => label);
  const image = isSame
    ? png
    : Buffer.from(
        await page.redraw(png.toString('base64'), { x: width, y: height }, labels, format, quality),
        'base64',
      );
  return {
    image,
    width,
    height,
    scale: Number(scale.toFixed(4)),
    refs: annotate ? labelled.map(({ ref, description }) => ({ ref, description })) : undefined,
  };
}
