/** A target names an element in one word: a ref, CSS, an XPath, or what a person sees. */

const REF = /^@?e\d+$/;
const TAGS =
  /^(a|article|aside|body|button|dialog|div|footer|form|h[1-6]|header|iframe|img|input|label|li|main|nav|ol|option|p|section|select|span|svg|table|tbody|td|textarea|th|tr|ul)(?:[.#[:][\w-]| ?[>+~] ?\S| [.#[])/;

/** The commands whose bare text is a field's label. */
export const FIELD_COMMANDS = /^(fill|type|paste|select|check|uncheck|value|dom (set-file|focus))$/;

export interface TargetReading {
  ref?: string;
  selector?: string;
  xpath?: string;
  text?: string;
}

/** A word that may be either text or CSS has both. */
export function readTarget(word: string): TargetReading {
  const [, prefix, rest = ''] = /^(text|css|xpath)=(.*)$/s.exec(word) ?? [];
  if (prefix) return { [prefix === 'css' ? 'selector' : prefix]: rest };
  if (REF.test(word)) return { ref: word };
  if (/^\(*\.?\/\/./.test(word)) return { xpath: word };
  // CSS reads "Menu" as the tag, and people do not.
  return /^[A-Z]|^\/.+\/[imsu]*$/.test(word) ? { text: word } : { text: word, selector: word };
}

/** Whether the word can only be a target, and is not a mistyped watcher id. */
export function isUnmistakableTarget(word: string): boolean {
  return REF.test(word) || /^(text|css|xpath)=|^\(*\.?\/\/.|^[#.][\w\\-]|^\[[\w-]|^\*$/.test(word) || TAGS.test(word);
}
