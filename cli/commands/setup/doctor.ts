import { text } from '../../../native-host/shared/command/fields.ts';
import { columns } from '../../../native-host/shared/text/layout.ts';
import { runChecks } from '../../install/checks.ts';
import { defineLocal } from '../define.ts';

export const doctor = defineLocal({
  name: 'doctor',
  aliases: ['extension doctor'],
  summary: 'Try each link from here to your tabs, and give the fix for the first broken one',
  details: 'Exits with 1 if a link is broken.',
  examples: ['doctor', 'doctor --json'],
  input: { watcher: text('id', 'Of the tabs, try only this one').optional() },
  changesPage: false,
  run: async ({ watcher }, call) => ({ checks: await runChecks(call, watcher) }),
  text: ({ checks }) => columns(checks.map(({ status, name, detail }) => [status, name, detail])),
  failure({ checks }) {
    const first = checks.find(({ status }) => status === 'broken');
    return first && { message: first.detail, hint: first.fix ?? '' };
  },
});
