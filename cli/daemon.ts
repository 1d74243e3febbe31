/** The background process of `--detach`. */

import { toWireError } from '../native-host/shared/protocol/errors.ts';
import type { DaemonReport, DaemonRequest } from './browser/detach.ts';
import { CommandDispatcher } from './host-client/command-dispatcher.ts';
import { readInputFile } from './host-client/files.ts';
import { quietCaller } from './host-client/quiet-caller.ts';

function report(message: DaemonReport): Promise<void> {
  return new Promise((resolve) => (process.connected ? process.send?.(message, () => resolve()) : resolve()));
}

process.once('message', async ({ name, input, stdin = '' }: DaemonRequest) => {
  const caller = quietCaller({
    readFile: async (path) => (path === '-' ? Buffer.from(stdin, 'base64') : readInputFile(path)),
    notice: (notice) => void report({ notice }),
    item: ({ data = {} }) => report({ ready: data }),
  });
  await new CommandDispatcher({})
    .runNamed(name, undefined, input, { caller, format: 'json' })
    .catch((error) => report({ error: toWireError(error) }));
  process.exit();
});
