import { findNodeAtLocation, type ParseError, parseTree } from 'jsonc-parser';
import type { z } from 'zod';
import type { ErrorCode } from '../protocol/error-codes.ts';
import { TabwireError } from '../protocol/errors.ts';
import { LIMITS, MiB } from '../protocol/limits.ts';
import { suggest } from '../text/nearest.ts';
import { expectation } from './input.ts';

/** Finding a line means parsing the file again, and more slowly. */
const LONGEST_SEARCHED = 8 * MiB;

const lineAt = (text: string, offset: number): number => text.slice(0, offset).split(/\r\n?|\n/).length;

/** What reads the value recurses, and would overflow the stack. */
function checkDepth(text: string, name: string, code: ErrorCode): void {
  const next = /["[\]{}]/g;
  for (let depth = 0, found = next.exec(text); found; found = next.exec(text)) {
    if (found[0] === '"') {
      const isEscaped = (at: number): boolean => {
        let from = at;
        while (text[from - 1] === '\\') from--;
        return (at - from) % 2 === 1;
      };
      let end = found.index;
      do end = text.indexOf('"', end + 1);
      while (end > 0 && isEscaped(end));
      next.lastIndex = end < 0 ? text.length : end + 1;
    } else depth += /[[{]/.test(found[0]) ? 1 : -1;
    if (depth > LIMITS.jsonDepth)
      throw new TabwireError(
        code,
        `${name} is nested more than ${LIMITS.jsonDepth} deep at line ${lineAt(text, found.index)}`,
        'check its brackets',
      );
  }
}

/** The parser's own message is not passed on: it quotes the text, which may hold a secret. */
export function parseJson(text: string, name: string, code: ErrorCode, hint: string): unknown {
  checkDepth(text, name, code);
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as Error;
    const faults: ParseError[] = [];
    // Node names no position for some faults, a trailing comma among them.
    if (!message.includes('position') && text.length <= LONGEST_SEARCHED)
      parseTree(text, faults, { disallowComments: true });
    const position = Number(/position (\d+)/.exec(message)?.[1] ?? faults[0]?.offset);
    const isCut = message.includes('end of JSON') || position >= text.trimEnd().length;
    const line = lineAt(text, isCut ? text.length : position);
    const problem = isCut
      ? `is cut short at line ${line}`
      : `is not valid JSON${position >= 0 ? ` at line ${line}` : ''}`;
    throw new TabwireError(code, `${name} ${text.trim() ? problem : 'is empty'}`, hint);
  }
}

function lineOf(text: string | undefined, path: PropertyKey[]): string {
  const tree = text !== undefined && text.length <= LONGEST_SEARCHED ? parseTree(text) : undefined;
  const node =
    tree && (findNodeAtLocation(tree, path as string[]) ?? findNodeAtLocation(tree, path.slice(0, -1) as string[]));
  return node && text ? ` (line ${lineAt(text, node.offset)})` : '';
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
  text?: string,
): z.output<Schema> {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  const issue = parsed.error.issues[0] as z.core.$ZodIssue;
  if (issue.code !== 'unrecognized_keys')
    throw new TabwireError(
      code,
      `${name}: ${pathText(issue.path) || 'the content'} ${expectation(issue)}${lineOf(text, issue.path)}`,
      hint,
    );
  const [key = ''] = issue.keys;
  throw new TabwireError(
    code,
    `${name}: there is no key "${pathText([...issue.path, key])}"${lineOf(text, [...issue.path, key])}`,
    suggest(key, keysAt(schema, issue.path)),
  );
}
