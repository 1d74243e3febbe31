import { tryJson } from '../try-json.ts';
import { holdsSecret, MASK, suspicionOf } from './secret-fields.ts';

const JSON_KEY = /"((?:[^"\\]|\\.){1,80})"\s*:\s*/g;
const JSON_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"?(\s*:)?|[[\]{}]|-?\d[\d.]*(?:[eE][+-]?\d+)?|[^"[\]{}\d-]+|-/y;
const ESCAPED_STRING = /"[^"\\]*(?:\\.[^"\\]*)+"?/g;
/** Inside an object with a secret's name, these keys describe the secret. */
const DESCRIPTIVE_KEY = /^"(name|label|symbol|decimals|type|status|scopes?|domain|path|message|(expires|created)\w*)"/i;

/** The JSON value that starts at `from`, with its shape kept and its contents masked, and where it ends. */
function maskValueAt(text: string, from: number, name: string, signingIn: boolean): [masked: string, end: number] {
  let [masked, at, depth, describes] = ['', from, 0, false];
  do {
    JSON_TOKEN.lastIndex = at;
    const [token, isKey] = JSON_TOKEN.exec(text) ?? [];
    if (!token) break;
    if (/^[[\]{}]/.test(token)) depth += /[[{]/.test(token) ? 1 : -1;
    if (isKey || /^[{}]/.test(token)) describes = depth > 0 && DESCRIPTIVE_KEY.test(token);
    const isSecret =
      token[0] === '"'
        ? !(isKey && depth > 0) && holdsSecret(name, token.replace(/^"|"$/g, ''), signingIn)
        : /^-?\d/.test(token) &&
          (depth === 0 || token.length > 3) &&
          suspicionOf(name) === 'always' &&
          holdsSecret(name, token);
    masked += isSecret && !describes ? `"${MASK}"${isKey ?? ''}` : token;
    at += token.length;
  } while (depth > 0);
  return [masked, at];
}

/** `judgeAs` sees how a value starts, and gives the name by which to judge it, or false to leave it. */
function maskFields(text: string, judgeAs: (name: string, start: string) => string | false): string {
  const signingIn = /"(grant_type|code_verifier|redirect_uri)"/.test(text);
  let [masked, done] = ['', 0];
  for (const { 0: key, 1: name = '', index } of text.matchAll(JSON_KEY)) {
    const from = index + key.length;
    // `shown ? "password" : "text"` is no field.
    if (from <= done || text.endsWith('? ', index)) continue;
    const field = judgeAs(/^value$/i.test(name) ? nameBeside(text, index, from) : name, text.slice(from, from + 2));
    if (!field) continue;
    const [value, end] = maskValueAt(text, from, field, signingIn);
    masked += text.slice(done, from) + value;
    done = end;
  }
  return masked + text.slice(done);
}

/** Works on the text and not on a parsed value, so that it takes JSON that is cut short or stands inside prose. */
export function maskJson(text: string): string {
  if (!text.includes('"')) return text;
  let hasDoubtful = false;
  let masked = maskFields(text, (name, start) => {
    const isNested = /^[[{]/.test(start);
    const suspicion = suspicionOf(name);
    if (suspicion === 'unless-a-word' && start === '["') return name;
    hasDoubtful ||= isNested && suspicion === 'unless-a-word';
    return (isNested ? suspicion === 'always' : suspicion !== undefined) && name;
  });
  // A `session` or `auth` object loses what looks generated, as a `key` does.
  if (hasDoubtful)
    masked = maskFields(masked, (name, start) => /^[[{]/.test(start) && suspicionOf(name) === 'unless-a-word' && 'key');
  return masked.includes('\\":') ? masked.replace(ESCAPED_STRING, maskQuotedJson) : masked;
}

function maskQuotedJson(literal: string): string {
  // It may lack only its closing quote.
  const inner = tryJson<string>(literal) ?? tryJson<string>(`${literal}"`);
  if (inner === undefined) return literal;
  const masked = maskJson(inner);
  return masked === inner ? literal : JSON.stringify(masked);
}

const NAMING = /\b(?:name|key|field|id|header)["']?\s*:\s*["']([^"'\\]{1,80})["']/gi;

/** In `{"name":"password","value":"x"}`, what the value is called. The name may come second. */
export function nameBeside(text: string, from: number, to: number): string {
  const before = text.slice(Math.max(0, from - 300), from).split(/[{}]/);
  const [after] = /^(?:"(?:[^"\\]|\\.)*"|[^{}"])*/.exec(text.slice(to, to + 2000)) ?? [];
  const names = [...`${before.at(-1)} ${after}`.matchAll(NAMING)].map(([, name = '']) => name);
  return names.find(suspicionOf) ?? '';
}
