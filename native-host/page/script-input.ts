import type { Call } from '../shared/command/call.ts';
import { flag, inFile, pairs, text } from '../shared/command/fields.ts';
import { badInput } from '../shared/protocol/errors.ts';

/** The ways to give a script. `unless` names further flags that stand in for one. */
export function scriptFields(unless: string[] = []) {
  return {
    js: text('js', 'The script; - is stdin', { unless: ['file', 'stdin', ...unless] }).optional(),
    file: inFile('Read the script from a file', { short: 'f' }).optional(),
    stdin: flag('Read the script from stdin'),
    arg: pairs('Give the script a string as args.key').optional(),
  };
}

export async function readScript(call: Call, input: { js?: string; file?: string; stdin?: boolean }): Promise<string> {
  const { js, file, stdin } = input;
  const given = [js !== undefined, file !== undefined, stdin === true].filter(Boolean).length;
  const example = `for example: tabwire ${call.command.examples[0]}`;
  if (given > 1) throw badInput('the script is given more than once', 'use only one of <js>, --file and --stdin');
  if (given === 0) throw badInput(`${call.command.name} needs a script`, example);
  const script = js !== undefined && js !== '-' ? js : await call.readText(file ?? '-');
  if (!script.trim()) throw badInput('the script is empty', example);
  return script;
}
