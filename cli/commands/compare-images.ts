import pixelmatch from 'pixelmatch';
import { PNG } from 'pngjs';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';

export interface Comparison {
  differentPixels: number;
  percent: number;
  /** Set when the two differ in size. */
  sizes?: string;
  image: Buffer;
}

function decode(bytes: Buffer, name: string): PNG {
  try {
    return PNG.sync.read(bytes);
  } catch (error) {
    debugError(error);
    throw new TabwireError('bad_input', `${name} is not a PNG image`, 'write it anew with --update');
  }
}

/** The smaller is padded with a colour that no page has, so that what it lacks counts as different. */
export function compareImages(before: Buffer, after: Buffer, name: string): Comparison {
  const images = [decode(before, name), decode(after, 'the screenshot')];
  const [width, height] = [Math.max(...images.map((it) => it.width)), Math.max(...images.map((it) => it.height))];
  const [a, b] = images.map((image) => {
    const padded = new PNG({ width, height });
    padded.data.fill(Buffer.from([255, 0, 254, 255]));
    PNG.bitblt(image, padded, 0, 0, image.width, image.height, 0, 0);
    return padded.data;
  }) as [Buffer, Buffer];
  const difference = new PNG({ width, height });
  const differentPixels = pixelmatch(a, b, difference.data, width, height, { threshold: 0.05 });
  const sizes = [...new Set(images.map((it) => `${it.width}×${it.height}`))];
  return {
    differentPixels,
    percent: (differentPixels / (width * height)) * 100,
    sizes: sizes.length > 1 ? sizes.join(' and ') : undefined,
    image: PNG.sync.write(difference),
  };
}
