import { z } from 'zod';
import { badInput } from '../protocol/errors.ts';
import { flagOf } from './catalogue.ts';
import type { Command } from './command.ts';

export interface Input extends Record<string, unknown> {
  timeout?: number;
  showValues?: boolean;
}

/** Fields that are known to need no value and to have no default. A command has dozens, and is given two or three. */
const optional = new WeakSet<z.ZodType>();

/** Checks raw input against a declaration, and words the first problem as a command line would see it. */
export function parseInput(command: Command, raw: Record<string, unknown>): Input {
  const help = `see \`tabwire ${command.name} --help\``;
  const unknown = Object.keys(raw).find((key) => !Object.hasOwn(command.input, key));
  if (unknown) throw badInput(`${command.name} has no option ${flagOf(unknown)}`, help);

  const input: Input = {};
  for (const [key, schema] of Object.entries(command.input)) {
    if (raw[key] === undefined && optional.has(schema)) continue;
    const parsed = schema.safeParse(raw[key]);
    if (parsed.success) {
      if (parsed.data !== undefined) input[key] = parsed.data;
      else if (raw[key] === undefined) optional.add(schema);
      continue;
    }
    const name = command.args.includes(key) ? `<${key}>` : flagOf(key);
    if (raw[key] === undefined)
      throw badInput(`${command.name} needs ${name}`, `for example: tabwire ${command.examples[0]}`);
    throw badInput(`${name} ${expectation(parsed.error.issues[0])}`, help);
  }
  return input;
}

export function expectation(issue: z.core.$ZodIssue | undefined): string {
  switch (issue?.code) {
    case 'invalid_value':
      return `must be one of: ${issue.values.join(', ')}`;
    case 'invalid_type':
      return `must be ${issue.expected === 'int' ? 'a whole number' : issue.expected === 'array' ? 'a list' : issue.expected === 'object' ? 'an object' : `a ${issue.expected}`}`;
    case 'too_small':
      return `must be at least ${issue.minimum}`;
    case 'too_big':
      return `must be at most ${issue.maximum}`;
    default:
      return issue?.message.match(/^(must|needs) .*/)?.[0] ?? 'is not valid';
  }
}

export function jsonSchemaOf(command: Command): z.core.JSONSchema.JSONSchema {
  return z.toJSONSchema(z.object(command.input), { io: 'input', unrepresentable: 'any' });
}
