import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { choice, text } from '../../../native-host/shared/command/fields.ts';
import { TabwireError } from '../../../native-host/shared/protocol/errors.ts';
import type { RecordedStep } from '../../../native-host/shared/protocol/recorded-step.ts';
import type { Output } from '../../../native-host/shared/protocol/socket.ts';
import { lines, plural } from '../../../native-host/shared/text/layout.ts';
import example from '../../flows/example.yaml?raw';
import { toPlaywrightTest } from '../../flows/playwright/export.ts';
import { exportableOf } from '../../flows/playwright/from-flow.ts';
import { readFlow } from '../../flows/read-flow.ts';
import { Recording } from '../../flows/recording.ts';
import { Variables } from '../../flows/variables.ts';
import { readTextFile, writeAtomically } from '../../host-client/files.ts';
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
    let problem: TabwireError | undefined;
    const content = (): string => {
      if (format === 'yaml') return recording.toYaml();
      const exported = toPlaywrightTest(recording);
      problem = exported.problem;
      return exported.source;
    };
    const item = ({ data }: Output): void => {
      const isFirst = recording.url === undefined;
      recording.add(data as RecordedStep);
      try {
        // After every step, so that nothing is lost however this ends.
        if (out !== '-') writeAtomically(out, content(), { secret: true });
        if (problem) throw problem;
      } catch (error) {
        call.abort(error);
      }
      if (isFirst) call.note('recording; Ctrl-C stops. Hovering is not recorded');
      else call.progress(plural(recording.steps.length, 'step'));
    };
    await Promise.race([
      call.interrupted(),
      call.streamEnd(),
      call.askHost(
        connection,
        'host journey',
        { watcher },
        30_000,
        quietCaller({ item, notice: (notice) => call.caller.notice(notice) }),
      ),
    ]);
    const path = await call.caller.writeFile(out, content(), { secret: true });
    if (problem) throw problem;
    return {
      path,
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

export const exportFlow = defineLocal({
  name: 'flow export',
  summary: 'Write a flow as a Playwright test',
  details: 'The test passes and fails where `run` does. A step that cannot be exported stops the export, and is named.',
  examples: ['flow export profile.yaml --out profile.spec.js'],
  args: ['flow'],
  input: { flow: text('file', 'The flow'), out: text('file', 'The file to write; - is stdout', { short: 'o' }) },
  changesPage: false,
  async run({ flow, out }, call) {
    // Its variables are read when the test runs, so they need no values yet.
    const variables = new Variables(
      new Map([...readTextFile(flow).matchAll(/\$\{(\w+)/g)].map(([, name = '']) => [name, ''])),
    );
    const { source, problem } = toPlaywrightTest(exportableOf(readFlow(flow, variables)));
    if (problem) throw problem;
    return { path: await call.writeFile(out, source, { secret: true }) };
  },
  text: ({ path }) => path,
});
