import type { InputOf } from '../../declare/command.ts';
import { flag, integer, text } from '../../declare/fields.ts';
import { Pattern } from '../../declare/pattern.ts';
import { TABLES } from '../../in-page/marks.ts';
import { flagOf } from '../../wire/catalogue.ts';
import { badInput } from '../../wire/errors.ts';
import { iframeField } from '../frame-choice.ts';

const shared = { group: 'Naming an element' };

export const elementFields = {
  ref: text('ref', 'A ref from a snapshot, such as e5', shared).optional(),
  selector: text('css', 'A CSS selector; looks into open shadow roots', shared).optional(),
  xpath: text('xpath', 'An XPath', shared).optional(),
  testid: text('id', 'Its data-testid', shared).optional(),
  name: text('name', 'Its name attribute', shared).optional(),
  label: text('text', 'The text of its label, or its placeholder', shared).optional(),
  role: text('role', 'Its ARIA role', shared).optional(),
  text: text('text', 'Its text or /regex/flags; with --role, its accessible name', shared).optional(),
  exact: flag('Match the whole text, in the same case', shared),
  nth: integer('n', 'Which of several matches, counting from 0', 0, undefined, shared).optional(),
  all: flag('Every match', shared),
  ...iframeField,
};

export type ElementInput = Partial<InputOf<typeof elementFields>>;

export const NAMING_KEYS = ['ref', 'selector', 'xpath', 'testid', 'name', 'label', 'role', 'text'] as const;

export function namesElement(input: ElementInput): boolean {
  return NAMING_KEYS.some((key) => input[key] !== undefined);
}

/** The flags as they were typed. */
export function wording(input: ElementInput): string {
  if (input.selector === TABLES) return 'a table';
  return [...NAMING_KEYS, 'nth' as const]
    .flatMap((key) => (input[key] === undefined ? [] : `${flagOf(key)} ${JSON.stringify(input[key])}`))
    .join(' ');
}

export function checkElementInput(input: ElementInput): void {
  if (!namesElement(input))
    throw badInput('no element is named', 'name one with --ref, --selector, --role, --label or --text');
  const empty = NAMING_KEYS.find((key) => input[key]?.trim() === '');
  if (empty) throw badInput(`${flagOf(empty)} is empty`, 'give it a value; is a shell variable unset?');
  if (input.all && input.nth !== undefined) throw badInput('--all and --nth exclude each other', 'use one');
  for (const given of [input.text, input.label]) if (given && /^\/.+\/[imsu]*$/s.test(given)) new Pattern(given);
}
