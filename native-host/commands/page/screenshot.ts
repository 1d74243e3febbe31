import { defineCommand } from '../../call/define.ts';
import { captureImage, type ImageFormat } from '../../page/capture-image.ts';
import { namesElement } from '../../page/elements/element-input.ts';
import { areaOf, subjectOf } from '../../page/elements/geometry.ts';
import { type Redrawn, redrawImage } from '../../page/redrawn-image.ts';
import { stagePage } from '../../page/screenshot-setup.ts';
import { tiledImage } from '../../page/tiled-image.ts';
import { watchImage } from '../../page/watch-image.ts';
import { elementFields } from '../../shared/command/element-fields.ts';
import { choice, flag, integer, numbers, outFile } from '../../shared/command/fields.ts';
import { pictureFields } from '../../shared/command/picture-fields.ts';
import { badInput } from '../../shared/protocol/errors.ts';
import { clock, lines, stampedName } from '../../shared/text/layout.ts';

const FORMATS: Record<string, ImageFormat> = { png: 'png', jpg: 'jpeg', jpeg: 'jpeg', webp: 'webp' };

function formatOf(path: string): ImageFormat {
  const format = FORMATS[/\.(\w+)$/.exec(path)?.[1]?.toLowerCase() ?? 'png'];
  if (format) return format;
  throw badInput(`${path} does not name an image format`, 'end the name with .png, .jpg or .webp');
}

export const screenshot = defineCommand({
  name: 'screenshot',
  summary: 'Save a picture of the page or of one element',
  details: "The file's ending chooses PNG, JPEG or WebP. Works on a tab in the background.",
  examples: ['screenshot', 'screenshot --full-page --out page.jpg', 'screenshot --selector h1 --out title.png'],
  input: {
    out: outFile('The file to write (default: a new name in this folder)'),
    ...pictureFields,
    still: flag('Wait for fonts and images, end animations and hide the caret'),
    clip: numbers<[number, number, number, number]>(
      'x,y,width,height',
      'Only this part of the viewport, or of the page with --full-page',
    ).optional(),
    quality: integer('0-100', 'For JPEG and WebP', 0, 100).optional(),
    maxSize: integer('px', 'Scale it down until neither side is longer', 16).optional(),
    scale: choice(['css', 'device'], "A pixel for each CSS pixel, or for each of the screen's (default)").optional(),
    annotate: flag("Draw each control's ref on the picture, and list them"),
    watch: flag('Write it again whenever the page changes, keeping the last three as name.1.png and so on'),
    ...elementFields,
  },
  changesPage: ({ size, mask, still }) => (size ?? mask ?? still) !== undefined,
  async run(
    input,
    call,
  ): Promise<{ path?: string; format?: ImageFormat; bytes?: number } & Partial<Omit<Redrawn, 'image'>>> {
    const { out = stampedName('screenshot', 'png'), fullPage, clip, quality, watch } = input;
    const format = formatOf(out);
    const ofElement = namesElement(input) || input.iframe !== undefined;
    if (ofElement && (clip || fullPage))
      throw badInput('an element excludes --clip and --full-page', 'use one of them');
    if (clip && (clip[2] < 1 || clip[3] < 1))
      throw badInput('--clip has no area', 'give a width and a height of 1 or more');
    const redraws = input.maxSize !== undefined || input.scale === 'css' || input.annotate;
    const encoding = redraws ? {} : { format, quality };
    let redrawn: Omit<Redrawn, 'image'> | undefined;
    const capture = async (): Promise<Buffer> => {
      const subject = ofElement ? await subjectOf(call, input) : undefined;
      // Refs are drawn where their elements are now, which tiles would not show.
      const mayBeHidden =
        !input.annotate && (subject ?? (fullPage && !clip && { frame: await call.topFrame(), ref: undefined }));
      const tiled = mayBeHidden ? await tiledImage(call, mayBeHidden.frame, mayBeHidden.ref, encoding) : undefined;
      const area =
        subject && !tiled
          ? await areaOf(call, subject)
          : clip && { x: clip[0], y: clip[1], width: clip[2], height: clip[3] };
      const taken = tiled ?? (await captureImage(call, { ...encoding, fullPage, area }));
      if (!redraws) return taken;
      const { pageX = 0, pageY = 0 } = fullPage ? (await call.send('Page.getLayoutMetrics')).cssVisualViewport : {};
      const { image, ...facts } = await redrawImage(
        call,
        taken,
        { x: (area?.x ?? 0) - pageX, y: (area?.y ?? 0) - pageY },
        { ...input, format },
      );
      redrawn = facts;
      return image;
    };
    const restore = call.changesPage ? await stagePage(call, input) : undefined;
    if (watch) {
      if (out === '-') throw badInput('--watch needs a file', 'name one with --out');
      return watchImage(call, out, capture).then(() => ({}));
    }
    const image = await capture();
    await restore?.();
    return { path: await call.writeFile(out, image), format, bytes: image.length, ...redrawn };
  },
  text: ({ path, refs = [] }) => lines(path, ...refs.map(({ ref, description }) => `${description} ${ref}`)),
  itemText: ({ path, time }: { path: string; time: number }) => `${clock(time)} ${path}`,
});
