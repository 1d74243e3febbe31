export const MASK = '***';

const SECRET_WORDS = new Set(
  `auth authorization bearer code cookie credential credentials csrf cvc cvv jwt key nonce otp pass passcode
   passphrase pin pwd saml session sid sig signature ticket totp verifier xsrf assertion`.split(/\s+/),
);
const SECRET_PARTS = /token|secret|passw|apikey|sessid|sessionid|csrf|accesskey|privatekey/i;
/** Names that hold one of the words above and no secret. */
const HARMLESS =
  /^(status|error|country|zip|postal|post|lang|language|currency|product|sort|row|cache)[-_ ]?(code|key)$/i;

/** Whether a query, body or header field of this name is likely to hold a credential. */
export function isSecretName(name: string): boolean {
  if (SECRET_PARTS.test(name)) return true;
  if (HARMLESS.test(name)) return false;
  return name
    .split(/[^A-Za-z]+|(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/)
    .some((word) => SECRET_WORDS.has(word.toLowerCase()));
}

const URL_FIELD = /([?&#;])([\w.%[\]-]{1,64})=([^&#;\s"'<>\\)]+)/g;
const URL_PASSWORD = /(:\/\/[^\s/:@]{0,256}:)[^\s/@]{1,256}@/g;
const BEARER = /\b(Bearer )[\w.~+/=-]{8,}/g;
const JWT = /\beyJ[\w-]{8,2048}\.eyJ[\w-]{8,16384}\.[\w-]*/g;

/** Masks the secrets that can be recognised anywhere in text: token-like URL fields, bearer tokens and JWTs. */
export function maskText(text: string): string {
  let masked = text;
  if (masked.includes('=')) masked = masked.replace(URL_FIELD, maskField);
  if (masked.includes('@')) masked = masked.replace(URL_PASSWORD, `$1${MASK}@`);
  if (masked.includes('Bearer ')) masked = masked.replace(BEARER, `$1${MASK}`);
  if (masked.includes('eyJ')) masked = masked.replace(JWT, MASK);
  return masked;
}

function maskField(whole: string, separator: string, name: string, value: string): string {
  if (isSecretName(name)) return `${separator}${name}=${MASK}`;
  // A return address often carries a query of its own, plain or percent-encoded.
  const nested = value
    .replace(/\?.*/, maskText)
    .replace(/(%3F|%26|%23)([\w.-]{1,64})%3D(?:(?!%26|%23).)+/gi, (field, start, inner) =>
      isSecretName(inner) ? `${start}${inner}%3D${MASK}` : field,
    );
  return nested === value ? whole : `${separator}${name}=${nested}`;
}

/** `maskText` on every string in a result, so that no command can forget it. */
export function maskDeep<T>(value: T): T {
  if (typeof value === 'string') return maskText(value) as T;
  if (Array.isArray(value)) return value.map(maskDeep) as T;
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, maskDeep(item)])) as T;
}

const JSON_FIELD = /("((?:[^"\\]|\\.){1,80})"\s*:\s*)("[^"\\]*(?:\\.[^"\\]*)*"?|\d{4,})/g;
const FORM_PART = /(name="([^"]{1,80})"\r\n\r\n)[^\r]*/g;

/** Masks the token-like fields of a JSON, form or multipart body, whole or cut short. */
export function maskBody(body: string, mayBeForm = true): string {
  const masked = body
    .replace(JSON_FIELD, (field, start, name) => (isSecretName(name) ? `${start}"${MASK}"` : field))
    .replace(FORM_PART, (part, start, name) => (isSecretName(name) ? `${start}${MASK}` : part));
  return mayBeForm ? maskText(`?${masked}`).slice(1) : masked.replace(JWT, MASK);
}
