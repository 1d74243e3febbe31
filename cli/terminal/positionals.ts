/** Which bare words are the watcher's id, the target and the command's own arguments. */
import { type CommandSpec, flagOf } from '../../native-host/shared/command/catalogue.ts';
import { isUnmistakableTarget } from '../../native-host/shared/command/target.ts';
import { badInput } from '../../native-host/shared/protocol/errors.ts';
import { fieldOf, usageOf } from './usage.ts';

type Input = Record<string, unknown>;
type IsWatcher = (id: string) => Promise<boolean>;

const NAMING_FLAGS = ['target', 'ref', 'selector', 'xpath', 'testid', 'name', 'label', 'role', 'text'];
/** What Tabwire calls a tab by itself is an id, even long after that tab has gone. */
const GIVEN_ID = /^(extension|chrome|cdp)(-\d+)*$/;
/** For a command whose argument is a script, only what is no JavaScript can be a target. */
const NO_SCRIPT = /^(@e\d+$|#[\w-]|\.[a-z_])/i;

function openArguments(spec: CommandSpec, input: Input): { open: string[]; least: number; most: number } {
  const open = spec.args.filter((key) => {
    const field = fieldOf(spec, key);
    return key === 'id' || (input[key] === undefined && !field?.unless?.some((other) => input[other] !== undefined));
  });
  const others = open.filter((key) => key !== 'id').map((key) => fieldOf(spec, key));
  // An argument that a flag could stand in for is needed when that flag is absent.
  const least = others.filter((field) => field?.required || field?.unless).length;
  return {
    open,
    least,
    most: others.some((field) => field?.type === 'list') ? Number.POSITIVE_INFINITY : others.length,
  };
}

/**
 * Where the command also works without an element, the word in front has always been read as an id. There, only an
 * unmistakable target is one, so that a mistyped or stale id never becomes a search on another tab.
 */
async function placeOfTarget(
  spec: CommandSpec,
  values: string[],
  input: Input,
  isWatcher: IsWatcher,
): Promise<number | undefined> {
  if (!fieldOf(spec, 'target')?.group || NAMING_FLAGS.some((key) => input[key] !== undefined) || values.length === 0)
    return undefined;
  const { open, least, most } = openArguments(spec, input);
  const [first = ''] = values;
  const at = GIVEN_ID.test(first) && values.length > least + 1 ? 1 : Number(await isWatcher(first));
  const word = values[at];
  const count = values.length - at;
  if (word === undefined || (at === 0 && GIVEN_ID.test(first))) return undefined;
  // With the script in a file, the word is the value that is expected of it.
  if (spec.args.includes('js') && !open.includes('js') && most > 0 && input.file !== undefined) return undefined;
  // `eval` cannot do without its script, so its one word is never a target.
  if (open.includes('js')) return count === 1 && spec.name !== 'eval' && NO_SCRIPT.test(word) ? at : undefined;
  if (count <= least || count > most + 1 || spec.args.includes('to')) return undefined;
  const needsElement = spec.needsElement === true || spec.needsElement?.every((key) => input[key] === undefined);
  // Behind an id, a further word was an error, whatever the command.
  return needsElement || isUnmistakableTarget(word) || (at === 1 && count > most) ? at : undefined;
}

/** The id may be left out, so the count of the other arguments decides whether the first word is one. */
export async function placePositionals(
  spec: CommandSpec,
  given: string[],
  input: Input,
  isWatcher: IsWatcher,
): Promise<void> {
  const targetAt = await placeOfTarget(spec, given, input, isWatcher);
  const values = given.filter((_, at) => at !== targetAt);
  if (targetAt !== undefined) input.target = given[targetAt];
  const { open, least, most } = openArguments(spec, input);
  const candidate = values[open.indexOf('id')];
  const hasId =
    targetAt === undefined
      ? candidate !== undefined &&
        (values.length > most || (values.length > least && input.id === undefined && (await isWatcher(candidate))))
      : targetAt === 1;
  const keys = open.filter((key) => key !== 'id' || hasId);
  if (values.length > keys.length && most !== Number.POSITIVE_INFINITY)
    throw badInput(
      `too many arguments for ${spec.name}`,
      `quote text that has spaces; usage: tabwire ${usageOf(spec)}`,
    );
  if (hasId && input.id !== undefined && input.id !== candidate)
    throw badInput(
      `two watchers are named: ${JSON.stringify(candidate)} and ${flagOf('id')} ${input.id}`,
      'name one; quote text that has spaces',
    );
  for (const [at, key] of keys.slice(0, values.length).entries())
    input[key] = fieldOf(spec, key)?.type === 'list' ? values.slice(at) : values[at];
}
