/** What `eval` and `wait` can do to a script before it runs: set-up code, arguments from a file, and bundling. */

import type { Call } from '../shared/command/call.ts';
import type { InputOf } from '../shared/command/command.ts';
import { flag, inFile } from '../shared/command/fields.ts';
import { parseJson } from '../shared/command/json-file.ts';
import { badInput } from '../shared/protocol/errors.ts';
import { readScript, type scriptFields } from './script-input.ts';
import { isScript } from './user-script.ts';

export const setupFields = {
  args: inFile('Read --arg values from a JSON object; --arg wins').optional(),
  inject: inFile('Run this file before the script, each time').optional(),
  bundle: flag('Bundle --file with its imports: the default for modules and TypeScript, unless --no-bundle'),
};

export interface LoadedScript {
  source: string;
  args?: Record<string, string>;
  setup?: string;
}

async function readArgs(call: Call, path: string): Promise<Record<string, string>> {
  const hint = 'write an object such as {"level": 3, "mode": "fast"}';
  const content = parseJson(await call.readText(path), path, 'bad_input', hint);
  if (typeof content !== 'object' || content === null || Array.isArray(content))
    throw badInput(`${path} is not a JSON object`, hint);
  return Object.fromEntries(
    Object.entries(content).map(([key, value]) => {
      if (typeof value === 'object' && value !== null)
        throw badInput(`${JSON.stringify(key)} in ${path} is a list or an object, and arguments are strings`, hint);
      return [key, String(value)];
    }),
  );
}

const needsBundling = (file: string, source: string): boolean =>
  (/\.([cm]?ts|[jt]sx)$/.test(file) || /(^|[;}]|\*\/)[ \t]*(import|export)\s*[\w${*'"]/m.test(source)) &&
  !isScript(source);

export async function loadScript(
  call: Call,
  input: InputOf<ReturnType<typeof scriptFields> & typeof setupFields>,
): Promise<LoadedScript> {
  const { js, file, stdin, inject, bundle } = input;
  if (bundle && file === undefined) throw badInput('--bundle needs --file', 'put the script in a file');
  if ([stdin ? '-' : js, file, inject, input.args].filter((path) => path === '-').length > 1)
    throw badInput('stdin can be read only once', 'name a file for the others');
  const args = input.args === undefined ? input.arg : { ...(await readArgs(call, input.args)), ...input.arg };
  const setup = inject === undefined ? undefined : await call.readText(inject);
  const source = await readScript(call, input);
  if (file === undefined || !(bundle ?? needsBundling(file, source))) return { source, args, setup };
  // As with reading a file, the time is not the page's.
  const bundled = await call.untimed((await import('./bundler/bundle.ts')).bundle(call, file, source));
  return { source: bundled, args, setup };
}
