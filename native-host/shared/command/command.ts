import type { z } from 'zod';
import type { ErrorCode } from '../protocol/error-codes.ts';
import type { WireError } from '../protocol/errors.ts';
import type { InClient, Scope } from './catalogue.ts';
import { commonFields } from './fields.ts';

export type Shape = Record<string, z.ZodType>;
export type InputOf<S extends Shape> = z.output<z.ZodObject<S>>;

/** Everything there is to know about a command. Parser, help, docs and every other surface derive from it. */
export interface Declaration<S extends Shape, Result extends object, Context, Item extends object = never> {
  /** The words after `tabwire`. */
  name: string;
  aliases?: string[];
  summary: string;
  details?: string;
  /** Command lines, without the leading `tabwire`. */
  examples: string[];
  /** Input keys that are positional, in order. The watcher's id comes first unless `id` is placed here. */
  args?: (NoInfer<keyof S & string> | 'id')[];
  input?: S;
  /** Whether the command can change the page, the browser or a stored login. */
  changesPage: boolean | ((input: InputOf<S>) => boolean);
  /** The output is the real thing: no secret is masked, and it is escaped only for a terminal. */
  verbatim?: boolean;
  /** Whether it can show a credential. The default is `verbatim`. */
  revealsSecrets?: boolean;
  /** For a local command: it only asks hosts, so `serve` offers it too. */
  served?: boolean;
  /** For a local command that takes over the process or its stdin, which a program cannot ask for. */
  terminalOnly?: boolean;
  /** It emits items until it is stopped, so programs get an iterator, and it is no step of a flow. */
  endless?: boolean;
  /** If its host is replaced while it runs, the client sends it again, and it takes up where it was. */
  resumes?: boolean;
  inClient?: InClient;
  /** For a local command that only another's `inClient` names. It is in no catalogue. */
  hidden?: boolean;
  /** A check or a wait: a recording keeps it, though it changes nothing. */
  isCheck?: boolean;
  /** Works from what the host holds, so it answers even when the page cannot. */
  needsNoPage?: boolean;
  /** It cannot run without an element, unless it has one of these flags. Any bare word may then be its target. */
  needsElement?: true | string[];
  /** The default of `--timeout`. */
  timeoutMs?: number;
  run(input: InputOf<S>, call: Context & { emit(item: Item): Promise<void> }): Result | Promise<Result>;
  text(result: Result, input: InputOf<S>): string;
  /** Present on commands that stream: the text form of one emitted item. */
  itemText?(item: Item, input: InputOf<S>): string;
  /** For checks: says why the result counts as false, which exits with 1, or with 2 if it gives a code. */
  failure?(result: Result, input: InputOf<S>): (Omit<WireError, 'code'> & { code?: ErrorCode }) | undefined;
}

export interface Command<Context = never, Result extends object = object, Item extends object = object>
  extends Declaration<Shape, Result, Context, Item> {
  scope: Scope;
  input: Shape;
  args: string[];
  timeoutMs: number;
}

const DEFAULT_TIMEOUT_MS = 30_000;

/** Makes the `define…` function of one scope. */
export function declarer<Context>(scope: Scope) {
  return <Result extends object, S extends Shape = Record<never, never>, Item extends object = never>(
    declaration: Declaration<S, Result, Context, Item>,
  ): Command<Context, Result, Item> => {
    const args: string[] = declaration.args ?? [];
    const { timeout, showValues } = commonFields;
    return {
      ...(declaration as unknown as Declaration<Shape, Result, Context, Item>),
      scope,
      args: scope === 'watcher' && !args.includes('id') ? ['id', ...args] : args,
      input: { ...declaration.input, timeout, showValues },
      timeoutMs: declaration.timeoutMs ?? DEFAULT_TIMEOUT_MS,
    };
  };
}

/** The commands that a module exports. */
export function commandsIn<Context>(module: unknown): Command<Context>[] {
  return Object.values(module as object).filter((value) => typeof value === 'object' && 'scope' in value);
}
