/** Makes one script of a file and its imports. Every file is read by the caller, so its own limits hold. */

import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { type Identifier, parse } from 'acorn';
import type { Call } from '../../shared/command/call.ts';
import { debugError } from '../../shared/protocol/debug-log.ts';
import { badInput } from '../../shared/protocol/errors.ts';
import { indent } from '../../shared/text/layout.ts';
import { decodeText } from '../../shared/text/text-file.ts';
import type { BundleTask, WorkerMessage } from './bundle-worker.ts';

/** A function keeps the module's names out of the page. Its value is the default export, or the last expression. */
function asScript(module: string): string {
  const { body } = parse(module, { ecmaVersion: 'latest', sourceType: 'module' });
  const exported = body.find((node) => node.type === 'ExportNamedDeclaration');
  const main = exported?.specifiers.find((it) => (it.exported as Identifier).name === 'default')?.local;
  const last = body.findLast((node) => node !== exported);
  let code = module.slice(0, exported?.start);
  if (main?.type === 'Identifier')
    code += `return typeof ${main.name}==='function'?${main.name}({args:typeof args==='object'?args:{}}):${main.name}`;
  else if (last?.type === 'ExpressionStatement') code = `${code.slice(0, last.start)}return ${code.slice(last.start)}`;
  return `(async()=>{'use strict';${code}\n})()`;
}

export async function bundle(call: Call, file: string, source: string): Promise<string> {
  // The files of an HTTP request have names, but no place.
  const entry = (file !== '-' && (await call.caller.locate(file).catch(debugError))) || file;
  const worker = new Worker(join(__dirname, 'bundle-worker.cjs'), {
    workerData: { entry, source } satisfies BundleTask,
    stdout: true,
  });
  const answer = async (path: string): Promise<void> => {
    const bytes = path === '-' ? undefined : await call.caller.readFile(path).catch(debugError);
    worker.postMessage({ path, text: bytes && decodeText(bytes, path) });
  };
  call.progress('bundling…');
  const bundled = new Promise<string>((resolve, reject) => {
    worker.once('error', reject).on('message', (message: WorkerMessage) => {
      if ('read' in message) answer(message.read).catch(reject);
      else if ('code' in message) resolve(message.code);
      else
        reject(
          badInput(
            `${file} cannot be bundled:\n${indent(message.problems.slice(0, 5).join('\n'))}`,
            'correct it, or run the file as it is with --no-bundle',
          ),
        );
    });
  });
  return asScript(await call.race(bundled).finally(() => void worker.terminate()));
}
