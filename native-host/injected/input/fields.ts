/** What happens in the page around filling, selecting and submitting. */
import { describe } from '../dom/describe.ts';
import { elementOf, liveElement, refOf } from '../dom/refs.ts';
import { checkedState, isEditingHost, roleOf } from '../dom/roles.ts';
import { closest, contains, descendants, focusedElement, isVisible, squeeze } from '../dom/tree.ts';
import { fieldValue, isSecretField } from '../dom/values.ts';
import { PageError } from '../page-error.ts';

const FIELDS = 'input:not([type=hidden]),textarea,select,[role=checkbox],[role=radio],[role=switch],[aria-checked]';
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

export type FieldKind = 'typed' | 'editor' | 'set' | 'select' | 'toggle';

const isField = (element: Element): boolean => element.matches(FIELDS) || isEditingHost(element);

/** The field that an element stands for: itself, its control, its editor, or the only one inside it. */
export function fieldOf(element: Element): Element {
  if (isField(element)) return element;
  const editor = (element as HTMLElement).isContentEditable ? closest(element, isEditingHost) : undefined;
  const inner = descendants(element).filter(isField);
  const candidates = inner.length > 1 ? inner.filter(isVisible) : inner;
  return (
    editor ?? element.closest('label')?.control ?? (candidates.length === 1 ? (candidates[0] as Element) : element)
  );
}

function refuse(field: Element, why: string, hint: string): PageError {
  return new PageError('value_refused', `${describe(field)} ${why}`, hint);
}

function checkInputValue(field: HTMLInputElement, value: string): void {
  const probe = document.createElement('input');
  for (const name of ['type', 'min', 'max', 'step'])
    if (field.hasAttribute(name)) probe.setAttribute(name, field.getAttribute(name) as string);
  probe.value = value;
  const example = SET_DIRECTLY[field.type];
  const same =
    field.type === 'range'
      ? value !== '' && Number(probe.value) === Number(value)
      : field.type === 'color'
        ? probe.value === value.toLowerCase()
        : probe.value !== '' || value === '';
  const bounds =
    field.type === 'range' ? ` (${field.min || 0} to ${field.max || 100}, in steps of ${field.step || 1})` : '';
  if (!same && (example || field.type === 'number'))
    throw refuse(field, `does not take ${JSON.stringify(value)}`, `give ${example ?? 'a number'}${bounds}`);
  if (/[\r\n]/.test(value)) throw refuse(field, 'holds one line only', 'give the value without line breaks');
}

/** Says how the value gets into the field, or why it cannot. Changes nothing. */
export function planFill(ref: number, value: string): { ref: number; kind: FieldKind } {
  const field = fieldOf(elementOf(ref));
  const plan = (kind: FieldKind): { ref: number; kind: FieldKind } => ({ ref: refOf(field), kind });
  if (field instanceof HTMLSelectElement) return plan('select');
  if (checkedState(field) !== undefined) return plan('toggle');
  if (isEditingHost(field)) return plan('editor');
  if (field.matches('[type=file]')) throw refuse(field, 'takes files', 'use `tabwire dom set-file`');
  if (!(field instanceof HTMLInputElement || field instanceof HTMLTextAreaElement) || roleOf(field) === 'button') {
    throw new PageError(
      'wrong_element',
      `${describe(field)} is not a field that takes text`,
      'name an input, a textarea or an editor',
    );
  }
  if (field.readOnly) throw new PageError('disabled', `${describe(field)} is read-only`, 'do what unlocks it first');
  if (field instanceof HTMLInputElement) checkInputValue(field, value);
  if (field.maxLength >= 0 && value.length > field.maxLength)
    throw refuse(field, `takes at most ${field.maxLength} characters`, 'give a shorter value');
  return plan(Object.hasOwn(SET_DIRECTLY, field.type) ? 'set' : 'typed');
}

export function focusOn(element: Element, caret: 'all' | 'end' | 'keep'): void {
  const hadFocus = contains(element, focusedElement());
  (element as HTMLElement).focus({ preventScroll: true });
  if (!contains(element, focusedElement()))
    throw new PageError(
      'not_focusable',
      `${describe(element)} does not take the focus`,
      'name a field, a link or a button',
    );
  if (caret === 'keep' || (caret === 'end' && hadFocus)) return;
  if (element instanceof HTMLInputElement || element instanceof HTMLTextAreaElement) element.select();
  else if (isEditingHost(element)) getSelection()?.selectAllChildren(element);
  else return;
  if (caret === 'end') getSelection()?.modify('move', 'forward', 'documentboundary');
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

/** Throws unless the field holds the value. Returns what it holds, if the page has only reformatted it. */
export function confirmValue(ref: number, wanted: string, showValues: boolean): string | undefined {
  const field = liveElement(ref);
  const held = field && fieldValue(field, true);
  if (!field || held === undefined) return undefined;
  const bare = (text: string): string => text.replace(/[\s\u200b\ufeff]/g, '');
  const gist = (text: string): string => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
  if (isEditingHost(field)) {
    // An editor may draw only the lines in view, and a placeholder when it is empty.
    const drawn = bare(held);
    if (
      drawn === bare(wanted) ||
      (drawn.length > 200 && bare(wanted).includes(drawn.slice(-100))) ||
      (!wanted && field.querySelector('[contenteditable=false]'))
    )
      return undefined;
  }
  if (held === wanted || (field.matches('[type=range]') && Number(held) === Number(wanted))) return undefined;
  const shown = isSecretField(field) && !showValues ? 'another value' : JSON.stringify(held.slice(0, 200));
  if (gist(held) === gist(wanted) && (gist(held) !== '' || wanted === '')) return shown;
  throw refuse(field, `holds ${shown} after being filled`, 'the page changed or refused the value; try `tabwire type`');
}

/** With `apply` false it only checks that the options exist. */
export function selectOptions(ref: number, wanted: string[], apply: boolean): { ref: number; selected: string[] } {
  const select = fieldOf(elementOf(ref));
  if (!(select instanceof HTMLSelectElement)) {
    throw new PageError('wrong_element', `${describe(select)} is not a <select>`, 'click it, then click the option');
  }
  if (wanted.length > 1 && !select.multiple) throw refuse(select, 'takes one option', 'give one value');
  const options = [...select.options];
  const chosen = wanted.map((text) => {
    const option =
      options.find(({ value }) => value === text) ?? options.find(({ label }) => squeeze(label) === squeeze(text));
    const known = options.slice(0, 20).map(({ label }) => JSON.stringify(squeeze(label)));
    if (!option)
      throw new PageError(
        'no_option',
        `${describe(select)} has no option ${JSON.stringify(text)}`,
        `it has ${known.join(', ') || 'none'}`,
      );
    if (option.matches(':disabled'))
      throw refuse(select, `has the option ${JSON.stringify(text)} disabled`, 'choose another');
    return option;
  });
  if (apply) {
    select.focus({ preventScroll: true });
    for (const option of options) option.selected = chosen.includes(option);
    announceChange(select);
    if (select.isConnected && chosen.some(({ selected }) => !selected))
      throw refuse(select, 'went back to another option', 'the page refused the choice');
  }
  return { ref: refOf(select), selected: chosen.map(({ label }) => squeeze(label)) };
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
