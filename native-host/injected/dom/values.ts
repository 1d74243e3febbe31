import { isSecretName, MASK } from '../../shared/text/masking/masking.ts';
import { drawnEditorOf, drawnText } from './editors.ts';
import { isCopyOfSecret, isSecretField } from './secret-fields.ts';
import { squeeze } from './tree.ts';

export { isSecretField };

/** What a field holds. Undefined for an element that is not one. */
export function fieldValue(element: Element, showValues: boolean): string | undefined {
  const editor = drawnEditorOf(element);
  if (editor) return drawnText(editor);
  if (element instanceof HTMLSelectElement) return [...element.selectedOptions].map(({ value }) => value).join(', ');
  if (element instanceof HTMLInputElement && element.type === 'file')
    return [...(element.files ?? [])].map(({ name }) => name).join(', ');
  if (element instanceof HTMLInputElement || element instanceof HTMLTextAreaElement) {
    return element.value && !showValues && isSecretField(element) ? MASK : element.value;
  }
  if (element instanceof HTMLElement && element.isContentEditable) return element.innerText.replace(/\n$/, '');
  if (element instanceof HTMLProgressElement || element instanceof HTMLMeterElement) return String(element.value);
  const given = element.getAttribute('aria-valuetext') ?? element.getAttribute('aria-valuenow');
  const showsValue =
    element.matches('[role=combobox],[role=textbox]') && !element.querySelector('input,[role=listbox]');
  return given ?? (showsValue ? squeeze((element as HTMLElement).innerText ?? '') : undefined);
}

export function attributeValue(element: Element, name: string, showValues: boolean): string | null {
  const value = element.getAttribute(name);
  if (!value || showValues) return value;
  const key = name.toLowerCase();
  const isToken = key === 'content' && element.localName === 'meta' && isSecretName(element.getAttribute('name') ?? '');
  return isToken ||
    (/^(value|data-value|aria-value(now|text))$/.test(key) && (isSecretField(element) || isCopyOfSecret(element))) ||
    /^data-.*(token|secret|csrf|passw)/.test(key)
    ? MASK
    : value;
}

/** The text of a node, in the page or in a copy of it. Inside a textarea that is the field's default value. */
export function textValue({ data, parentElement: parent }: Text, showValues: boolean): string {
  return data &&
    !showValues &&
    parent &&
    (isSecretField(parent) || (parent.localName === 'textarea' && isCopyOfSecret(parent)))
    ? MASK
    : data;
}
