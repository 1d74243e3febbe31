import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { text } from '../../../native-host/shared/command/fields.ts';
import { fileError } from '../../host-client/files.ts';
import skill from '../../skill/SKILL.md?raw';
import { defineLocal } from '../define.ts';

export const mcp = defineLocal({
  name: 'mcp',
  summary: 'Run an MCP server on stdio',
  examples: ['mcp'],
  args: ['id'],
  changesPage: true,
  terminalOnly: true,
  async run(_, call) {
    const { serveMcp } = await import('../../mcp/server.ts');
    await call.untimed(serveMcp(call.dispatcher, call.id));
    return {};
  },
  text: () => '',
});

export const installSkill = defineLocal({
  name: 'skill install',
  summary: 'Write a SKILL.md that teaches a coding agent to use Tabwire',
  examples: ['skill install', 'skill install .agents/skills/tabwire'],
  args: ['dir'],
  input: { dir: text('dir', 'The folder to write it in').default('.claude/skills/tabwire') },
  changesPage: false,
  async run({ dir }, call) {
    try {
      mkdirSync(dir, { recursive: true });
    } catch (error) {
      throw fileError('write', dir, error);
    }
    return { path: await call.writeFile(join(dir, 'SKILL.md'), skill) };
  },
  text: ({ path }) => path,
});
