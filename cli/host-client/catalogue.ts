import { closeSync, openSync, readFileSync, readSync } from 'node:fs';
import { type CatalogueOffsets, type CommandSpec, namesOf } from '../../native-host/shared/command/catalogue.ts';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { nearest } from '../../native-host/shared/text/nearest.ts';
import { packageFile } from '../package-files.ts';

const readWhole = <T>(name: string): T => JSON.parse(readFileSync(packageFile('catalogue', name), 'utf8'));

let all: CommandSpec[] | undefined;
let offsets: CatalogueOffsets | undefined;
const byWord = new Map<string, CommandSpec[]>();

export function allCommands(): CommandSpec[] {
  all ??= readWhole<CommandSpec[]>('index.json');
  return all;
}

/** The commands with a name or alias that starts with this word. Parsing all of them would slow every start. */
export function commandsUnder(word: string): CommandSpec[] {
  offsets ??= readWhole<CatalogueOffsets>('offsets.json');
  if (!byWord.has(word) && Object.hasOwn(offsets, word)) {
    const descriptor = openSync(packageFile('catalogue', 'index.json'), 'r');
    const readSpec = ([start, length]: [number, number]): CommandSpec => {
      const bytes = Buffer.allocUnsafe(length);
      return JSON.parse(bytes.toString('utf8', 0, readSync(descriptor, bytes, 0, length, start)));
    };
    byWord.set(word, offsets[word]?.map(readSpec) ?? []);
    closeSync(descriptor);
  }
  return byWord.get(word) ?? [];
}

/** Other words for a whole group of commands. A new one also goes in `NEWER_WORDS`. */
export const GROUP_ALIASES = new Map([
  ['browser', 'chrome'],
  ['cfg', 'config'],
  ['console', 'logs'],
  ['dialogs', 'dialog'],
  ['ext', 'extension'],
  ['js', 'eval'],
  ['log', 'logs'],
  ['network', 'net'],
  ['plugins', 'plugin'],
  ['requests', 'net'],
  ['tab', 'page'],
  ['watchers', 'watcher'],
]);

export function spelledOut(words: string[]): string[] {
  const group = GROUP_ALIASES.get(words[0] ?? '') ?? words[0];
  return words.map((word, at) =>
    at === 0 ? (group as string) : at === 1 && group === 'page' && word === 'emu' ? 'emulation' : word,
  );
}

/** The command whose name is the longest start of `words`, and how many words that name has. */
export function matchCommand(words: string[]): { spec: CommandSpec; length: number } | undefined {
  const typed = spelledOut(words);
  let best: { spec: CommandSpec; length: number } | undefined;
  for (const spec of commandsUnder(typed[0] ?? '')) {
    for (const name of namesOf(spec)) {
      const parts = name.split(' ');
      if (parts.length > (best?.length ?? 0) && parts.every((part, at) => part === typed[at]))
        best = {
          spec: name === spec.inClient?.withoutTabAs ? { ...spec, calledAs: name } : spec,
          length: parts.length,
        };
    }
  }
  return best;
}

export function commandNamed(name: string): CommandSpec | undefined {
  const words = name.trim().split(/\s+/);
  const match = matchCommand(words);
  return match?.length === words.length ? match.spec : undefined;
}

export function requireCommand(name: string): CommandSpec {
  const spec = commandNamed(name);
  if (spec) return spec;
  const guess = nearest(name, allCommands().flatMap(namesOf));
  throw new TabwireError(
    'unknown_command',
    `there is no command ${JSON.stringify(name.slice(0, 80))}`,
    guess ? `did you mean "${guess}"?` : 'see the list of commands',
  );
}

/** Commands that came after plugins did. A plugin that has one of these words keeps it. */
export const NEWER_WORDS =
  /^(ask|attach|browser|cfg|console|dblclick|dialogs|drop|focus|get|inspect|js|key|log|mouse|navigate|network|open|paste|plugins?|requests|snap|tabs?|watchers|wheel)$/;
