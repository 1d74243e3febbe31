import { escapeControls, escapeMarkup } from '../../native-host/shared/text/layout.ts';
import { stepLine } from './evidence.ts';
import type { StepResult } from './runner.ts';

export interface FlowResult {
  file: string;
  name: string;
  /** `error`: it could not run. */
  status: 'passed' | 'failed' | 'error';
  ms: number;
  steps: StepResult[];
  evidence?: string;
}

/** XML has no way to write U+FFFE and U+FFFF, and reads a line break in an attribute as a space. */
const xml = (text: string): string =>
  escapeMarkup(escapeControls(text))
    .replace(/[\ufffe\uffff]/g, '\ufffd')
    .replace(/[\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`);

/** One test case for each flow. */
export function junitReport(flows: FlowResult[]): string {
  const count = (status: FlowResult['status']): number => flows.filter((flow) => flow.status === status).length;
  const cases = flows.map(({ name, file, ms, status, steps, evidence }) => {
    const { error, place } = steps.find((step) => step.error) ?? {};
    const tag = status === 'error' ? 'error' : 'failure';
    const problem = error
      ? `<${tag} type="${xml(error.code)}" message="${xml(error.message)}">${xml(`${place}${evidence ? `; evidence in ${evidence}` : ''}`)}</${tag}>`
      : '';
    return `  <testcase name="${xml(name)}" classname="${xml(file)}" time="${ms / 1000}">${problem}<system-out>${xml(steps.map(stepLine).join('\n'))}</system-out></testcase>`;
  });
  const suite = `<testsuite name="tabwire" tests="${flows.length}" failures="${count('failed')}" errors="${count('error')}">`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites>${suite}`,
    ...cases,
    '</testsuite></testsuites>',
    '',
  ].join('\n');
}
