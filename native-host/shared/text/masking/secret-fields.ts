/** Decides from a field's name and value whether it holds a credential. */

export const MASK = '***';

const SECRET_WORDS = new Set(
  `auth authorization bearer code cookie credential credentials csrf cvc cvv jwt key nonce otp pass passcode
   passphrase pin pwd saml session sid sig signature ticket totp verifier xsrf assertion`.split(/\s+/),
);
const SECRET_PARTS = /token|secret|passw|apikey|sessid|sessionid|csrf|accesskey|privatekey/i;
/** Names that hold one of the words above and no secret. */
const HARMLESS =
  /^(status|error|country|zip|postal|post|lang|language|currency|product|sort|row|cache)[-_ ]?(code|key)$/i;

const wordsOf = (name: string): string[] =>
  name
    .split(/[^A-Za-z]+|(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/)
    .filter(Boolean)
    .map((word) => word.toLowerCase());

/** Whether a field of this name may hold a credential. Where the value is known, `holdsSecret` judges better. */
export function isSecretName(name: string): boolean {
  if (SECRET_PARTS.test(name)) return true;
  return !HARMLESS.test(name) && wordsOf(name).some((word) => SECRET_WORDS.has(word));
}

// These match a name's words, in lower case and joined by spaces.
const HINT =
  /token|secret|pass|pw|key|sess|sid|[cx]srf|auth|bearer|code|cookie|cred|cv[cv]|jwt|nonce|otp|pin|saml|sig|ticket|verifier|assertion|card|cc|hmac|mnemonic|phrase|answer/i;
const SESSION_ID = /(sess ?id|session ?id|\bsid|secret id)$/;
const ABOUT_A_SECRET =
  /^(has|is|show|use|max|min|num|total) | (type|types|count|url|uri|endpoint|path|length|size|limit|usage|used|details|expires|expiry|expiration|at|in|on|ttl|ids?|names?|label|hint|placeholder|methods?|mode|status|state|error|message|policy|strength|required|enabled|supported|provider|version|alg|algorithm|format|symbol|address|scopes?|consent|domain|remaining|check|param|field|last|time|date|banner|notice|settings|preferences|rules|scanning)$/;
const PUBLIC =
  /\b(page|next|prev|previous|continuation|pagination|sync|cursor|skip|delta) ?token$|^(skip|delta)token$|\b(public|publishable|site|idempotency|partition|row|sort|cache|object|issue|project|routing|primary|foreign|surrogate) key$|\b(status|error|country|zip|postal|post|lang|language|currency|product|promo|coupon|discount|tracking|response|reason|colou?r|flight|airport|area|item|tax|bank|branch|region|course|exit|order) code$|^code challenge$/;
const ALWAYS =
  /token(?!iz)|secret(?!ar)|passw|pass ?(code|phrase)|[cx]srf|(api|access|private|signing|encryption|master|subscription|account|license|auth|session|app|application|functions) ?keys?\b|\b(authorization|bearer|cookies?|credentials?|cv[cv]|jwt|t?otp|pin|pwd?|verifier|saml ?response|sam ?lart|mnemonic|security answer|(seed|recovery) phrase|client assertion)\b|\b(auth|verification|security|recovery|backup|mfa|fa|sms|device|access|reset|oob|time) codes?$|\b(card|cc) ?(number|num|no)$|(^|(user|db|smtp|new|old|admin) )pass$/;
const BY_SHAPE = /\b(key|code|ticket|nonce|assertion)$/;
const UNLESS_A_WORD = /\b(auth|session|sig|signature|hmac)( value| data)?$/;

/** `always` hides a whole object or list too. The others depend on the value. */
export type Suspicion = 'always' | 'unless-a-word' | 'by-shape';

export function suspicionOf(name: string): Suspicion | undefined {
  if (!HINT.test(name)) return undefined;
  const words = wordsOf(name).join(' ');
  if (SESSION_ID.test(words)) return 'always';
  if (ABOUT_A_SECRET.test(words) || PUBLIC.test(words)) return undefined;
  if (ALWAYS.test(words)) return 'always';
  if (UNLESS_A_WORD.test(words)) return 'unless-a-word';
  return BY_SHAPE.test(words) ? 'by-shape' : undefined;
}

const WORD = /^(?:\d{1,12}|(?:[A-Z]{1,20}|[A-Z]?[a-z]{1,20}(?:[A-Z][a-z]{2,20}){0,8})\d{0,4}|[A-Za-z\d]{0,4})$/;

/** `INC0012345`, `1920x1080`, `2024q3`. */
const SERIAL = /^(?:[A-Z]{1,6}\d{1,12}|\d{1,5}[A-Za-z]\d{1,5})$/;

/** Whether it looks generated, unlike `PROJ-12`, `NOT_FOUND`, a file's path or a sentence. */
function isOpaque(value: string): boolean {
  if (/\s/.test(value)) return false;
  return value.length > 200 || value.split(/[^A-Za-z\d]/).some((part) => !WORD.test(part) && !SERIAL.test(part));
}

const NO_VALUE = /^(|\*\*\*|true|false|null|undefined|none)$/i;
/** An API that rejects a form gives each complaint under the name of its field. */
const COMPLAINT =
  /^((the |this |your )?(password|token|field|value) )?(is (too|not|required|invalid|incorrect)|(must|should) (be|contain|have|match|not)|can(no|')t be|does(n't| not) match)\b/i;

/** `signingIn` says that the text around the field is part of an OAuth exchange, where any `code` is a credential. */
export function holdsSecret(name: string, value: string, signingIn = false): boolean {
  const suspicion = suspicionOf(name);
  if (!suspicion || NO_VALUE.test(value) || COMPLAINT.test(value)) return false;
  if (suspicion === 'by-shape')
    return (name.toLowerCase() === 'code' && (signingIn || /^\d{6}$/.test(value))) || isOpaque(value);
  if (suspicion === 'unless-a-word') return !/\s|^([A-Z]?[a-z]{1,12}\d?|\d{1,4})$/.test(value);
  if (/^credentials$/i.test(name)) return !/^(include|omit|same-origin)$/.test(value);
  if (/^pin$/i.test(name)) return /\d/.test(value);
  if (!/^-?[\d.]+$/.test(value)) return true;
  // A number is a count, unless the name is that of a PIN or a password.
  return !/tokens/i.test(name) && (value.length > 3 || /cv[cv]|pin|otp|pass|pw|code|sid/i.test(name));
}
