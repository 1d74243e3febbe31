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

/** A bracket or an apostrophe at the end of a value belongs to the text around it. */
const URL_FIELD =
  /([?&#;])([\w.%$:[\]-]{1,200})=([^&#;\s"'<>\\)]*(?:[)']+(?=[\w%*!~(.-]*[\w%])[^&#;\s"'<>\\)]*){0,100})/g;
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

function decoded(text: string): string {
  try {
    return text.includes('%') ? decodeURIComponent(text) : text;
  } catch {
    return text;
  }
}

function maskField(whole: string, separator: string, name: string, value: string): string {
  if (!value) return whole;
  if (isSecretName(decoded(name))) return `${separator}${name}=${MASK}`;
  // GraphQL's variables, for one, travel as JSON inside a field.
  const json = value.includes('%22') ? decoded(value.replaceAll('+', ' ')) : '';
  if (maskJson(json) !== json) return `${separator}${name}=${encodeURIComponent(maskJson(json))}`;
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

const JSON_KEY = /"((?:[^"\\]|\\.){1,80})"\s*:\s*/g;
const JSON_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"?(\s*:)?|[[\]{}]|-?\d[\d.]*(?:[eE][+-]?\d+)?|[^"[\]{}\d-]+|-/y;
const ESCAPED_STRING = /"[^"\\]*(?:\\.[^"\\]*)+"?/g;

/** The JSON value that starts at `from`, with its shape kept and its contents masked, and where it ends. */
function maskValueAt(text: string, from: number, name: string): [masked: string, end: number] {
  // A short number is a status or a count, unless it is from a card.
  const fewestDigits = /cv[cv]|pin/i.test(name) ? 3 : 4;
  let [masked, at, depth] = ['', from, 0];
  do {
    JSON_TOKEN.lastIndex = at;
    const [token, isKey] = JSON_TOKEN.exec(text) ?? [];
    if (!token) break;
    if (/^[[\]{}]/.test(token)) depth += /[[{]/.test(token) ? 1 : -1;
    const isSecret = token[0] === '"' ? !(isKey && depth > 0) : /^-?\d/.test(token) && token.length >= fewestDigits;
    masked += isSecret ? `"${MASK}"${isKey ?? ''}` : token;
    at += token.length;
  } while (depth > 0);
  return [masked, at];
}

/** Works on the text and not on a parsed value, so that it takes JSON that is cut short or stands inside prose. */
function maskJson(text: string): string {
  if (!text.includes('"')) return text;
  let [masked, done] = ['', 0];
  for (const { 0: key, 1: name = '', index } of text.matchAll(JSON_KEY)) {
    const from = index + key.length;
    if (from <= done || !isSecretName(name)) continue;
    const [value, end] = maskValueAt(text, from, name);
    masked += text.slice(done, from) + value;
    done = end;
  }
  masked += text.slice(done);
  return masked.includes('\\":') ? masked.replace(ESCAPED_STRING, maskQuotedJson) : masked;
}

function maskQuotedJson(literal: string): string {
  for (const whole of [literal, `${literal}"`]) {
    try {
      const inner: string = JSON.parse(whole);
      const masked = maskJson(inner);
      return masked === inner ? literal : JSON.stringify(masked);
    } catch {
      // It may only lack its closing quote.
    }
  }
  return literal;
}

const FORM_PART = /(name="([^"]{1,80})"\r\n\r\n)[^\r]*/g;
/** `<code>` and `<key>` are far likelier to be markup than credentials. */
const XML_ELEMENT = /(<(?:[\w-]{1,20}:)?(?!(?:code|key)\b)([\w.-]{1,80})(?: [^<>]{0,300})?>)[^<\s][^<]*/g;
const ASSIGNMENT = /(\s([\w.-]{1,64})=)[^\s&"'<>]+/g;

/** Masks the token-like fields of a JSON, form, multipart or XML body, whole or cut short, or of a message. */
export function maskBody(body: string, isHtml = false): string {
  try {
    return maskFields(body, isHtml);
  } catch (error) {
    // One string with millions of escapes is more than the regular expression engine can take.
    if (error instanceof RangeError) return MASK;
    throw error;
  }
}

function maskFields(body: string, isHtml: boolean): string {
  const maskNamed = (whole: string, start: string, name: string): string => (isSecretName(name) ? start + MASK : whole);
  const masked = maskJson(body).replace(FORM_PART, maskNamed);
  if (isHtml) return masked.replace(JWT, MASK);
  const plain = masked
    .replace(XML_ELEMENT, maskNamed)
    .replace(ASSIGNMENT, (whole, start, name) => (SECRET_PARTS.test(name) ? start + MASK : whole));
  return maskText(`?${plain}`).slice(1);
}
