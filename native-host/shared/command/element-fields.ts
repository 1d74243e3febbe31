import type { InputOf } from './command.ts';
import { flag, integer, text } from './fields.ts';

export const iframeField = {
  iframe: text('css or url', 'Work in this frame, named by a selector or part of its URL').optional(),
};

const shared = { group: 'Naming an element' };

export const elementFields = {
  target: text('target', 'A ref, CSS, or what a person sees. Usually given as the first argument', shared).optional(),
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
