import { type CommandSpec, flagOf } from '../../native-host/shared/command/catalogue.ts';
import { badInput } from '../../native-host/shared/protocol/errors.ts';
import type { CommandRequest } from '../host-client/dispatcher.ts';
import type { ParsedWords } from './options.ts';
import { fieldOf, usageOf } from './usage.ts';

export interface ParseContext {
  /** From `TABWIRE_ID`, or from a batch. */
  defaultId?: string;
  isWatcher(id: string): Promise<boolean>;
}

export interface Parsed extends CommandRequest {
  json: boolean;
  help: boolean;
}

const JSON_FIELD = { key: 'json', type: 'boolean' } as const;

/** Moves options that stand before the command's name to after it. */
export function splitLeadingOptions(argv: string[]): { words: string[]; leading: string[] } {
  let at = 0;
  while (/^--(json|show-values|(id|timeout)(=.*)?)$/s.test(argv[at] ?? ''))
    at += /^--(id|timeout)$/.test(argv[at] as string) ? 2 : 1;
  return { words: argv.slice(at), leading: argv.slice(0, at) };
}

/**
 * Loading the option parser takes a tenth of a short command's time. This takes the command lines that have only
 * `--flag` and `--flag value` in them, and leaves every other form, and every error, to that.
 */
export function splitPlain(spec: CommandSpec, argv: string[]): ParsedWords | undefined {
  const split: ParsedWords = { options: {}, positionals: [] };
  for (let at = 0; at < argv.length; at++) {
    const word = argv[at] as string;
    const field = word === '--json' ? JSON_FIELD : spec.fields.find(({ key }) => flagOf(key) === word);
    if (!word.startsWith('-')) split.positionals.push(word);
    else if (!field || field.type === 'list' || (field.type === 'boolean' && 'default' in field)) return undefined;
    else if (field.type === 'boolean') split.options[field.key] = true;
    else if (argv[at + 1]?.startsWith('-') === false) split.options[field.key] = argv[++at];
    else return undefined;
  }
  return split;
}

/** Turns `--remove a b` into `--remove a --remove b`. A watcher's id and a word such as `a=1` or `+a` stay arguments. */
async function repeatVariadic(spec: CommandSpec, given: string[], { isWatcher }: ParseContext): Promise<string[]> {
  const flags = spec.fields.filter(({ variadic }) => variadic).map(({ key }) => flagOf(key));
  const words: string[] = [];
  for (const word of given) {
    const flag = words.at(-2) ?? '';
    if (flags.includes(flag) && /^[^-+~][^=]*$/.test(word) && !(await isWatcher(word))) words.push(flag);
    words.push(word);
  }
  return words;
}

export async function parseArguments(spec: CommandSpec, given: string[], surroundings: ParseContext): Promise<Parsed> {
  const argv = await repeatVariadic(spec, given, surroundings);
  const { options, positionals } = splitPlain(spec, argv) ?? (await import('./options.ts')).splitOptions(spec, argv);
  const { json = false, help = false, ...input } = options;
  if (help) return { spec, input, json, help };
  await placePositionals(spec, positionals, input, surroundings);
  if (fieldOf(spec, 'id')) return { spec, input, json, help };
  const { id = surroundings.defaultId, ...rest } = input;
  return { spec, id, input: rest, json, help };
}

/** The id may be left out, so the count of the other arguments decides whether the first word is one. */
async function placePositionals(
  spec: CommandSpec,
  values: string[],
  input: Record<string, unknown>,
  surroundings: ParseContext,
): Promise<void> {
  const open = spec.args.filter((key) => {
    const field = fieldOf(spec, key);
    return key === 'id' || (input[key] === undefined && !field?.unless?.some((other) => input[other] !== undefined));
  });
  const others = open.filter((key) => key !== 'id').map((key) => fieldOf(spec, key));
  const most = others.some((field) => field?.type === 'list') ? Number.POSITIVE_INFINITY : others.length;
  // An argument that a flag could stand in for is needed when that flag is absent.
  const least = others.filter((field) => field?.required || field?.unless).length;
  const candidate = values[open.indexOf('id')];
  const hasId =
    candidate !== undefined &&
    (values.length > most ||
      (values.length > least && input.id === undefined && (await surroundings.isWatcher(candidate))));
  const keys = open.filter((key) => key !== 'id' || hasId);
  if (values.length > keys.length && most !== Number.POSITIVE_INFINITY) {
    throw badInput(
      `too many arguments for ${spec.name}`,
      `quote text that has spaces; usage: tabwire ${usageOf(spec)}`,
    );
  }
  if (hasId && input.id !== undefined && input.id !== candidate) {
    throw badInput(
      `two watchers are named: ${JSON.stringify(candidate)} and ${flagOf('id')} ${input.id}`,
      'name one; quote text that has spaces',
    );
  }
  for (const [at, key] of keys.slice(0, values.length).entries()) {
    input[key] = fieldOf(spec, key)?.type === 'list' ? values.slice(at) : values[at];
  }
}
