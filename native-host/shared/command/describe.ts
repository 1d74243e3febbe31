import type { CommandSpec, FieldSpec } from './catalogue.ts';
import type { Command } from './command.ts';
import { jsonSchemaOf } from './input.ts';

type Property = Partial<Omit<FieldSpec, 'type'>> & { type?: unknown; enum?: string[] };

const FIELD_TYPES: Record<string, FieldSpec['type']> = {
  boolean: 'boolean',
  integer: 'number',
  number: 'number',
  array: 'list',
};

/** A declaration as plain data, for the catalogue. Runs at build time. */
export function describe(command: Command, place: Pick<CommandSpec, 'feature' | 'section'>): CommandSpec {
  const properties = (jsonSchemaOf(command).properties ?? {}) as Record<string, Property>;
  const fields = Object.entries(command.input).map(([key, schema]): FieldSpec => {
    const property = properties[key];
    if (!property?.description) throw new Error(`${command.name}: the field "${key}" has no description`);
    const absent = schema.safeParse(undefined);
    return {
      key,
      description: property.description,
      type: FIELD_TYPES[String(property.type)] ?? 'string',
      required: !absent.success,
      placeholder: property.placeholder,
      short: property.short,
      choices: property.enum,
      default: absent.data,
      unless: property.unless,
      group: property.group,
      reads: property.reads,
      variadic: property.variadic,
      sign: property.sign,
    };
  });
  const { name, aliases = [], summary, details, examples, scope, args, changesPage, timeoutMs } = command;
  const changesByDefault: unknown = typeof changesPage === 'function' ? changesPage({} as never) : changesPage;
  // The build checks no types, and Read-only would take a missing answer for "only reads".
  if (typeof changesByDefault !== 'boolean')
    throw new Error(`${name}: say whether the command reads or acts, with changesPage: false or true`);
  return {
    name,
    aliases,
    summary,
    details,
    examples,
    ...place,
    scope,
    args,
    fields,
    changesPage: changesByDefault,
    verbatim: command.verbatim ?? false,
    served: scope === 'watcher' || (command.served ?? false),
    terminalOnly: command.terminalOnly,
    needsElement: command.needsElement,
    endless: command.endless,
    resumes: command.resumes,
    inClient: command.inClient,
    streams: command.itemText !== undefined,
    timeoutMs,
  };
}
