/** A recording or a flow as a Playwright test that gives the verdict that `run` gives. */

import { flagOf } from '../../../native-host/shared/command/catalogue.ts';
import { FIELD_COMMANDS } from '../../../native-host/shared/command/target.ts';
import { TabwireError } from '../../../native-host/shared/protocol/errors.ts';
import type { RecordedStep, Template } from '../../../native-host/shared/protocol/recorded-step.ts';
import helpers from './helpers.js?raw';
import { literal, textOf } from './literals.ts';
import { EXPORTS, IGNORED, NotExportable } from './steps.ts';

export interface Exportable {
  name?: string;
  url?: string | Template;
  steps: (RecordedStep & { place?: string })[];
  /** The variables that the test reads from the environment, and the defaults of some. */
  variableNames: string[];
  defaults?: Record<string, string>;
}

export function cannotExport(place: string, command: string, why: string): TabwireError {
  return new TabwireError(
    'bad_flow',
    `${place}: "${command}" cannot be exported: ${why}`,
    'leave that step out, or run the flow with `tabwire run`',
  );
}

function statementsOf({ command, input: given }: RecordedStep, base: string | undefined): string[] {
  const isSet = ([, value]: [string, unknown]): boolean => value !== undefined && value !== false;
  const input = Object.fromEntries(Object.entries(given).filter(isSet));
  if (command === 'tab') return [`page = await tabs.visit(${Number(input.number)})`];
  const dialog = /^dialog (accept|dismiss)$/.test(command);
  const name = command === 'wait' ? 'eval-until' : command;
  const known = dialog
    ? { inputs: ['text', 'timeout'], code: () => 'tabs.dialogAnswered()' }
    : Object.hasOwn(EXPORTS, name) && EXPORTS[name];
  if (!known) throw new NotExportable('Playwright has no step that is sure to do the same');
  const other = Object.keys(input).find((key) => ![...known.inputs, ...IGNORED].includes(key));
  if (other) throw new NotExportable(`Playwright has nothing that is sure to do what ${flagOf(other)} does`);
  return [known.code({ ...input, isField: FIELD_COMMANDS.test(name) || undefined }, base)]
    .flat()
    .map((code) => (code.startsWith('expect') ? code : `await ${code}`));
}

/** The helpers that the code calls, and those that they call. */
function helpersFor(code: string): string[] {
  const all = helpers
    .split(/\n\n(?=\/\*\*|export )/)
    .slice(1)
    .map((text) => text.replace(/^export /m, '').trimEnd());
  const used = new Set<string>();
  const add = (source: string): void => {
    for (const helper of all) {
      const name = /^(?:async )?function (\w+)/m.exec(helper)?.[1];
      if (used.has(helper) || !new RegExp(`(?<![.\\w])${name}\\(`).test(source)) continue;
      used.add(helper);
      add(helper);
    }
  };
  add(code);
  return all.filter((helper) => used.has(helper));
}

/** With a `problem`, the test ends in an error at the step that could not be exported, so that it cannot pass. */
export function toPlaywrightTest({
  name = 'recorded flow',
  url,
  steps: given,
  variableNames,
  defaults = {},
}: Exportable): { source: string; problem?: TabwireError } {
  const steps: Exportable['steps'] = url === undefined ? given : [{ command: 'goto', input: { url } }, ...given];
  const base = /^https?:\/\/[^/]+/.exec(textOf(url).replace(/\/\/[^/]*@/, '//'))?.[0];
  const body = [
    ...Object.entries(defaults).map(([key, value]) => `process.env.${key} ??= ${literal(value)}`),
    ...variableNames.map(
      (key) => `expect(process.env.${key} !== undefined, 'set ${key} in the environment').toBe(true)`,
    ),
    'const tabs = watchTabs(page)',
  ];
  let problem: TabwireError | undefined;
  for (const [at, step] of steps.entries()) {
    // Playwright must be told the answers before the dialogs open.
    for (let next = at + 1; !step.command.startsWith('dialog') && steps[next]?.command.startsWith('dialog'); next++) {
      const { command, input } = steps[next] as RecordedStep;
      body.push(
        `tabs.willAnswer(${literal(command.slice('dialog '.length))}${input.text === undefined ? '' : `, ${literal(input.text)}`})`,
      );
    }
    try {
      body.push(...statementsOf(step, base?.includes('*') ? undefined : base));
    } catch (error) {
      if (!(error instanceof NotExportable)) throw error;
      problem = cannotExport(step.place ?? `step ${at}`, step.command, error.message);
      body.push(`throw new Error(${literal(problem.message)})`);
      break;
    }
  }
  if (!body.some((line) => /\btabs\./.test(line)))
    body[body.indexOf('const tabs = watchTabs(page)')] = 'watchTabs(page)';
  const test = [`test(${literal(name)}, async ({ page }) => {`, ...body.map((line) => `  ${line};`), '});'].join('\n');
  const heading = '// What follows finds elements and checks results by the rules of Tabwire, which wrote this test.';
  return {
    source: `${["import { expect, test } from '@playwright/test';", test, heading, ...helpersFor(test)].join('\n\n')}\n`,
    problem,
  };
}
