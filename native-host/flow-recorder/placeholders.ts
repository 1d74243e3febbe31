/** Takes the secrets out of a step's inputs, and leaves placeholders where masking would leave masks. */

import type { Placeholder, RecordedStep, Template } from '../shared/protocol/recorded-step.ts';
import { isSecretName, MASK, maskBody, maskText } from '../shared/text/masking/masking.ts';
import { isSecretLabel } from '../shared/text/masking/secret-labels.ts';

type Parts = Template['parts'];

const TEXT_BREAKS = /([?&#;\s"'<>`])/;
const URL_BREAKS = /([?&#])/;
const JSON_VALUES = /("[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*)/;
/** `password: 'x'`, `token = "x"` and `setItem('token', 'x')`. */
const NAMED_STRING = /(\w{1,60})(?:['"]?\s*[:=]|['"]\s*,)\s*(['"])((?:(?!\2)[^\\\n]|\\.)+)\2/g;

export class Placeholders {
  private readonly ids = new Map<string, number>();

  in({ input, ...step }: RecordedStep): RecordedStep {
    const replaced = (key: string, value: unknown): unknown => {
      if (Array.isArray(value)) return value.map((item) => replaced(key, item));
      if (typeof value !== 'string') return value;
      const parts = this.partsOf(step.command, key, value);
      return parts.every((part) => typeof part === 'string') ? parts.join('') : { parts };
    };
    const entries = Object.entries(input).map(([key, value]) => [key, replaced(key, value)]);
    return { ...step, input: Object.fromEntries(entries) };
  }

  private partsOf(command: string, key: string, text: string): Parts {
    // Stars that really are in an address must not be taken for a mask later.
    if (key === 'url' && /^(goto|fetch)$/.test(command))
      return this.inFields(text.replaceAll(MASK, '%2A%2A%2A'), maskText, true);
    if (/^(header|setHeader)$/.test(key)) return this.inHeader(text);
    if (/^(data|body)$/.test(key) || (key === 'value' && command.startsWith('storage'))) return this.inBody(text);
    return key === 'js' ? this.inScript(text) : this.inFields(text, maskText, false);
  }

  private placeholder(name: string, secret: string, filter?: Placeholder['filter']): Placeholder {
    if (!this.ids.has(secret)) this.ids.set(secret, this.ids.size);
    return { name, id: this.ids.get(secret), filter };
  }

  private inHeader(line: string): Parts {
    const [, start = '', name = '', value = ''] = /^(\s*([^:]*?)\s*:\s*)(.*)$/s.exec(line) ?? [];
    return value && (isSecretName(name) || isSecretLabel(name) || /^(cookie|authorization)$/i.test(name))
      ? [start, this.placeholder(name, value)]
      : this.inFields(line, maskText, false);
  }

  /** Compares the text with its masked form, piece by piece. */
  private inFields(text: string, mask: (text: string) => string, isEncoded: boolean): Parts {
    const breaks = isEncoded ? URL_BREAKS : TEXT_BREAKS;
    const [pieces, masked] = [text.split(breaks), mask(text).split(breaks)];
    return pieces.flatMap((piece, at): Parts => {
      const shown = masked.length === pieces.length ? (masked[at] as string) : mask(`?${piece}`).slice(1);
      const [, name, value = ''] = /^([\w.%$:[\]-]+)=(.+)$/s.exec(piece) ?? [];
      if (name && (shown !== piece || (isEncoded && isSecretLabel(name))))
        return [`${name}=`, this.placeholder(name, value, isEncoded ? 'urlencode' : undefined)];
      if (shown === piece) return [piece];
      const start = shown.slice(0, Math.max(0, shown.indexOf(MASK)));
      const end = shown.slice(shown.lastIndexOf(MASK) + MASK.length);
      if (!piece.startsWith(start) || !piece.endsWith(end)) return [this.placeholder('secret', piece)];
      const secret = piece.slice(start.length, piece.length - end.length);
      return [start, this.placeholder('secret', secret, end.startsWith('@') ? 'urlencode' : undefined), end];
    });
  }

  private inBody(body: string): Parts {
    if (/^[\w.%[\]-]+=\S*$/.test(body)) return this.inFields(body, maskBody, true);
    const hidden = maskBody(body);
    const [pieces, masked] = [body.split(JSON_VALUES), hidden.split(JSON_VALUES)];
    // Odd pieces are strings and numbers. A secret anywhere else has no place that can be told.
    const isJson = /^\s*[[{]/.test(body) && pieces.every((piece, at) => at % 2 === 1 || piece === masked[at]);
    if (!isJson) return [hidden === body ? body : this.placeholder('body', body)];
    return pieces.flatMap((piece, at): Parts => {
      const name = pieces[at - 1]?.trim() === ':' ? (pieces[at - 2] ?? '') : '';
      if (at % 2 === 0 || piece === '""' || (piece === masked[at] && !isSecretLabel(name))) return [piece];
      return piece.startsWith('"')
        ? ['"', this.placeholder(name, piece.slice(1, -1), 'json'), '"']
        : [this.placeholder(name, piece)];
    });
  }

  private inScript(script: string): Parts {
    const parts: Parts = [];
    let done = 0;
    for (const { 0: whole, 1: name = '', 3: value = '', index } of script.matchAll(NAMED_STRING)) {
      if (!isSecretLabel(name)) continue;
      const end = index + whole.length - 1;
      parts.push(
        ...this.inFields(script.slice(done, end - value.length), maskText, false),
        this.placeholder(name, value, 'json'),
      );
      done = end;
    }
    return [...parts, ...this.inFields(script.slice(done), maskText, false)];
  }
}
