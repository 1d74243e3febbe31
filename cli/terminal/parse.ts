import { type CommandSpec, flagOf } from '../../native-host/wire/catalogue.ts';
import { badInput } from '../../native-host/wire/errors.ts';
import type { Order } from '../client/dispatcher.ts';
import type { Split } from './options.ts';
import { fieldOf, usageOf } from './usage.ts';

export interface Surroundings {
  /** From `TABWIRE_ID`, or from a batch. */
  defaultId?: string;
  isWatcher(id: string): Promise<boolean>;
}

export interface Parsed extends Order {
  json: boolean;
  help: boolean;
}

/** Moves options that stand before the command's name to after it. */
export function splitLeadingOptions(argv: string[]): { words: string[]; leading: string[] } {
  let at = 0;
  while (/^--(json|show-values|(id|timeout)(=.*)?)$/s.test(argv[at] ?? ''))
    at += /^--(id|timeout)$/.test(argv[at] as string) ? 2 : 1;
  return { words: argv.slice(at), leading: argv.slice(0, at) };
}

export async function parseArguments(spec: CommandSpec, argv: string[], surroundings: Surroundings): Promise<Parsed> {
  // Loading the option parser takes a tenth of a short command's time, and many command lines have no use for it.
  const { options, positionals }: Split = argv.some((word) => word.startsWith('-') && word !== '--json')
    ? (await import('./options.ts')).splitOptions(spec, argv)
    : { options: { json: argv.includes('--json') }, positionals: argv.filter((word) => word !== '--json') };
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
  surroundings: Surroundings,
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
