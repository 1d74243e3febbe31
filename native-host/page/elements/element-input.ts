import { TABLES } from '../../injected/marks.ts';
import { flagOf } from '../../shared/command/catalogue.ts';
import type { ElementInput } from '../../shared/command/element-fields.ts';
import { readTarget } from '../../shared/command/target.ts';
import { badInput } from '../../shared/protocol/errors.ts';
import { Pattern } from '../../shared/text/pattern.ts';
import { regexLiteral } from '../../shared/text/regex-literal.ts';
import { isRef } from './refs.ts';

export const NAMING_KEYS = ['target', 'ref', 'selector', 'xpath', 'testid', 'name', 'label', 'role', 'text'] as const;

export function namesElement(input: ElementInput): boolean {
  return NAMING_KEYS.some((key) => input[key] !== undefined);
}

/** The flags as they were typed. */
export function wording(input: ElementInput): string {
  if (input.selector === TABLES) return 'a table';
  return [...NAMING_KEYS, 'nth' as const]
    .flatMap((key) =>
      input[key] === undefined ? [] : `${key === 'target' ? '' : `${flagOf(key)} `}${JSON.stringify(input[key])}`,
    )
    .join(' ');
}

export function checkElementInput(input: ElementInput): void {
  if (!namesElement(input))
    throw badInput(
      'no element is named',
      'give its ref, its text or a CSS selector after the command, as in `tabwire click e5`',
    );
  const empty = NAMING_KEYS.find((key) => input[key]?.trim() === '');
  if (empty) throw badInput(`${flagOf(empty)} is empty`, 'give it a value; is a shell variable unset?');
  if (input.all && input.nth !== undefined) throw badInput('--all and --nth exclude each other', 'use one');
  for (const given of [input.text, input.label, input.target && readTarget(input.target).text])
    if (given && regexLiteral(given)) new Pattern(given);
}

/** Where something is to go: a point or a target. */
export function destinationOf(
  word: string,
  iframe: string | undefined,
): { point: { x: number; y: number } } | { element: ElementInput } {
  const [, x, y] = /^(-?[\d.]+), ?(-?[\d.]+)$/.exec(word) ?? [];
  if (x) return { point: { x: Number(x), y: Number(y) } };
  return { element: isRef(word) ? { ref: word } : { target: word, iframe } };
}

/** Puts flags in place of a target that has only one reading. */
export function withoutPlainTarget({ target, ...input }: ElementInput): ElementInput {
  if (target === undefined) return input;
  const reading = readTarget(target);
  if (reading.text !== undefined) return { ...input, target };
  const [key] = Object.keys(reading) as ['ref' | 'selector' | 'xpath'];
  if (input[key] !== undefined) throw badInput(`the target and ${flagOf(key)} both name the element`, 'use one');
  return { ...input, ...reading };
}
