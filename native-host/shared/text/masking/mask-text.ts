/** Masks the secrets that can be recognised anywhere in text. It runs on every result, so it must stay cheap. */
import { maskJson } from './mask-json.ts';
import { holdsSecret, MASK } from './secret-fields.ts';

/** A bracket or an apostrophe at the end of a value belongs to the text around it. */
const URL_FIELD =
  /([?&#;])([\w.%$:[\]-]{1,200})=([^&#;\s"'<>\\)]*(?:[)']+(?=[\w%*!~(.-]{0,200}[\w%])[^&#;\s"'<>\\)]*){0,100})/g;
const URL_PASSWORD = /(:\/\/[^\s/:@]{0,256}:)[^\s/@]{1,256}@/g;
const BEARER = /\b(Bearer )(?![a-z]{1,14}(?![\w~+/=-]|\.\w))[\w.~+/=-]{8,}/g;
const BASIC = /\b(Basic )([A-Za-z\d+/]{6,2000}={0,2})/g;
/** Some CDNs pack several fields into one. */
const PACKED_SIGNATURE = /(~hmac=)\w+/g;
const SIGNING_IN =
  /grant_type=|client_id=|[?&#;]state=[^&\s]{3}|(callback|\bcb|oauth2?|signin-\w{1,20}|verify|confirm)\/?(\?|%3F)/i;
const DEEPEST_NESTING = 4;

const KNOWN_TOKEN = new RegExp(
  `(?<![\\w-])(?:${[
    /eyJ[\w-]{8,}\.[\w-]*\.[\w.-]*[\w-]|eyJ[\w-]{8,}\.eyJ[\w-]*\.?/,
    /(?:[sr]k_(?:live|test)|whsec|gh[pousr]|github_pat|shp(?:at|ss|ca))_\w{16,}/,
    /(?:bot)?\d{8,12}:AA[\w-]{30,}/,
    /(?:npm|hf)_[A-Za-z\d]{30,}/,
    /(?:pi|seti)_[A-Za-z\d]{8,40}_secret_\w+/,
    /(?:xox[abeprs]|xapp|glpat|GOCSPX|sk-(?:proj|ant|svcacct))-[\w-]{16,}/,
    /sk-[A-Za-z\d]{32,}|AIza[\w-]{30,}|A[KS]IA[A-Z\d]{16}\b|ya29\.[\w.-]{20,}|SG\.[\w-]{16,}\.[\w-]{16,}/,
  ]
    .map(({ source }) => source)
    .join('|')})`,
  'g',
);
const TOKEN_START =
  /eyJ|k_[lt]|whsec_|gh[pousr]_|_pat_|shp|npm_|hf_|_secret_|xox|xapp-|glpat-|GOCSPX|sk-|AIza|A[KS]IA|ya29|SG\.|KEY-|hooks|:AA/;
const PRIVATE_KEY = /(-----BEGIN [A-Z ]{0,20}PRIVATE KEY-----)((?:[\w+/=\s:,]+|\\[nr/]|-(?!-))+)/g;
const WEBHOOK = /(hooks\.slack\.com\/services\/\w{1,20}\/\w{1,20}\/|discord\.com\/api\/webhooks\/\d{1,30}\/)[\w-]+/g;

/** Whether it is `user:password` in Base64, and not the word after "Basic" in a sentence. */
function isLogin(encoded: string): boolean {
  return encoded.length % 4 === 0 && /^[ -9;-~]*:[ -~\x80-\xff]*$/.test(atob(encoded));
}

/** Masks what is a secret whatever it is called. Lines keep their numbers. */
export function maskKnownTokens(text: string): string {
  let masked = text;
  if (masked.includes('@')) masked = masked.replace(URL_PASSWORD, `$1${MASK}@`);
  if (masked.includes('Bearer ')) masked = masked.replace(BEARER, `$1${MASK}`);
  if (masked.includes('Basic '))
    masked = masked.replace(BASIC, (whole, start, encoded) => (isLogin(encoded) ? start + MASK : whole));
  if (!TOKEN_START.test(masked)) return masked;
  return masked
    .replace(PRIVATE_KEY, (_, start, key) => start + key.replace(/[^\r\n]+/g, MASK))
    .replace(WEBHOOK, `$1${MASK}`)
    .replace(KNOWN_TOKEN, MASK);
}

/** Masks token-like URL fields, passwords in URLs, and tokens and keys of a known form. */
export function maskText(text: string): string {
  return maskNested(text, 0);
}

function maskNested(text: string, depth: number): string {
  if (!text.includes('=')) return maskKnownTokens(text);
  return maskKnownTokens(
    text.replace(URL_FIELD, (whole, separator, name, value, at) => {
      const signingIn = name === 'code' && SIGNING_IN.test(addressAround(text, at, at + whole.length));
      return `${separator}${name}=${holdsSecret(decoded(name), decoded(value), signingIn) ? MASK : maskInside(value, depth)}`;
    }),
  );
}

function addressAround(text: string, from: number, to: number): string {
  const before = text.slice(Math.max(0, from - 200), from).split(/[\s"]/);
  return before.at(-1) + text.slice(from, to) + text.slice(to, to + 200).split(/[\s"]/, 1)[0];
}

export function decoded(text: string): string {
  try {
    return text.includes('%') ? decodeURIComponent(text) : text;
  } catch (error) {
    if (!(error instanceof URIError)) throw error;
    // It was cut short inside an escape, or is not UTF-8.
    return text.replace(/%([2-7][\da-f])/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
  }
}

/** A field's value may be a return address with a query of its own, or JSON, as GraphQL's variables are. */
function maskInside(value: string, depth: number): string {
  if (!/[?%]/.test(value)) return value.includes('~') ? value.replace(PACKED_SIGNATURE, `$1${MASK}`) : value;
  if (depth === DEEPEST_NESTING) return /=|%(25)*3D/i.test(value) ? MASK : value;
  if (value.includes('?')) return maskNested(value, depth + 1);
  const plain = decoded(value.replaceAll('+', ' '));
  const masked = maskNested(maskJson(plain), depth + 1);
  return masked === plain ? value : encodeURIComponent(masked.replace(/\p{Cs}/gu, '\ufffd'));
}
