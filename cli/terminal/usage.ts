/** How a command and its inputs are written, for the parser, the help and the reference page. */
import { type CommandSpec, type FieldSpec, flagOf } from '../../native-host/shared/command/catalogue.ts';

/** The title of each folder under `commands/`, in the order of the help and the reference. */
const SECTIONS = {
  setup: 'Set-up',
  watcher: 'Watchers',
  page: 'Page',
  input: 'Input',
  logs: 'Console',
  network: 'Network',
  debugger: 'Sources and debugger',
  tracing: 'Performance',
  report: 'Reports',
  auth: 'Logins and storage',
  browser: 'Separate browsers',
  flows: 'Flows',
  programs: 'Programs and agents',
};

export function bySection(specs: CommandSpec[]): [title: string, members: CommandSpec[]][] {
  const stray = specs.find(({ feature }) => !Object.hasOwn(SECTIONS, feature));
  if (stray) throw new Error(`${stray.name} is in a folder that is no section; add "${stray.feature}" to SECTIONS`);
  return Object.entries(SECTIONS)
    .map(([feature, title]): [string, CommandSpec[]] => [
      title,
      specs.filter((spec) => spec.feature === feature).sort((a, b) => (a.name < b.name ? -1 : 1)),
    ])
    .filter(([, members]) => members.length > 0);
}

export function fieldOf(spec: CommandSpec, key: string): FieldSpec | undefined {
  return spec.fields.find((field) => field.key === key);
}

/** The flags that are not positional arguments, and that not every command has. */
export function ownFlags(spec: CommandSpec): FieldSpec[] {
  return spec.fields.filter(({ key }) => !spec.args.includes(key) && key !== 'timeout' && key !== 'showValues');
}

export function flagUsage(field: FieldSpec): string {
  const flag = flagOf(field.key);
  if (field.type === 'boolean' && field.default === true) return `--no-${flag.slice(2)}`;
  const value = field.type === 'boolean' ? '' : ` <${field.choices?.join('|') ?? field.placeholder ?? 'value'}>`;
  return `${field.short ? `-${field.short}, ` : ''}${flag}${value}`;
}

export function describeField({ description, type, default: fallback, required }: FieldSpec): string {
  const shown = fallback !== undefined && type !== 'boolean' && String(fallback) !== '';
  return `${description}${shown ? ` (default: ${fallback})` : ''}${type === 'list' && !required ? ' (repeatable)' : ''}`;
}

export function usageOf(spec: CommandSpec): string {
  const positionals = spec.args.map((key) => {
    const field = fieldOf(spec, key);
    const name = `${field?.choices?.join('|') ?? field?.placeholder ?? key}${field?.type === 'list' ? '…' : ''}`;
    return field?.required ? `<${name}>` : `[${name}]`;
  });
  if (fieldOf(spec, 'target')?.group && !spec.args.some((key) => /^(js|to)$/.test(key)))
    positionals.splice(1, 0, '[target]');
  const flags = ownFlags(spec);
  const required = flags.filter((field) => field.required).map((field) => flagUsage({ ...field, short: undefined }));
  return [spec.name, ...positionals, ...required, ...(flags.length > required.length ? ['[options]'] : [])].join(' ');
}
