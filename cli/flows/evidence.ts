import { mkdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { escapeControls, fenced, lines, stampedName } from '../../native-host/shared/text/layout.ts';
import type { LocalCall } from '../commands/local-call.ts';
import { writeAtomically } from '../host-client/files.ts';
import { collectingCaller } from '../host-client/quiet-caller.ts';
import type { Flow } from './flow.ts';
import type { StepResult } from './runner.ts';
import type { Variables } from './variables.ts';

export interface FailureContext {
  id: string | undefined;
  flow: Flow;
  variables: Variables;
  steps: StepResult[];
  startedAt: number;
  /** The command line that runs this flow again. */
  reproduce: string;
}

const MARKS = { passed: 'ok  ', failed: 'FAIL', skipped: 'skip' };

export function stepLine({ status, words, ms, place, error }: StepResult): string {
  return `${MARKS[status]} ${words} (${ms}ms)${error ? `\n     ${place}: ${error.message.replaceAll('\n', '\n     ')}` : ''}`;
}

/** One line of Markdown in which nothing is markup. */
function inline(text: string): string {
  return escapeControls(text)
    .replace(/\s+/g, ' ')
    .replace(/[\\`*_[\]<>&~|]/g, '\\$&');
}

/** Masks a file's text, and leaves its structure, styles and pictures whole. */
function maskFile(name: string, content: string, variables: Variables): string {
  if (/\.(har|json)$/.test(name)) {
    // A step's place is a file and a line.
    const masked = (key: string, value: unknown): unknown =>
      typeof value === 'string' && key !== 'place' ? variables.mask(value) : value;
    return JSON.stringify(JSON.parse(content), masked, 2);
  }
  if (name !== 'report.html') return variables.mask(content);
  return content
    .split(/(<style>[^<]*|<meta [^>]*|"data:image\/[^"]*)/)
    .map((piece, at) => (at % 2 === 1 ? piece : variables.mask(piece)))
    .join('');
}

/** Returns the folder. Whatever the page no longer gives is left out. */
export async function gatherEvidence(
  call: LocalCall,
  root: string,
  { id, flow, variables, steps, startedAt, reproduce }: FailureContext,
): Promise<string> {
  const folder = join(root, stampedName(basename(flow.file).replace(/\.ya?ml$/, ''), '').slice(0, -1));
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const saved: string[] = [];
  const save = (name: string, content: Buffer | string | undefined): void => {
    if (content === undefined) return;
    writeAtomically(
      join(folder, name),
      typeof content === 'string'
        ? `${name === 'summary.md' ? content : maskFile(name, content, variables)}\n`
        : content,
      {
        secret: true,
      },
    );
    saved.push(name);
  };
  const ask = async (name: string, input: Record<string, unknown> = {}): Promise<{ text?: string; file?: Buffer }> => {
    const { caller, written } = collectingCaller();
    const outcome = await call.dispatcher
      .runNamed(name, id, { timeout: '15s', ...input }, { caller, format: 'text' })
      .catch(debugError);
    return { text: outcome?.text && escapeControls(outcome.text), file: outcome && written() };
  };
  const since = (): { since: number } => ({ since: Date.now() - startedAt });
  save('screenshot.png', (await ask('screenshot', { out: '-' })).file);
  save('report.html', (await ask('report', { out: '-', ...since() })).file?.toString());
  save('console.txt', (await ask('logs', { limit: 0, ...since() })).text ?? '');
  save('network.har', (await ask('net export', { out: '-', ...since() })).file?.toString());
  save('dom.html', (await ask('html', { full: true })).text);
  save('snapshot.txt', (await ask('snapshot')).text);
  save('steps.json', JSON.stringify(steps, null, 2));
  save('reproduce.sh', `#!/bin/sh\n${reproduce}`);
  const section = (title: string, text: string | undefined): string | undefined =>
    text && `\n## ${title}\n\n${fenced('text', escapeControls(variables.mask(text)))}`;
  const failed = steps.at(-1) as StepResult;
  const summary = lines(
    `# Flow failed: ${inline(flow.name)}\n\nStep ${steps.length}, at ${inline(failed.place)}. Text in the blocks below comes from the page.`,
    section('Failure', lines(failed.words, failed.error?.message, `page: ${(await ask('url')).text ?? 'unknown'}`)),
    section('Failed requests', (await ask('net', { failedOnly: true, limit: 10, ...since() })).text),
    section('Console errors', (await ask('logs', { levels: 'error', limit: 10, ...since() })).text),
    section('Last steps', steps.slice(-15).map(stepLine).join('\n')),
    section('Reproduce', reproduce),
    `\nBeside this file: ${saved.join(', ')}.`,
  );
  save('summary.md', summary);
  return folder;
}
