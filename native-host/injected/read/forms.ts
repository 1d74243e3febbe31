import { nameOf } from '../dom/names.ts';
import { refMark } from '../dom/refs.ts';
import { checkedState } from '../dom/roles.ts';
import { descendants, isVisible, squeeze } from '../dom/tree.ts';
import { fieldValue } from '../dom/values.ts';

export interface FormData {
  /** Null for the fields that are in no form. */
  ref: string | null;
  name: string;
  method?: string;
  action?: string;
  fields: {
    ref: string;
    type: string;
    name: string;
    label: string;
    value: string;
    checked?: boolean | 'mixed';
    required: boolean;
    disabled: boolean;
    options?: string[];
  }[];
}

export function readForms(showValues: boolean): FormData[] {
  const fields = descendants(document).filter((it): it is HTMLInputElement =>
    it.matches('input,select,textarea,button'),
  );
  const forms = [...new Set(fields.map(({ form }) => form))].map((form): FormData => {
    const own = fields.filter(
      (field) => field.form === form && (form || (field.localName !== 'button' && isVisible(field))),
    );
    return {
      ref: form && refMark(form),
      name: form ? squeeze(nameOf(form) || form.getAttribute('name') || form.getAttribute('id') || '') : '',
      method: form ? (form.getAttribute('method') ?? 'get').toLowerCase() : undefined,
      action: form ? new URL(form.getAttribute('action') ?? '', document.baseURI).href : undefined,
      fields: own.map((field) => ({
        ref: refMark(field),
        type: field.type,
        name: field.name,
        label: nameOf(field),
        // A box without a value of its own would read "on" while it is off.
        value:
          checkedState(field) === false && !field.hasAttribute('value') ? 'off' : (fieldValue(field, showValues) ?? ''),
        checked: checkedState(field),
        required: field.required ?? false,
        disabled: field.matches(':disabled'),
        options: field instanceof HTMLSelectElement ? [...field.options].map(({ label }) => label) : undefined,
      })),
    };
  });
  return forms.filter((form) => form.fields.length > 0);
}
