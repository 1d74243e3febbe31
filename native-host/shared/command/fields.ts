/** Builders for input fields. Each takes what a command line or a flow gives (text) as well as the typed value. */

import { z } from 'zod';
import { badInput } from '../protocol/errors.ts';
import { parseDuration } from '../text/duration.ts';
import { Pattern } from '../text/pattern.ts';

interface FieldDisplay {
  short?: string;
  /** For a positional argument: the flags that stand in for it. */
  unless?: string[];
  group?: string;
  /** A path that is read, which a flow gives relative to itself. */
  reads?: boolean;
  /** For a list: plain words that follow its value on a command line are more values. */
  variadic?: boolean;
  /** For a list: a word that starts with this character on a command line is one of its values. */
  sign?: string;
}

const asBoolean = (value: unknown): unknown => (value === 'true' ? true : value === 'false' ? false : value);
const asNumber = (value: unknown): unknown => (typeof value === 'string' && value.trim() ? Number(value) : value);
const asList = (value: unknown): unknown => (typeof value === 'string' ? [value] : value);

export function toggle(description: string, more?: FieldDisplay) {
  return z.preprocess(asBoolean, z.boolean().meta({ description, ...more }));
}

export function flag(description: string, more?: FieldDisplay) {
  return toggle(description, more).optional();
}

export function text(placeholder: string, description: string, more?: FieldDisplay) {
  return z.string().meta({ description, placeholder, ...more });
}

export function number(placeholder: string, description: string, min = 0, max = Number.MAX_SAFE_INTEGER) {
  return z.preprocess(asNumber, z.number().min(min).max(max).meta({ description, placeholder }));
}

export function integer(
  placeholder: string,
  description: string,
  min = 0,
  max = Number.MAX_SAFE_INTEGER,
  more?: FieldDisplay,
) {
  return z.preprocess(
    asNumber,
    z
      .int()
      .min(min)
      .max(max)
      .meta({ description, placeholder, ...more }),
  );
}

export function choice<const Values extends readonly string[]>(values: Values, description: string) {
  return z.enum(values).meta({ description });
}

/** A flag that can be repeated, or the last positional argument. */
export function list(placeholder: string, description: string, more?: FieldDisplay) {
  return z.preprocess(asList, z.array(z.string()).meta({ description, placeholder, ...more }));
}

export function duration(description: string) {
  return z.union([z.string(), z.number()]).meta({ description, placeholder: 'duration' }).transform(parseDuration);
}

/** Comma-separated numbers, named by the placeholder: `x,y`. */
export function numbers<Tuple extends number[]>(placeholder: string, description: string) {
  return text(placeholder, description).transform((value) => {
    const parts = value.split(',').map((part) => (part.trim() ? Number(part) : Number.NaN));
    if (parts.length === placeholder.split(',').length && parts.every(Number.isFinite)) return parts as Tuple;
    throw badInput(`${JSON.stringify(value)} is not of the form ${placeholder}`, 'give numbers separated by commas');
  });
}

export function point(placeholder: 'x,y' | 'dx,dy', description: string) {
  return numbers<[number, number]>(placeholder, description).transform(([x, y]) => ({ x, y }));
}

/** Repeated `key=value`. With `allowBare`, a key alone has an empty value. */
export function pairs(description: string, allowBare = false) {
  return list('key=value', description).transform((items) =>
    Object.fromEntries(
      items.map((item) => {
        const at = item.indexOf('=');
        if (at < 0 && allowBare) return [item, ''];
        if (at < 1) throw badInput('an argument has no name before "="', 'write it as key=value');
        return [item.slice(0, at), item.slice(at + 1)];
      }),
    ),
  );
}

export function pattern(description: string) {
  return text('regex', description).transform((given) => new Pattern(given));
}

export function inFile(description: string, more?: FieldDisplay) {
  return text('file', description, { ...more, reads: true });
}

export function outFile(description: string) {
  return text('file', `${description}; - is stdout`, { short: 'o' }).optional();
}

export const commonFields = {
  timeout: duration('Give up after this long').optional(),
  showValues: flag('Show secrets instead of masking them'),
};

export const yesField = { yes: flag('Do not ask before changing a login in a real profile', { short: 'y' }) };
