/** Values as JavaScript. Every one goes in as a JSON literal, so page text stays text. */
import { type Program, parse } from 'acorn';
import { isTemplate, type Placeholder } from '../../../native-host/shared/protocol/recorded-step.ts';

function variable({ name, filter }: Placeholder): string {
  const value = `process.env.${name}`;
  if (filter === 'urlencode') return `encodeURIComponent(${value})`;
  return filter ? `JSON.stringify(${value}).slice(1, -1)` : value;
}

export function literal(value: unknown): string {
  if (isTemplate(value))
    return value.parts.map((part) => (typeof part === 'string' ? literal(part) : variable(part))).join(' + ');
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  if (typeof value === 'object' && value !== null) {
    const pairs = Object.entries(value).filter(([, item]) => item !== undefined);
    const keyOf = (key: string): string => (/^[a-z]\w*$/i.test(key) ? key : `[${literal(key)}]`);
    return pairs.length > 0 ? `{ ${pairs.map(([key, item]) => `${keyOf(key)}: ${literal(item)}`).join(', ')} }` : '{}';
  }
  // Editors and older parsers end a line at these, and terminals act on the controls.
  return (JSON.stringify(value) ?? 'undefined').replace(
    /[\u007f-\u009f\u2028\u2029]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** With `mark` in the place of each variable. */
export function textOf(value: unknown, mark = '*'): string {
  return isTemplate(value)
    ? value.parts.map((part) => (typeof part === 'string' ? part : mark)).join('')
    : String(value);
}

function parsed(source: string, asFunctionBody: boolean): Program | undefined {
  try {
    return parse(source, {
      ecmaVersion: 'latest',
      allowAwaitOutsideFunction: asFunctionBody,
      allowReturnOutsideFunction: asFunctionBody,
    });
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

const VARIABLE = '__tabwireVariable__';

/** Playwright takes no top-level `await` or `return`, and no bare object, all of which Tabwire's scripts may have. */
export function scriptLiteral(js: unknown, args: object | undefined): string {
  const given = textOf(js, VARIABLE);
  const source = /^\s*\{/.test(given) && parsed(`(${given})`, true) ? `(${given})` : given;
  const last = parsed(source, true)?.body.findLast(({ type }) => type !== 'EmptyStatement');
  const body =
    last?.type === 'ExpressionStatement'
      ? `${source.slice(0, last.start)}; return ${source.slice(last.start)}`
      : source;
  const isPlain = !args && parsed(source, false) && !/\bawait\b/.test(source);
  const script = isPlain
    ? source
    : `(async (${args ? 'args' : ''}) => {${body}\n})(${args ? JSON.stringify(args) : ''})`;
  const variables = isTemplate(js) ? js.parts.filter((part) => typeof part !== 'string') : [];
  return literal({ parts: script.split(VARIABLE).flatMap((text, at) => [text, variables[at] ?? []].flat()) });
}
