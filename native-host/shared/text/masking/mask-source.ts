import { nameBeside } from './mask-json.ts';
import { decoded, maskKnownTokens } from './mask-text.ts';
import { holdsSecret, MASK, suspicionOf } from './secret-fields.ts';

/** A name, then `:`, `=` or (after a quoted name) a comma, then a string. The quotes may be escaped ones. */
const NAMED_STRING = /(?<![\w$-])([\w$-]{1,80})((?:\\?["'`]\]?)?\s{0,80}[:=]\s{0,80}|["'],\s{0,80})(?=(\\?["'`]))/g;
const NAMED_NUMBER = /\b((?:pin|otp|passcode|password|cv[cv])["']?\s{0,9}[:=]\s{0,9})\d{3,}\b/gi;
/** Stricter than in prose, because `a?token=b:c` is code. */
const QUERY_FIELD = /([?&#]([\w%[\]-]{1,80})=)([\w%.~+/=-]+)(?=[&#"'`\\]|$)/g;
/** It holds the original source, secrets and all. */
const INLINE_MAP = /(sourceMappingURL=data:[\w/;=-]{0,80},)[\w+/=%]+/g;

/** Where the string that starts at `from` ends. A loop, because a pattern runs out of stack on a very long one. */
function endOfString(text: string, from: number, quote: string): number {
  let at = from;
  while (at < text.length && text[at] !== '\n' && !text.startsWith(quote, at)) at += text[at] === '\\' ? 2 : 1;
  return Math.min(at, text.length);
}

/** Whether the name and the string only stand side by side: in a conditional, a `case` or a list. */
function isCoincidence(before: string, joint: string, after: string): boolean {
  // Headers are often a list of pairs.
  if (after === ']' && /(\[|\],)\s*\[\s*["']$/.test(before)) return false;
  if (joint.includes(',')) return !/(set\w*|append)\(\s*["']$/.test(before);
  return joint.includes(':') && /(\?\s*|\bcase\s*)["'`]?[\w$.]*$/.test(before);
}

/** A label, a constant that spells its own name, or the start of a value that code completes. */
const isWording = (name: string, value: string): boolean =>
  /^(Bearer|Basic|Token) ?$|\$\{|=$/.test(value.replace(/^[\w+/ ]{8,}=+$/, '')) ||
  (/^[A-Za-z _.-]+$/.test(value) && /\b(password|token)\b/i.test(value.replace(/[_.]/g, ' ')) && value.includes(' ')) ||
  value.replace(/[^a-z\d]/gi, '').toLowerCase() === name.replace(/[^a-z\d]/gi, '').toLowerCase();

/** Masks strings that are assigned to a token-like name, as scripts and logged objects write them. */
export function maskAssignments(text: string): string {
  let [masked, done] = ['', 0];
  const pattern = new RegExp(NAMED_STRING);
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const { 0: start, 1: written = '', 2: joint = '', 3: quote = '', index } = match;
    const from = index + start.length + quote.length;
    const name = written === 'value' && joint.includes(':') ? nameBeside(text, index, from - quote.length) : written;
    if (!suspicionOf(name)) continue;
    const end = endOfString(text, from, quote);
    const [value, closed] = [text.slice(from, end), text.startsWith(quote, end)];
    if (!holdsSecret(name, value) || isWording(name, value)) continue;
    if (isCoincidence(text.slice(Math.max(0, index - 40), index), joint, text.charAt(end + quote.length))) continue;
    // In `"/x?token="+id+"&a"`, the quote ends a string.
    if (joint === '=' && (/[?&"'`]/.test(text[index - 1] ?? '') || /^\s*[+,)]/.test(value) || !closed)) continue;
    masked += text.slice(done, from) + MASK;
    done = end;
    pattern.lastIndex = done;
  }
  return masked + text.slice(done);
}

/** Masks the secrets that are written into a script. It still parses, and its lines keep their numbers. */
export function maskSource(source: string): string {
  return maskKnownTokens(
    maskAssignments(source)
      .replace(INLINE_MAP, (_, start) => start + MASK)
      .replace(NAMED_NUMBER, `$1"${MASK}"`)
      .replace(QUERY_FIELD, (whole, start, name, value) =>
        holdsSecret(decoded(name), decoded(value)) ? start + MASK : whole,
      ),
  );
}
