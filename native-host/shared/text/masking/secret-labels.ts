/** What people call the fields that take secrets. Labels are prose, so these differ from the names in URLs and JSON. */

const KEYS = '(api|access|secret|private|signing|encryption|license|licence|recovery|master|ssh|auth|app|client) ?key';
const CODES =
  '(security|verification|verify|auth|authentication|authenticator|authorization|access|recovery|backup|sms|login|' +
  'sign in|one time|two factor|digit|card|pin|otp) ?codes?';
const WORDS =
  '[a-z]*pass ?(word|wd|phrase|code|wort)|pass|pwd?|pswd?|m?pin|[th]?otp|2 fa|mfa|cv[cv]|csc|[a-z]*token|[a-z]*secret|' +
  'credentials?|bearer|jwt|(card|cc) ?(number|num|no)|ssn|social security number|(seed|recovery) phrase|mnemonic|' +
  'kennwort|mot de passe|contraseña|senha|пароль';
/** "Token name" and "Max token" are about a secret, or about something else, and hold none. */
const BEFORE = 'search|filter|find|max|min|maximum|minimum|boarding|season|day|map|design';
const AFTER =
  'names?|hint|label|description|count|limit|budget|length|type|id|url|uri|endpoint|expiry|expiration|lifetime|' +
  'symbol|title|question|policy|rate|santa|to|location';
const SECRET = new RegExp(
  `(?<!(?:^| )(?:${BEFORE}))(?:^| )(?:${KEYS}|${CODES}|${WORDS})(?= |$)(?! (?:${AFTER})(?: |$))`,
);

/** Whether a field with this label, name or id, or a prompt with this message, asks for a secret. */
export function isSecretLabel(label: string): boolean {
  const words = label
    .slice(0, 300)
    .replace(/(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, ' ')
    .toLowerCase()
    .match(/\p{L}{1,40}|\d+/gu);
  return SECRET.test(words?.join(' ') ?? '') || /密码|密碼|パスワード|비밀번호/.test(label);
}
