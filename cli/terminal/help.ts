import { type CommandSpec, type FieldSpec, namesOf } from '../../native-host/shared/command/catalogue.ts';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { formatDuration } from '../../native-host/shared/text/duration.ts';
import { columns, indent } from '../../native-host/shared/text/layout.ts';
import { nearest } from '../../native-host/shared/text/nearest.ts';
import { allCommands, spelledOut } from '../host-client/catalogue.ts';
import { commandLine } from './corrections.ts';
import { bySection, describeField, flagUsage, ownFlags, usageOf } from './usage.ts';

const WIDTH = 100;

function block(title: string, body: string): string {
  return body && `${title}:\n${indent(body)}`;
}

function page(...blocks: (string | undefined)[]): string {
  return blocks.filter(Boolean).join('\n\n');
}

function wrap(text: string): string {
  return text.replace(new RegExp(`(.{1,${WIDTH}})( |$)`, 'g'), '$1\n').trimEnd();
}

const examplesOf = (examples: string[]): string =>
  block('Examples', examples.map((line) => `tabwire ${line}`).join('\n'));
const flagRows = (fields: FieldSpec[]): string[][] => fields.map((field) => [flagUsage(field), describeField(field)]);

function commandsInGroup(words: string[]): CommandSpec[] {
  const prefix = `${spelledOut(words).join(' ')} `;
  return allCommands().filter((spec) => namesOf(spec).some((name) => name.startsWith(prefix)));
}

function groupListing(words: string[]): string {
  const prefix = `${words.join(' ')} `;
  const rows = commandsInGroup(words).map((spec) => [
    namesOf(spec).find((name) => name.startsWith(prefix)) ?? spec.name,
    spec.summary,
  ]);
  return block('Commands', columns(rows.sort()));
}

export function commandHelp(spec: CommandSpec): string {
  const flags = ownFlags(spec);
  const groups = [...new Set(flags.flatMap(({ group }) => group ?? []))];
  const positionals = spec.args.map((key) => {
    const field = spec.fields.find((candidate) => candidate.key === key);
    return field
      ? [field.placeholder ?? key, describeField(field)]
      : ['id', 'The watcher; also --id or TABWIRE_ID. Not needed when there is only one'];
  });
  const common = [
    ['--json', spec.streams ? 'Print JSON; a stream prints one object a line' : 'Print one JSON object'],
    [
      '--timeout <duration>',
      spec.streams && !spec.fields.some(({ key }) => key === 'totalTimeout')
        ? `Stop a stream after this long; otherwise give up (default: ${formatDuration(spec.timeoutMs)})`
        : `Give up after this long (default: ${formatDuration(spec.timeoutMs)})`,
    ],
    ...(spec.verbatim || spec.scope === 'local' ? [] : [['--show-values', 'Show secrets instead of masking them']]),
  ];
  return page(
    `Usage: tabwire ${usageOf(spec)}`,
    wrap(
      [`${spec.summary}.`, spec.details, spec.aliases.length > 0 && `Also: ${spec.aliases.join(', ')}.`]
        .filter(Boolean)
        .join(' '),
    ),
    block('Arguments', columns(positionals)),
    block('Options', columns([...flagRows(flags.filter(({ group }) => !group)), ...common])),
    ...groups.map((group) => block(group, columns(flagRows(flags.filter((field) => field.group === group))))),
    groupListing(spec.name.split(' ')),
    examplesOf(spec.examples),
  );
}

function groupHelp(words: string[]): string {
  const group = words.join(' ');
  const examples = commandsInGroup(words).flatMap(({ examples: lines }) => lines.slice(0, 1));
  return page(
    `Usage: tabwire ${group} <command>`,
    groupListing(words),
    examplesOf(examples.slice(0, 6)),
    `More: tabwire ${group} <command> --help`,
  );
}

const COMMON: [example: string, does: string][] = [
  ['snapshot', 'Show the page, with a ref such as e5 for each control'],
  ['click e5', "Click by ref, by text (Save) or by CSS ('#save')"],
  ['fill Email ada@example.com', 'Fill a field by its label'],
  ['open /orders', 'Go to an address'],
  ['text --markdown', 'Read the page'],
  ['screenshot --out page.png', 'Take a picture'],
  ['logs --levels error', 'Show the console'],
  ['net --failed-only', 'Show the requests'],
  ['eval document.title', 'Run JavaScript in the page'],
  ['list', 'List the attached tabs'],
];

function overview(): string {
  return page(
    'Usage: tabwire <command> [id] [target] [options]\nRead and drive the Chrome tab that you are already logged in to.',
    indent(columns(COMMON.map(([example, does]) => [`tabwire ${example}`, does]))),
    'New here? Run `tabwire extension setup`, then click Attach in the popup.\nAll commands: tabwire help --all    One command: tabwire <command> --help',
  );
}

function allCommandsHelp(): string {
  const sections = bySection(allCommands()).map(([title, members]) => {
    const rows = [...new Set(members.map(({ name }) => name.split(' ')[0] as string))].map((word) => {
      const own = members.find(({ name }) => name === word);
      const below = [
        ...new Set(members.flatMap(({ name }) => (name.startsWith(`${word} `) ? (name.split(' ')[1] as string) : []))),
      ];
      return [word, own ? `${own.summary}${below.length > 0 ? ' …' : ''}` : below.join(' | ')];
    });
    return block(title, columns(rows));
  });
  return page('Usage: tabwire <command> [id] [target] [options]', ...sections, 'More: tabwire <command> --help');
}

/** `words` starts with a group that exists, or with nothing known. */
function unknownCommand(words: string[], argv: string[]): TabwireError {
  const depth = words.findIndex((_, at) => commandsInGroup(words.slice(0, at + 1)).length === 0);
  const group = words.slice(0, depth);
  const typed = words.slice(0, depth + 1).join(' ');
  const names = allCommands().flatMap(namesOf);
  const level = names.map((name) =>
    name
      .split(' ')
      .slice(0, depth + 1)
      .join(' '),
  );
  const guess = nearest(typed, level) ?? names.find((name) => name.endsWith(` ${typed}`));
  const help = `\`tabwire ${depth > 0 ? [...group, '--help'].join(' ') : 'help --all'}\` lists the commands`;
  return new TabwireError(
    'unknown_command',
    `there is no command "${typed}"`,
    guess ? `did you mean ${commandLine([...guess.split(' '), ...argv.slice(depth + 1)])}?` : help,
  );
}

/** Help for whatever `words` names, when they name no single command. */
export function helpFor(words: string[], argv: string[]): string {
  if (words.length === 0) return argv.includes('--all') ? allCommandsHelp() : overview();
  if (commandsInGroup(words).length === 0) throw unknownCommand(words, argv);
  return groupHelp(words);
}
