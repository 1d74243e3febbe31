import { type CommandSpec, flagOf } from '../../native-host/shared/command/catalogue.ts';
import type { CommandRequest } from '../host-client/dispatcher.ts';
import type { ParsedWords } from './options.ts';
import { placePositionals } from './positionals.ts';
import { fieldOf } from './usage.ts';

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

/** Turns `-a` into `--remove=a`. A flag's value, `-h`, and what follows `--` stay as they are. */
function spellOutSigns({ fields }: CommandSpec, given: string[]): string[] {
  const takesValue = (word = ''): boolean =>
    word === '--id' || fields.some(({ key, type }) => type !== 'boolean' && flagOf(key) === word);
  return given.map((word, at) => {
    const field = fields.find(({ sign }) => sign && word[0] === sign);
    if (!field || /^(--|-h$|.$)/.test(word) || takesValue(given[at - 1]) || given.slice(0, at).includes('--'))
      return word;
    return `${flagOf(field.key)}=${word.slice(1)}`;
  });
}

export async function parseArguments(spec: CommandSpec, given: string[], context: ParseContext): Promise<Parsed> {
  const argv = await repeatVariadic(spec, spellOutSigns(spec, given), context);
  const { options, positionals } = splitPlain(spec, argv) ?? (await import('./options.ts')).splitOptions(spec, argv);
  const { json = options.jsonFull === true, help = false, ...input } = options;
  if (help) return { spec, input, json, help };
  await placePositionals(spec, positionals, input, context.isWatcher);
  if (fieldOf(spec, 'id')) return { spec, input, json, help };
  const { id = context.defaultId, ...rest } = input;
  return { spec, id, input: rest, json, help };
}
