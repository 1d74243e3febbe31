/** Our own output, given back as input, must not reach a page as if it were the real value. */
import { badInput } from '../../protocol/errors.ts';
import { decoded } from './mask-text.ts';
import { isSecretName, MASK, suspicionOf } from './secret-fields.ts';

const MASKED_FIELD = /(?<![\w.[\]-])([\w.[\]-]{1,200})\\?"?(?:=|\s{0,9}:\s{0,9}\[?\\?"|\r?\n\r?\n)\*\*\*(?![\w*])/g;

function refusal(what: string): Error {
  return badInput(
    `${what} is ${MASK}, which is a mask and not the real value`,
    'give the real value; the command that printed the mask shows it with --show-values',
  );
}

/** For a body. */
export function refuseMaskedFields(text: string): void {
  const plain = decoded(decoded(text));
  if (!plain.includes(MASK)) return;
  if (plain.includes(`:${MASK}@`)) throw refusal('the password in the address');
  for (const [, name = ''] of plain.matchAll(MASKED_FIELD))
    if (isSecretName(name) || suspicionOf(name)) throw refusal(`the field ${JSON.stringify(name)}`);
}

/** A token of a known form is masked under any name, and in a path too. */
export function refuseMaskedAddress(address: string): void {
  refuseMaskedFields(address);
  if (!address.startsWith('data:') && /([=/#]|%3D|%2F)\*\*\*(?![\w*])/i.test(address))
    throw badInput(
      `a part of the address is ${MASK}, which is a mask and not the real value`,
      'the command that printed the mask shows the value with --show-values; for three real stars, write %2A%2A%2A',
    );
}

/** For a header, a cookie or a stored item. */
export function refuseMaskedValue(name: string, value: string): void {
  if (/(^|^\w+ |=)\*\*\*($|;)/.test(value)) throw refusal(`the value of ${JSON.stringify(name)}`);
}
