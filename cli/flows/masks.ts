/** Keeps secrets out of what a run writes, and masks out of what it sends. */

import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { escapeRegex } from '../../native-host/shared/text/glob.ts';
import { escapeMarkup } from '../../native-host/shared/text/layout.ts';
import { MASK } from '../../native-host/shared/text/masking/masking.ts';

const MASK_IN_URL = /(=|%3D|%22)\*\*\*(?![*\w])|:\*\*\*@|\/\*\*\*(?![*\w])/i;
/** Anything shorter turns up by chance inside other words and numbers. */
const SHORTEST_ANYWHERE = 4;

export function refuseMaskedUrl(url: string): void {
  if (!MASK_IN_URL.test(url)) return;
  throw new TabwireError(
    'bad_input',
    `the address holds the mask ${MASK} in place of a value, so it is not sent`,
    `put the real value or a variable there, as in token=\${TOKEN|urlencode}; write a real star as %2A`,
  );
}

/** `given` is the input as the flow has it, and `filled` is that with its variables' values. */
export function refuseMaskedVariable(key: string, given: string, filled: string): void {
  if (given.includes(MASK) || !/(^|[=":]|Bearer )\*\*\*($|[&",])/.test(filled)) return;
  throw new TabwireError(
    'bad_input',
    `a variable in "${key}" holds the mask ${MASK} in place of a value, so it is not sent`,
    'add showValues: true to the step that reads it',
  );
}

function formsOf(secret: string): string[] {
  const json = JSON.stringify(secret).slice(1, -1);
  const field = new URLSearchParams({ '': secret }).toString().slice(1);
  const html = secret.replaceAll('&', '&amp;');
  return [
    secret,
    json,
    JSON.stringify(json).slice(1, -1),
    encodeURIComponent(secret),
    field,
    escapeMarkup(secret),
    html.replaceAll('"', '&quot;'),
    html.replaceAll('<', '&lt;').replaceAll('>', '&gt;'),
  ];
}

/** Also as they stand in JSON, an address or HTML. A short one is masked where it stands alone. */
export function maskSecrets(text: string, secrets: Iterable<string>): string {
  const patterns = [...secrets]
    .filter((secret) => secret.trim() !== '')
    .sort((a, b) => b.length - a.length)
    .map((secret) => {
      const forms = [...new Set(formsOf(secret))].sort((a, b) => b.length - a.length);
      const any = `(?:${forms.map(escapeRegex).join('|')})`;
      return secret.length >= SHORTEST_ANYWHERE
        ? any
        : `(?<![\\w<]|</|&#|\\w[.-]|(?:\\d|\\.\\w+):)${any}(?!\\w|[.:-]\\w)`;
    });
  return patterns.length > 0 ? text.replace(new RegExp(patterns.join('|'), 'g'), MASK) : text;
}
