/** `--detach`: a command that runs until it is stopped goes on in a process of its own. */
import { fork } from 'node:child_process';
import { fromWireError, TabwireError, type WireError } from '../../native-host/shared/protocol/errors.ts';
import type { Notice } from '../../native-host/shared/protocol/socket.ts';
import type { LocalCall } from '../commands/local-call.ts';
import { packageFile } from '../package-files.ts';

export interface DaemonRequest {
  name: string;
  input: Record<string, unknown>;
  /** Base64. */
  stdin?: string;
}

export type DaemonReport = { ready: object } | { notice: Notice } | { error: WireError };

/** Returns the first item that the command emits, which says that it is ready. */
export async function runDetached<T>(call: LocalCall): Promise<T> {
  const input = { ...call.invocation.input, detach: undefined };
  const stdin = Object.values(input).includes('-' as never)
    ? (await call.untimed(call.caller.readFile('-'))).toString('base64')
    : undefined;
  const child = fork(packageFile('daemon.cjs'), {
    detached: true,
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    execArgv: [],
    env: { ...process.env, TABWIRE_HOME: call.home },
  });
  child.send({ name: call.command.name, input, stdin } satisfies DaemonRequest);
  const ready = new Promise<T>((resolve, reject) => {
    child.on('message', (report: DaemonReport) => {
      if ('notice' in report) call.caller.notice(report.notice);
      else if ('ready' in report) resolve(report.ready as T);
      else reject(fromWireError(report.error));
    });
    child.on('exit', () =>
      reject(
        new TabwireError('launch_failed', 'the background process ended at once', 'run it without --detach to see why'),
      ),
    );
  });
  try {
    return await call.untimed(ready);
  } catch (error) {
    child.kill();
    throw error;
  } finally {
    if (child.connected) child.disconnect();
    child.unref();
  }
}
