/** The MCP tools, made from the catalogue. A few common commands have their own; `run` reaches the rest. */
import type { CommandSpec, FieldSpec } from '../../native-host/shared/command/catalogue.ts';
import { requireCommand } from '../host-client/catalogue.ts';

export interface Tool {
  name: string;
  description: string;
  inputSchema: { type: 'object'; properties: Record<string, object>; required: string[] };
  annotations: { readOnlyHint: boolean; destructiveHint: boolean; openWorldHint: boolean };
}

/** For each tool: its command, and the inputs that it shows. It accepts most others too. */
export const DIRECT_TOOLS: Record<string, [command: string, keys: string[]]> = {
  list: ['list', []],
  snapshot: ['snapshot', ['interactive', 'diff', 'find']],
  click: ['click', ['target']],
  fill: ['fill', ['target', 'value', 'fields']],
  keydown: ['keydown', ['key', 'target']],
  goto: ['goto', ['url']],
  wait: ['eval-until', ['text', 'selector', 'url', 'gone', 'timeout']],
  text: ['text', ['markdown', 'target']],
  screenshot: ['screenshot', ['fullPage', 'target', 'annotate']],
  logs: ['logs', ['levels', 'match', 'since']],
  net: ['net', ['grep', 'failedOnly', 'since']],
  eval: ['eval', ['js']],
};

const ID = { id: { type: 'string', description: 'The tab, if several are attached' } };

function propertyOf({ key, type, description, choices }: FieldSpec): object {
  return {
    ...(type === 'list' ? { type: 'array', items: { type: 'string' } } : { type: key === 'fields' ? 'object' : type }),
    enum: choices,
    description: description.replace(/; (- is stdin|also --\w+)|\. Usually.*/, ''),
  };
}

function toolOf(name: string, spec: CommandSpec, keys: string[]): Tool {
  const fields = spec.fields.filter(({ key }) => keys.includes(key));
  return {
    name,
    description: `${spec.summary}.`,
    inputSchema: {
      type: 'object',
      properties: {
        ...Object.fromEntries(fields.map((field) => [field.key, propertyOf(field)])),
        ...(spec.scope === 'watcher' && ID),
      },
      required: fields
        .filter(({ key, required }) => required || (spec.args.includes(key) && name !== 'fill'))
        .map(({ key }) => key),
    },
    annotations: { readOnlyHint: !spec.changesPage, destructiveHint: spec.changesPage, openWorldHint: true },
  };
}

export function toolList(): Tool[] {
  const command = { type: 'string', description: 'A command, such as "net mock add"' };
  return [
    ...Object.entries(DIRECT_TOOLS).map(([name, [commandName, keys]]) =>
      toolOf(name, requireCommand(commandName), keys),
    ),
    {
      name: 'help',
      description:
        'List all commands (select, dialogs, uploads, cookies, storage, mocks, debugger, traces, emulation and more), or show the inputs of one.',
      inputSchema: { type: 'object', properties: { command }, required: [] },
      annotations: { readOnlyHint: true, destructiveHint: false, openWorldHint: false },
    },
    {
      name: 'run',
      description: 'Run any command that `help` lists, written as in a shell: "select Country Portugal".',
      inputSchema: {
        type: 'object',
        properties: { command, input: { type: 'object', description: 'Further inputs, by name' }, ...ID },
        required: ['command'],
      },
      annotations: { readOnlyHint: false, destructiveHint: true, openWorldHint: true },
    },
  ];
}
