import { Command, type CommanderError, Option } from 'commander';
import { type CommandSpec, flagOf } from '../../native-host/shared/command/catalogue.ts';
import { badInput } from '../../native-host/shared/protocol/errors.ts';
import { fieldOf, flagUsage } from './usage.ts';

export interface ParsedWords {
  options: Record<string, unknown> & { json?: boolean; help?: boolean; id?: string };
  positionals: string[];
}

/** Only the command that was named is built, which keeps start-up flat however many commands there are. */
function parserOf(spec: CommandSpec): Command {
  const parser = new Command(spec.name).helpOption(false).allowExcessArguments().exitOverride();
  parser
    .configureOutput({ outputError() {} })
    .option('--json')
    .option('-h, --help');
  if (spec.args.includes('id') && !fieldOf(spec, 'id')) parser.option('--id <id>');
  for (const field of spec.fields) {
    const option = new Option(flagUsage({ ...field, choices: undefined, placeholder: 'value' }));
    if (field.type === 'list') option.argParser((value, earlier: string[] = []) => [...earlier, value]);
    parser.addOption(option);
    // Undoes a setting, or a flag that the config file gives.
    if (field.type === 'boolean' && field.default === undefined)
      parser.addOption(new Option(`--no-${flagOf(field.key).slice(2)}`).hideHelp());
  }
  return parser;
}

export function splitOptions(spec: CommandSpec, argv: string[]): ParsedWords {
  const parser = parserOf(spec);
  try {
    parser.parse(argv, { from: 'user' });
  } catch (error) {
    const [problem = '', suggestion] = (error as CommanderError).message.replace(/^error: /, '').split('\n');
    const afterDashes = /unknown option '-[^-]/.test(problem)
      ? 'put -- before an argument that starts with a dash; '
      : '';
    throw badInput(
      problem,
      suggestion?.replace(/^\(D(.*)\)$/, 'd$1') ?? `${afterDashes}see \`tabwire ${spec.name} --help\``,
    );
  }
  return { options: parser.opts(), positionals: parser.args };
}
