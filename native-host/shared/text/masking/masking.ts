import { maskJson } from './mask-json.ts';
import { maskAssignments, maskSource } from './mask-source.ts';
import { decoded, maskText } from './mask-text.ts';
import { holdsSecret, MASK, suspicionOf } from './secret-fields.ts';

export { holdsSecret, isSecretName, MASK } from './secret-fields.ts';
export { maskSource, maskText };

/** `maskText` on every string in a result, so that no command can forget it. */
export function maskDeep<T>(value: T): T {
  if (typeof value === 'string') return maskText(value) as T;
  if (Array.isArray(value)) return value.map(maskDeep) as T;
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, maskDeep(item)])) as T;
}

/** Headers whose names have a telling word, and hold no secret. */
const PUBLIC_HEADERS = /^(access-control-|sec-|www-authenticate|proxy-authenticate|:authority|x-ratelimit-)/;

/** `name` is in lower case. */
export function maskHeader(name: string, value: string): string {
  if (name === 'cookie') return value.replace(/(^|; *)([^=;]*=)?[^;]+/g, `$1$2${MASK}`);
  if (name === 'set-cookie') return value.replace(/^([^=;\n]*=)?[^;\n]*/gm, `$1${MASK}`);
  if (name.endsWith('authorization')) return `${/^[A-Za-z]{1,12} /.exec(value)?.[0] ?? ''}${MASK}`;
  if (name === 'sec-websocket-protocol') return MASK;
  if (PUBLIC_HEADERS.test(name)) return maskText(value);
  // Unlike a field of a body, a header with such a name is hardly ever anything else.
  const suspicion = suspicionOf(name.replace(/-\d+$/, ''));
  return suspicion && (suspicion !== 'by-shape' || name.endsWith('key') || holdsSecret(name, value))
    ? MASK
    : maskText(value);
}

const FORM_PART =
  /(; name="([^"]{1,80})"[^\r\n]{0,300}(?:\r?\n[\w-]{1,40}:[^\r\n]{0,300}){0,5}\r?\n\r?\n)([\s\S]*?)(?=\r?\n--(?!---(?:END|BEGIN))|$)/g;
const XML_ELEMENT =
  /(<(?:[\w-]{1,20}:)?([\w.-]{1,80})(?: [^<>]{0,300})?>\s{0,80}(?:<!\[CDATA\[)?)([^<\s][^<\]]*(?:\](?!\]>)[^<\]]*)*)/g;
const XML_SETTING = /(\b(?:name|key)=["']([^"']{1,80})["']\s{1,80}value=["'])([^"']*)/gi;
const OPTION = /((?<!\S)--([\w-]{1,40})(?:=| {1,8})["']?)([^\s"'<[-][^\s"']*)/g;
const USER_OPTION = /((?<!\S)(?:-u|--user) ["']?[^\s:]{1,80}:)(?!\/\/|\d+\s)[^\s"']+/g;
const HEADER_LINE = /\b((?:proxy-)?authorization|(?:set-)?cookies?)( ?[:=] ?)(?![\s"'{[*])([^\r\n"']+)/gi;
const LABEL = /(?<![\w.?&#;%[\]-])([\w.-]{1,64})( ?=>? ?|: {0,8})(?=[^\s"'`<>{[(=&])/g;
const LABELLED_VALUE = /[^\s&"'<>]+/y;
/** What a message says about a secret, where it might have given one. */
const REMARK =
  /^(\W+|(undefined|null|true|false|required|missing|invalid|expired|incorrect|wrong|empty|must|should|is|was|not|no|too|the|a|please|failed|ok|valid|present|set|string|denied|granted|\*\*\*)\W*)$/i;

function maskHeaderLine(whole: string, name: string, joint: string, value: string): string {
  const isCookie = /cookie/i.test(name);
  if (isCookie ? !value.includes('=') : REMARK.test(value.split(' ', 1)[0] ?? '')) return whole;
  // In a form, the next field follows an ampersand.
  const [own = '', ...rest] = joint === '=' ? value.split('&') : [value];
  return [name + joint + maskHeader(name.toLowerCase().replace(/s$/, ''), own), ...rest].join('&');
}

/** `password: x` and `api_token=x` in a message. */
function maskLabelled(text: string): string {
  let [masked, done] = ['', 0];
  for (const { 0: label, 1: name = '', 2: joint = '', index } of text.matchAll(LABEL)) {
    const from = index + label.length;
    if (index < done || !suspicionOf(name) || /^(authorization|(set-)?cookies?)$/i.test(name)) continue;
    const before = text.slice(Math.max(0, index - 12), index);
    if (/unexpected $/i.test(before) || (joint === ':' && /[/<:]$/.test(before))) continue;
    LABELLED_VALUE.lastIndex = from;
    const [value = ''] = LABELLED_VALUE.exec(text) ?? [];
    const bare = value.replace(/[,;)}\]]{1,9}$/, '');
    // A token is never a plain word that starts a sentence, though a password can be.
    const isProse = /token$/i.test(name) && /^[a-z]{2,12} \w/.test(text.slice(from, from + 14));
    const isSecret =
      !(joint !== '=' && (isProse || REMARK.test(value))) &&
      holdsSecret(name.split('.').slice(-2).join('.'), decoded(bare));
    masked += text.slice(done, from) + (isSecret ? MASK : value);
    done = from + value.length;
  }
  return masked + text.slice(done);
}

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
  const maskNamed = (whole: string, start: string, name: string, value: string): string =>
    holdsSecret(name, value) ? start + MASK : whole;
  if (isHtml) return maskSource(maskJson(body));
  const masked = maskAssignments(maskJson(body.replace(FORM_PART, maskNamed)))
    .replace(XML_ELEMENT, (whole, start, name, value) =>
      name === 'code' ? whole : maskNamed(whole, start, name, value),
    )
    .replace(XML_SETTING, maskNamed)
    .replace(OPTION, (whole, start, name, value) => (REMARK.test(value) ? whole : maskNamed(whole, start, name, value)))
    .replace(USER_OPTION, `$1${MASK}`)
    .replace(HEADER_LINE, maskHeaderLine);
  return maskLabelled(maskText(`?${masked}`).slice(1));
}
