import { badInput } from '../protocol/errors.ts';
import { flag, list, text } from './fields.ts';

export function parseDimensions(given: string): [width: number, height: number] {
  const [, width, height] = /^([1-9]\d{0,3})[x×,]([1-9]\d{0,3})$/.exec(given) ?? [];
  if (width) return [Number(width), Number(height)];
  throw badInput(`${JSON.stringify(given)} is not a size`, 'write it as 1024x768');
}

/** What a screenshot and a visual check both take. */
export const pictureFields = {
  fullPage: flag('The whole page, not just what is in view'),
  size: text('WxH', "The viewport's size for this picture").transform(parseDimensions).optional(),
  mask: list('css', 'Paint what matches black').optional(),
};
