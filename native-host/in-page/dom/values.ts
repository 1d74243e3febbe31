import { isSecretName, MASK } from '../../declare/masking.ts';

const SECRET_AUTOCOMPLETE = /password|one-time-code|cc-number|cc-csc/;

/** A password, also one that a "show" button has turned into plain text, or a hidden token. */
export function isSecretField(element: Element): boolean {
  if (!(element instanceof HTMLInputElement)) return false;
  const { type, name, id, autocomplete } = element;
  if (type === 'password' || SECRET_AUTOCOMPLETE.test(autocomplete)) return true;
  return type === 'hidden' ? isSecretName(name) : type === 'text' && /passw|token|secret/i.test(`${name} ${id}`);
}

/** What a field holds. Undefined for an element that is not one. */
export function fieldValue(element: Element, showValues: boolean): string | undefined {
  if (element instanceof HTMLSelectElement) return [...element.selectedOptions].map(({ value }) => value).join(', ');
  if (element instanceof HTMLInputElement && element.type === 'file')
    return [...(element.files ?? [])].map(({ name }) => name).join(', ');
  if (element instanceof HTMLInputElement || element instanceof HTMLTextAreaElement) {
    return element.value && !showValues && isSecretField(element) ? MASK : element.value;
  }
  if (element instanceof HTMLElement && element.isContentEditable) return element.innerText.replace(/\n$/, '');
  if (element instanceof HTMLProgressElement || element instanceof HTMLMeterElement) return String(element.value);
  return element.getAttribute('aria-valuetext') ?? element.getAttribute('aria-valuenow') ?? undefined;
}

export function attributeValue(element: Element, name: string, showValues: boolean): string | null {
  const value = element.getAttribute(name);
  if (!value || showValues) return value;
  const key = name.toLowerCase();
  const isToken = key === 'content' && element.localName === 'meta' && isSecretName(element.getAttribute('name') ?? '');
  return isToken || (key === 'value' && isSecretField(element)) || /^data-.*(token|secret|csrf|passw)/.test(key)
    ? MASK
    : value;
}
