import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { choice, pairs, text } from '../../../native-host/shared/command/fields.ts';
import { badInput, messageOf } from '../../../native-host/shared/protocol/errors.ts';
import { lines, plural, shellQuote } from '../../../native-host/shared/text/layout.ts';
import { findDevServer } from '../../flows/dev-server.ts';
import { gatherEvidence, stepLine } from '../../flows/evidence.ts';
import type { Flow } from '../../flows/flow.ts';
import { withFullCapture } from '../../flows/full-capture.ts';
import { type FlowResult, junitReport } from '../../flows/junit.ts';
import { readFlow } from '../../flows/read-flow.ts';
import { couldNotRun, FlowRunner, type StepResult } from '../../flows/runner.ts';
import { isSecretVariable, Variables } from '../../flows/variables.ts';
import { defineLocal } from '../define.ts';
import { onChosenTab, throwawayFields } from '../throwaway.ts';

const source = {
  flow: text('flow.yaml or dir', 'A flow, or a folder of them'),
  env: pairs('Set a variable').optional(),
};

const variablesFrom = (env: Record<string, string> = {}): Variables => new Variables(new Map(Object.entries(env)));

/** In a folder, files whose names start with an underscore are only there to be included. */
function readAll(path: string, env: Record<string, string> | undefined): Flow[] {
  const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory();
  const files = isFolder
    ? readdirSync(path)
        .filter((name) => /^[^_.].*\.ya?ml$/i.test(name))
        .sort()
        .map((name) => join(path, name))
    : [path];
  if (files.length === 0) throw badInput(`${path} has no .yaml files`, '`tabwire flow init` writes an example');
  return files.map((file) => readFlow(file, variablesFrom(env)));
}

function parseBase(given: string): string {
  const url = given.includes('://') ? given : `http://${given}`;
  if (URL.canParse(url)) return url;
  throw badInput(`${JSON.stringify(given)} is not an address`, 'write it as http://localhost:3000');
}

export const run = defineLocal({
  name: 'run',
  summary: 'Run a flow, or a folder of them',
  details: 'Exits with 1 if a step fails, and with 2 if a flow could not run. A failure leaves a folder of evidence.',
  examples: ['run checkout.yaml', 'run flows --headless --auth-state state.json --junit results.xml'],
  args: ['id', 'flow'],
  input: {
    ...source,
    ...throwawayFields,
    baseUrl: text('url', "Run against this site in place of the flow's").transform(parseBase).optional(),
    onError: choice(['stop', 'continue'], 'What a flow does after a failed step').default('stop'),
    evidence: text('dir', 'Where failures leave their evidence').default('tabwire-evidence'),
    junit: text('file', 'Also write a JUnit report').optional(),
  },
  changesPage: true,
  async run(input, call) {
    const { env = {}, headless, authState, baseUrl } = input;
    const flows: FlowResult[] = [];
    const say = async (line: string): Promise<void> =>
      call.invocation.format === 'json' ? undefined : call.emit({ line });
    for (const flow of readAll(input.flow, env)) {
      const fallbackUrl = flow.url === undefined ? (baseUrl ?? (await findDevServer())) : undefined;
      const variables = variablesFrom(env);
      const given = Object.entries(env).map(
        ([name, value]) => `--env ${isSecretVariable(name) ? `${name}="$${name}"` : shellQuote(`${name}=${value}`)}`,
      );
      const flags = [
        headless && '--headless',
        authState && `--auth-state ${shellQuote(authState)}`,
        baseUrl && `--base-url ${shellQuote(baseUrl)}`,
        ...given,
      ];
      const reproduce = `cd ${shellQuote(process.cwd())} && ${['tabwire run', !headless && call.id, shellQuote(flow.file), ...flags].filter(Boolean).join(' ')}`;
      await say(flow.name);
      const result = await onChosenTab(call, input, async (id): Promise<FlowResult> => {
        const startedAt = Date.now();
        let evidence: string | undefined;
        const onFailure = async (steps: StepResult[], failedIn: string | undefined): Promise<void> => {
          evidence ??= await gatherEvidence(call, input.evidence, {
            id: failedIn,
            flow,
            variables,
            steps,
            startedAt,
            reproduce,
          }).catch((error) => void call.warn(`no evidence: ${messageOf(error)}`));
        };
        const runner = new FlowRunner(call, {
          id,
          baseUrl,
          keepGoing: input.onError === 'continue',
          onFailure,
          onStep: (step) => say(stepLine(step).replace(/^/gm, '  ')),
        });
        await withFullCapture(call, id, () => runner.run(flow, variables, fallbackUrl));
        const errors = runner.steps.flatMap(({ error }) => error ?? []);
        const status = errors.some(couldNotRun) ? 'error' : errors.length > 0 ? 'failed' : 'passed';
        return { file: flow.file, name: flow.name, status, ms: Date.now() - startedAt, steps: runner.steps, evidence };
      });
      flows.push(result);
    }
    if (input.junit) await call.writeFile(input.junit, junitReport(flows));
    return { flows };
  },
  text: ({ flows }) =>
    lines(
      `${flows.filter(({ status }) => status === 'passed').length} of ${plural(flows.length, 'flow')} passed`,
      ...flows.map(({ evidence }) => evidence && `evidence: ${join(evidence, 'summary.md')}`),
    ),
  itemText: ({ line }: { line: string }) => line,
  failure({ flows }) {
    const failed = flows.flatMap(({ steps }) => steps.filter(({ error }) => error));
    const { place, error } = failed.find((step) => step.error && couldNotRun(step.error)) ?? failed[0] ?? {};
    return (
      error && {
        code: couldNotRun(error) ? error.code : undefined,
        message: `${place}: ${error.message}`,
        hint: error.hint,
      }
    );
  },
});

export const validate = defineLocal({
  name: 'flow validate',
  summary: 'Check a flow, or a folder of them, without a browser',
  examples: ['flow validate checkout.yaml'],
  args: ['flow'],
  input: source,
  changesPage: false,
  run: ({ flow, env }) => ({ flows: readAll(flow, env).map(({ file, steps }) => ({ file, steps: steps.length })) }),
  text: ({ flows }) => flows.map(({ file, steps }) => `${file} is valid, with ${plural(steps, 'step')}`).join('\n'),
});
