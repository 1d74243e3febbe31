/** What happens in the page around filling, selecting and submitting. */

import { describe } from '../dom/describe.ts';
import { drawnEditorOf } from '../dom/editors.ts';
import { fieldOf, segmentsOf } from '../dom/fields.ts';
import { elementOf, refOf } from '../dom/refs.ts';
import { checkedState, isEditingHost, roleOf } from '../dom/roles.ts';
import { contains, descendants, focusedElement } from '../dom/tree.ts';
import { PageError } from '../page-error.ts';

/** Types that take no typing, with an example of their value. */
const SET_DIRECTLY: Record<string, string> = {
  date: '2026-12-31',
  time: '13:45',
  'datetime-local': '2026-12-31T13:45',
  month: '2026-12',
  week: '2026-W52',
  color: '#ff8800',
  range: 'a number on its scale',
};

export const TYPES_SET_DIRECTLY = new RegExp(`^(${Object.keys(SET_DIRECTLY).join('|')})$`);

export interface FillPlan {
  ref: number;
  kind: 'typed' | 'editor' | 'drawn editor' | 'set' | 'select' | 'toggle' | 'segments' | 'slider';
  /** What a plain field holds now, to put back if the new value is refused. */
  before?: string;
}

export function refuse(field: Element, why: string, hint: string): PageError {
  return new PageError('value_refused', `${describe(field)} ${why}`, hint);
}

/** The value as the browser would keep it, which is empty if it is not valid. */
export function normalised(field: HTMLInputElement, value: string): string {
  const probe = document.createElement('input');
  for (const name of ['type', 'min', 'max', 'step'])
    if (field.hasAttribute(name)) probe.setAttribute(name, field.getAttribute(name) as string);
  probe.value = value;
  return probe.value;
}

function checkInputValue(field: HTMLInputElement, value: string): void {
  const kept = normalised(field, value);
  const example = SET_DIRECTLY[field.type];
  const same =
    field.type === 'range'
      ? value !== '' && Number(kept) === Number(value)
      : field.type === 'color'
        ? kept === value.toLowerCase()
        : kept !== '' || value === '';
  const bounds =
    field.type === 'range' ? ` (${field.min || 0} to ${field.max || 100}, in steps of ${field.step || 1})` : '';
  if (!same && (example || field.type === 'number'))
    throw refuse(field, `does not take ${JSON.stringify(value)}`, `give ${example ?? 'a number'}${bounds}`);
  if (/[\r\n]/.test(value)) throw refuse(field, 'holds one line only', 'give the value without line breaks');
}

/** Says how the value gets into the field, or why it cannot. Changes nothing. */
export function planFill(ref: number, value: string): FillPlan {
  const field = fieldOf(elementOf(ref));
  const plan = (kind: FillPlan['kind'], before?: string): FillPlan => ({ ref: refOf(field), kind, before });
  const [role, editor] = [roleOf(field), drawnEditorOf(field)];
  const isInput = field instanceof HTMLInputElement || field instanceof HTMLTextAreaElement;
  if (field instanceof HTMLSelectElement) return plan('select');
  if (checkedState(field) !== undefined) return plan('toggle');
  if (editor?.isTerminal)
    throw new PageError(
      'wrong_element',
      `${describe(field)} is a terminal, whose text cannot be replaced`,
      'use `tabwire type`',
    );
  if (editor) return plan('drawn editor');
  if (segmentsOf(field).length > 0) return plan('segments');
  if (isEditingHost(field)) return plan('editor');
  if (/^(combobox|listbox)$/.test(role) && (!isInput || field.matches('[readonly],[aria-readonly=true]')))
    return plan('select');
  if (!isInput && /^(slider|spinbutton)$/.test(role)) return plan('slider');
  if (field.matches('[type=file]')) throw refuse(field, 'takes files', 'use `tabwire dom set-file`');
  if (!isInput || role === 'button')
    throw new PageError(
      'wrong_element',
      `${describe(field)} is not a field that takes text`,
      'name an input, a textarea or an editor',
    );
  if (field.readOnly)
    throw new PageError(
      'disabled',
      `${describe(field)} is read-only`,
      'do what unlocks it first; or click it, if it opens a picker',
    );
  if (field instanceof HTMLInputElement) checkInputValue(field, value);
  if (field.maxLength >= 0 && value.length > field.maxLength)
    throw refuse(field, `takes at most ${field.maxLength} characters`, 'give a shorter value');
  return plan(TYPES_SET_DIRECTLY.test(field.type) ? 'set' : 'typed', field.value);
}

/** After the text, or at the first free slot of a mask such as `12/__`. */
function endOf({ value }: HTMLInputElement | HTMLTextAreaElement): number {
  return /^[^\p{L}_]*_[^\p{L}\p{N}]*$/u.test(value) && /_.*_/.test(value) ? value.indexOf('_') : value.length;
}

export function focusOn(element: Element, caret: 'all' | 'end' | 'keep'): void {
  const hadFocus = contains(element, focusedElement());
  // A drawn editor keeps its own caret, whatever its input holds.
  const moves = caret !== 'keep' && !(caret === 'end' && hadFocus) && !drawnEditorOf(element);
  const input = element instanceof HTMLInputElement || element instanceof HTMLTextAreaElement ? element : undefined;
  const hasCaret = moves && caret === 'end' && input && input.selectionStart !== null;
  // Before the focus comes, so that a mask can put the caret where it needs it.
  if (hasCaret) input.setSelectionRange(endOf(input), endOf(input));
  (element as HTMLElement).focus({ preventScroll: true });
  if (!contains(element, focusedElement()))
    throw new PageError(
      'not_focusable',
      `${describe(element)} does not take the focus`,
      'name a field, a link or a button',
    );
  if (!moves || (hasCaret && input.selectionStart === input.selectionEnd)) return;
  if (input) input.select();
  else if (isEditingHost(element)) getSelection()?.selectAllChildren(element);
  else return;
  if (caret === 'end' && roleOf(element) !== 'spinbutton')
    getSelection()?.modify('move', 'forward', 'documentboundary');
}

export function announceChange(field: Element): void {
  field.dispatchEvent(new Event('input', { bubbles: true, composed: true }));
  field.dispatchEvent(new Event('change', { bubbles: true }));
}

/** From this world the value bypasses a framework's tracking of it, which is what makes the framework notice. */
export function setValue(ref: number, value: string): void {
  const field = elementOf(ref) as HTMLInputElement;
  field.focus({ preventScroll: true });
  field.value = value;
  announceChange(field);
}

export function toggleOf(ref: number): { ref: number; checked: boolean | 'mixed'; isRadio: boolean } {
  const field = fieldOf(elementOf(ref));
  const checked = checkedState(field);
  if (checked !== undefined) return { ref: refOf(field), checked, isRadio: /radio/.test(roleOf(field)) };
  throw new PageError(
    'wrong_element',
    `${describe(field)} is not a checkbox, a radio button or a switch`,
    'use `tabwire click`',
  );
}

export function submitForm(ref: number): void {
  const element = elementOf(ref);
  const form =
    element instanceof HTMLFormElement ? element : ((element as HTMLInputElement).form ?? element.closest('form'));
  if (!form) throw new PageError('wrong_element', `${describe(element)} is not in a form`, 'click its button instead');
  const controls = descendants(document).filter((it): it is HTMLInputElement => (it as HTMLInputElement).form === form);
  const buttons = controls.filter(({ type }) => type === 'submit' || type === 'image');
  const button = buttons.find((it) => it === element) ?? buttons[0];
  if (button?.matches(':disabled'))
    throw new PageError('disabled', `${describe(button)} is disabled`, 'do what enables it first');
  const invalid = controls.find(({ willValidate, validity }) => willValidate && !validity.valid);
  if (invalid && !form.hasAttribute('novalidate') && !button?.formNoValidate)
    throw refuse(invalid, `is not valid: ${invalid.validationMessage}`, 'correct it, then submit again');
  // A field named "requestSubmit" would hide the method.
  HTMLFormElement.prototype.requestSubmit.call(form, button);
}
