import { CallMutex } from '../call/mutex.ts';
import type { TabCall } from '../call/tab-call.ts';
import { TabwireError } from '../shared/protocol/errors.ts';
import { Screencast } from '../watcher/screencast.ts';

export type ImageFormat = 'png' | 'jpeg' | 'webp';

/** In CSS pixels, from the top left of the document. */
export interface Area {
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface CaptureOptions {
  format?: ImageFormat;
  quality?: number;
  fullPage?: boolean;
  /** In CSS pixels, from the top left of the viewport. */
  area?: Area;
}

/** Chrome changes the page's size for some captures, so two at once would spoil each other. */
class CaptureMutex extends CallMutex {}

export async function captureImage(
  call: TabCall,
  { format = 'png', quality, fullPage, area }: CaptureOptions,
): Promise<Buffer> {
  await call.keepAwake();
  const done = await call.watcher.part(CaptureMutex).take(call, "the tab's screen");
  const release = call.watcher.part(Screencast).hold();
  call.defer(release);
  let clip: Area | undefined;
  let captureBeyondViewport = false;
  if (fullPage || area) {
    const { cssContentSize, cssVisualViewport: view } = await call.send('Page.getLayoutMetrics');
    clip = area
      ? { ...area, x: area.x + (fullPage ? 0 : view.pageX), y: area.y + (fullPage ? 0 : view.pageY) }
      : cssContentSize;
    captureBeyondViewport =
      clip.x < view.pageX ||
      clip.y < view.pageY ||
      clip.x + clip.width > view.pageX + view.clientWidth ||
      clip.y + clip.height > view.pageY + view.clientHeight;
    // The clip is in device-independent pixels, which differ from CSS pixels by the page's zoom.
    const zoom = view.zoom ?? 1;
    clip = { x: clip.x * zoom, y: clip.y * zoom, width: clip.width * zoom, height: clip.height * zoom };
  }
  const params = {
    format,
    quality: format === 'png' ? undefined : quality,
    clip: clip && { ...clip, scale: 1 },
    captureBeyondViewport,
  };
  const { data } = await call.send('Page.captureScreenshot', params);
  release();
  done();
  if (data) return Buffer.from(data, 'base64');
  throw new TabwireError(
    'too_large',
    `Chrome cannot make a ${format} image of that size`,
    'use a .png file, or --clip',
  );
}
