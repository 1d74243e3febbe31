import { bySection, describeField, flagUsage, ownFlags, usageOf } from '../cli/terminal/usage.ts';
import type { CommandSpec } from '../native-host/shared/command/catalogue.ts';
import { formatDuration } from '../native-host/shared/text/duration.ts';

const cell = (text: string): string => text.replaceAll('|', '\\|');
const prose = (text: string): string => text.replace(/`[^`]*`|</g, (part) => (part === '<' ? '&lt;' : part));

function commandSection(spec: CommandSpec): string {
  const positionals = spec.fields.filter(({ key }) => spec.args.includes(key));
  const rows = [
    ...positionals.map((field) => [`<${field.placeholder ?? field.key}>`, describeField(field)]),
    ...ownFlags(spec)
      .filter(({ group }) => !group)
      .map((field) => [flagUsage(field), describeField(field)]),
  ].map(([name = '', description = '']) => `| \`${cell(name)}\` | ${cell(prose(description))} |`);
  const notes = [
    spec.fields.some(({ group }) => group) && 'Takes the [element flags](driving-pages.md#naming-an-element).',
    spec.aliases.length > 0 && `Also: ${spec.aliases.map((alias) => `\`${alias}\``).join(', ')}.`,
    spec.timeoutMs !== 30_000 && `Default time-out: ${formatDuration(spec.timeoutMs)}.`,
  ];
  return [
    `### ${spec.name}`,
    prose([`${spec.summary}.`, spec.details, ...notes].filter(Boolean).join(' ')),
    ['```text', `tabwire ${usageOf(spec)}`, '', ...spec.examples.map((line) => `tabwire ${line}`), '```'].join('\n'),
    rows.length > 0 && ['| Input | Meaning |', '|---|---|', ...rows].join('\n'),
  ]
    .filter(Boolean)
    .join('\n\n');
}

export function referencePage(specs: CommandSpec[]): string {
  const sections = bySection(specs).flatMap(([title, members]) => [
    `## ${title}`,
    members.map(({ name }) => `[${name}](#${name.replaceAll(' ', '-')})`).join(' · '),
    ...members.map(commandSection),
  ]);
  const intro =
    'Generated from the command declarations by `npm run docs`. Every command also takes `--json`, `--timeout` ' +
    '(30s unless stated) and `--show-values`; see the [conventions](conventions.md).';
  return `${['# Commands', intro, ...sections].join('\n\n')}\n`;
}
