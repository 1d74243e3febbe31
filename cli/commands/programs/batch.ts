import { flag } from '../../../native-host/shared/command/fields.ts';
import { runBatch } from '../../terminal/batch.ts';
import { runWords } from '../../terminal/run.ts';
import { defineLocal } from '../define.ts';

export const batch = defineLocal({
  name: 'batch',
  summary: 'Run many commands in one process, one a line from stdin',
  details:
    'Lines are written as on the command line, without `tabwire`, and answered as they come. It stops at the first error or false check, and exits as that command would.',
  examples: ['batch < steps.txt', 'batch app --keep-going --json < steps.txt'],
  args: ['id'],
  input: { keepGoing: flag('Go on after a failure') },
  changesPage: true,
  terminalOnly: true,
  async run({ keepGoing }, call) {
    const { dispatcher, caller, id: defaultId, signal } = call;
    const batch = { keepGoing, json: call.invocation.format === 'json', caller };
    call.exitWith(
      await call.untimed(
        runBatch(batch, (words, terminal) => runWords(words, { dispatcher, terminal, defaultId, signal })),
      ),
    );
    return {};
  },
  text: () => '',
  itemText: () => '',
});
