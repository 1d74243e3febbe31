/** Which fields hold secrets. */
import { isSecretName } from '../../shared/text/masking/masking.ts';
import { isSecretLabel } from '../../shared/text/masking/secret-labels.ts';
import { labelsOf } from './labels.ts';
import { descendants, parentOf, passwordHistory } from './tree.ts';

type Field = HTMLInputElement | HTMLTextAreaElement;

const SECRET_AUTOCOMPLETE = /password|one-time-code|cc-number|cc-csc/i;
const NAMING_ATTRIBUTES = ['name', 'id', 'placeholder', 'aria-label', 'title'];

/** Without what the fields inside it hold. */
function wordingOf(node: Node): string {
  if (node instanceof Text) return node.data;
  return /^(textarea|select|button|a|script|style)$/i.test(node.nodeName)
    ? ''
    : [...node.childNodes].map(wordingOf).join(' ');
}

function isNamedSecret(field: Field): boolean {
  if (NAMING_ATTRIBUTES.some((name) => isSecretLabel(field.getAttribute(name) ?? ''))) return true;
  const ids = field.getAttribute('aria-labelledby')?.split(/\s+/) ?? [];
  const referenced = ids.flatMap((id) => (field.getRootNode() as Partial<Document>).getElementById?.(id) ?? []);
  return [...labelsOf(field), ...referenced].some((label) => isSecretLabel(wordingOf(label)));
}

/** A row of boxes for one character each is how pages ask for a PIN or a one-time code. */
function isCodeBox(field: Field): boolean {
  if (field.maxLength !== 1) return false;
  let around: Element | null = field;
  for (let level = 0; level < 3 && around; level++) {
    around = parentOf(around);
    const boxes = around?.querySelectorAll('input[maxlength="1"]').length ?? 0;
    if (boxes >= 4) return boxes <= 8;
  }
  return false;
}

/** A field that is or has been a password, or is marked or named as a secret. */
export function isSecretField(element: Element): boolean {
  if (!(element instanceof HTMLInputElement || element instanceof HTMLTextAreaElement)) return false;
  const { type, name } = element;
  if (element instanceof HTMLInputElement && passwordHistory()?.wasPassword(element)) return true;
  if (type === 'password' || SECRET_AUTOCOMPLETE.test(element.getAttribute('autocomplete') ?? '')) return true;
  if (type === 'hidden') return isSecretName(name) || isSecretLabel(name);
  if (!/^(text|textarea|tel|number|search|url)$/.test(type)) return false;
  return (
    isNamedSecret(element) ||
    isCodeBox(element) ||
    /disc|circle|square/.test(getComputedStyle(element).getPropertyValue('-webkit-text-security'))
  );
}

export function secretFields(): Field[] {
  return descendants(document).filter(isSecretField) as Field[];
}

/** It lasts only until the running script ends, as the page may then change. */
let defaults: Set<string> | undefined;

/** A copy of a field has no history, style or label, so it is known by the default value of its original. */
export function isCopyOfSecret(element: Element): boolean {
  if (element.ownerDocument === document || !element.matches('input,textarea')) return false;
  if (!defaults) {
    defaults = new Set(secretFields().map(({ type, defaultValue }) => `${type} ${defaultValue}`));
    void Promise.resolve().then(() => {
      defaults = undefined;
    });
  }
  return defaults.has(`${(element as Field).type} ${(element as Field).defaultValue}`);
}
