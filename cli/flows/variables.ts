import { tokenizer, tokTypes } from 'acorn';
import { customAlphabet } from 'nanoid';
import { badInput } from '../../native-host/shared/protocol/errors.ts';
import type { Placeholder, Template } from '../../native-host/shared/protocol/recorded-step.ts';
import { isSecretName } from '../../native-host/shared/text/masking/masking.ts';
import { isSecretLabel } from '../../native-host/shared/text/masking/secret-labels.ts';
import { maskSecrets } from './masks.ts';

const USE = /\$(\$?)\{([A-Za-z_]\w*)((?:\.\w+)*)(?:\|(urlencode|json))?\}/g;
const FILTERS: Record<string, (text: string) => string> = {
  urlencode: encodeURIComponent,
  json: (text) => JSON.stringify(text).slice(1, -1),
};
/** How the names that the recorder gives end. */
export const RECORDED_SECRET = /(PASSWORD|TOKEN|SECRET)(_\d+)?$/;
const letters = customAlphabet('abcdefghijklmnopqrstuvwxyz', 8);

export const RANDOM: Record<string, () => string> = {
  email: () => `test-${letters()}@example.com`,
  string: () => letters(),
  name: () => `Test ${letters(6)}`,
  number: () => customAlphabet('123456789', 6)(),
  uuid: () => crypto.randomUUID(),
};

export function isSecretVariable(name: string): boolean {
  return RECORDED_SECRET.test(name) || isSecretName(name) || isSecretLabel(name);
}

/** Text that comes out of `fill` as it went in. */
export function escapeVariables(text: string): string {
  return text.replace(USE, (whole) => `$${whole}`);
}

/** Inputs whose text is JavaScript. */
const SCRIPT_KEYS = new Set(['js', 'if']);

const asText = (value: unknown): string => (typeof value === 'string' ? value : (JSON.stringify(value) ?? ''));

/**
 * Puts each value into a script as a literal, so that it stays data wherever it stands. In a template literal, a name
 * that `isOwn` does not know is the script's own.
 */
function intoScript(
  script: string,
  lookUp: (name: string, path: string) => unknown,
  isOwn: (name: string) => boolean,
): string {
  const uses: { whole: string; name: string; path: string }[] = [];
  const marked = script.replace(USE, (whole, escaped, name, path) =>
    escaped ? whole.slice(1) : `__tabwire${uses.push({ whole, name, path }) - 1}__`,
  );
  if (uses.length === 0) return marked;
  const each = (text: string, replace: (use: (typeof uses)[number]) => string): string =>
    text.replace(/__tabwire(\d+)__/g, (_, at) => replace(uses[at] as never));
  const literal = ({ name, path }: (typeof uses)[number]): string => `(${JSON.stringify(lookUp(name, path))})`;
  let [result, done] = ['', 0];
  for (const token of tokenizer(marked, { ecmaVersion: 'latest' })) {
    const source = marked.slice(token.start, token.end);
    if (!/__tabwire\d+__/.test(source)) continue;
    result += marked.slice(done, token.start);
    done = token.end;
    if (token.type === tokTypes.string)
      result += JSON.stringify(
        each((token as unknown as { value: string }).value, ({ name, path }) => asText(lookUp(name, path))),
      );
    else if (token.type === tokTypes.template)
      result += each(source, (use) => (isOwn(use.name) ? `\${${literal(use)}}` : use.whole));
    else if (/^__tabwire\d+__$/.test(source)) result += each(source, literal);
    else
      throw badInput(
        'a variable stands inside a name or a regular expression',
        'put it in a string, or let it stand alone',
      );
  }
  return result + marked.slice(done);
}

export class Variables {
  /** `secrets` gathers the values that must not appear in output or evidence. */
  constructor(
    private readonly values = new Map<string, unknown>(),
    readonly secrets = new Set<string>(),
  ) {
    for (const [name, value] of values) this.noteSecret(name, value);
  }

  /** For an included flow: it sees these, and what it sets stays its own. */
  inner(): Variables {
    return new Variables(new Map(this.values), this.secrets);
  }

  has(name: string): boolean {
    return this.values.has(name);
  }

  names(): string[] {
    return [...this.values.keys()];
  }

  set(name: string, value: unknown): void {
    this.values.set(name, value);
  }

  /** What `--env`, or the including flow, has set already stays. */
  setDefaults(env: Record<string, string>): void {
    for (const [name, value] of Object.entries(env)) if (!this.has(name)) this.set(name, this.fill('', value));
  }

  /** `onMissing` answers in place of a value that is not there. */
  fill(key: string, text: string, onMissing = missing): string {
    const lookUp = (name: string, path: string): unknown => {
      const make = name === 'random' && Object.hasOwn(RANDOM, path.slice(1)) ? RANDOM[path.slice(1)] : undefined;
      const root = this.has(name)
        ? this.values.get(name)
        : Object.hasOwn(process.env, name)
          ? process.env[name]
          : undefined;
      const value =
        make?.() ??
        path
          .split('.')
          .slice(1)
          .reduce((inner, step) => (inner as Record<string, unknown> | undefined)?.[step], root);
      this.noteSecret(name + path, value);
      return value === undefined ? onMissing(name, path) : value;
    };
    if (SCRIPT_KEYS.has(key)) return intoScript(text, lookUp, (name) => this.has(name) || name === 'random');
    return text.replace(USE, (whole, escaped, name, path, filter) =>
      escaped ? whole.slice(1) : (FILTERS[filter] ?? String)(asText(lookUp(name, path))),
    );
  }

  mask(text: string): string {
    return maskSecrets(text, this.secrets);
  }

  private noteSecret(name: string, value: unknown): void {
    if (typeof value === 'string' && isSecretVariable(name)) this.secrets.add(value);
  }
}

function missing(name: string, path: string): unknown {
  throw badInput(`the variable ${name}${path} has no value`, 'check the step that sets it');
}

/** The text and its variables. Undefined if one is random, or a part of a saved result. */
export function toTemplate(text: string): Template | undefined {
  const parts: Template['parts'] = [];
  let done = 0;
  for (const { 0: whole, 1: escaped, 2: name = '', 3: path, 4: filter, index } of text.matchAll(USE)) {
    if (!escaped && path) return undefined;
    parts.push(text.slice(done, index), escaped ? whole.slice(1) : { name, filter: filter as Placeholder['filter'] });
    done = index + whole.length;
  }
  return { parts: [...parts, text.slice(done)].filter((part, at) => part !== '' || at === 0) };
}
