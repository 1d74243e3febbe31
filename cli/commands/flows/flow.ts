import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { choice, text } from '../../../native-host/shared/command/fields.ts';
import { TabwireError } from '../../../native-host/shared/protocol/errors.ts';
import type { RecordedStep } from '../../../native-host/shared/protocol/recorded-step.ts';
import type { Output } from '../../../native-host/shared/protocol/socket.ts';
import { lines, plural } from '../../../native-host/shared/text/layout.ts';
import example from '../../flows/example.yaml?raw';
import { toPlaywrightTest } from '../../flows/playwright-test.ts';
import { Recording } from '../../flows/recording.ts';
import { writeAtomically } from '../../host-client/files.ts';
import { quietCaller } from '../../host-client/quiet-caller.ts';
import { packageFile } from '../../package-files.ts';
import { defineLocal } from '../define.ts';

export const init = defineLocal({
  name: 'flow init',
  summary: 'Write an example flow, with its JSON Schema beside it',
  examples: ['flow init', 'flow init smoke.yaml'],
  args: ['file'],
  input: { file: text('file', 'Where to write it').default('flow.yaml') },
  changesPage: false,
  async run({ file }, call) {
    if (existsSync(file)) throw new TabwireError('file_exists', `${file} exists already`, 'give another name');
    const path = await call.writeFile(file, example);
    await call.writeFile(join(dirname(file), 'flow.schema.json'), readFileSync(packageFile('schemas', 'flow.json')));
    return { path };
  },
  text: ({ path }) => path,
});

export const record = defineLocal({
  name: 'flow record',
  summary: 'Write down what happens in the tab as a flow, until Ctrl-C',
  details:
    'Takes in what the person does and the commands that the tab is sent. Passwords become variables. `--timeout` stops it too.',
  examples: ['flow record --out checkout.yaml', 'flow record --format playwright --out checkout.spec.js'],
  args: ['id'],
  input: {
    out: text('file', 'The file to write; - is stdout', { short: 'o' }),
    format: choice(['yaml', 'playwright'], 'A flow, or a Playwright test').default('yaml'),
  },
  changesPage: false,
  async run({ out, format }, call) {
    const { connection, watcher = '' } = await call.dispatcher.hosts.route(call.id);
    const recording = new Recording();
    const content = (): string => (format === 'yaml' ? recording.toYaml() : toPlaywrightTest(recording));
    const item = ({ data }: Output): void => {
      const isFirst = recording.url === undefined;
      recording.add(data as RecordedStep);
      try {
        // After every step, so that nothing is lost however this ends.
        if (out !== '-') writeAtomically(out, content(), { secret: true });
      } catch (error) {
        call.abort(error);
      }
      if (isFirst) call.note('recording; Ctrl-C stops');
      else call.progress(plural(recording.steps.length, 'step'));
    };
    await Promise.race([
      call.interrupted(),
      call.streamEnd(),
      call.askHost(connection, 'host journey', { watcher }, 30_000, quietCaller({ item })),
    ]);
    return {
      path: await call.caller.writeFile(out, content(), { secret: true }),
      steps: recording.steps.length,
      variables: recording.variableNames,
    };
  },
  text: ({ path, steps, variables }) =>
    lines(
      `wrote ${plural(steps, 'step')} to ${path}`,
      variables.length > 0 && `to run it, set ${variables.join(' and ')} in the environment`,
    ),
});
