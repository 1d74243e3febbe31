import type { z } from 'zod';
import type { ErrorCode } from '../protocol/error-codes.ts';
import { TabwireError } from '../protocol/errors.ts';
import { suggest } from '../text/nearest.ts';
import { expectation } from './input.ts';

/** The parser's own message is not passed on: it quotes the text, which may hold a secret. */
export function parseJson(text: string, name: string, code: ErrorCode, hint: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as Error;
    const position = /position (\d+)/.exec(message)?.[1];
    const isCut = message.includes('end of JSON') || Number(position) >= text.trimEnd().length;
    const line = text.slice(0, isCut ? undefined : Number(position)).split('\n').length;
    const problem = !text.trim()
      ? 'is empty'
      : isCut
        ? `is cut short at line ${line}`
        : `is not valid JSON${position ? ` at line ${line}` : ''}`;
    throw new TabwireError(code, `${name} ${problem}`, hint);
  }
}

function pathText(path: PropertyKey[]): string {
  return path
    .map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`))
    .join('')
    .replace(/^\./, '');
}

function keysAt(schema: z.ZodType, path: PropertyKey[]): string[] {
  type Nested = { shape?: Record<PropertyKey, Nested>; unwrap?(): Nested };
  const shapeOf = (it: Nested | undefined): Nested['shape'] => it?.shape ?? (it?.unwrap && shapeOf(it.unwrap()));
  return Object.keys(shapeOf(path.reduce<Nested | undefined>((it, key) => shapeOf(it)?.[key], schema as Nested)) ?? {});
}

/** Checks a file's content, and names the place of the first fault. */
export function checkShape<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  name: string,
  code: ErrorCode,
  hint: string,
): z.output<Schema> {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  const issue = parsed.error.issues[0] as z.core.$ZodIssue;
  if (issue.code !== 'unrecognized_keys')
    throw new TabwireError(code, `${name}: ${pathText(issue.path) || 'the content'} ${expectation(issue)}`, hint);
  const [key = ''] = issue.keys;
  throw new TabwireError(
    code,
    `${name}: there is no key "${pathText([...issue.path, key])}"`,
    suggest(key, keysAt(schema, issue.path)),
  );
}
