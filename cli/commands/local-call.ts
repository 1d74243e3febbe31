import loaders from 'virtual:local-commands';
import { Call, type Invocation } from '../../native-host/shared/command/call.ts';
import type { Command } from '../../native-host/shared/command/command.ts';
import type { Caller, Outcome } from '../../native-host/shared/protocol/socket.ts';
import type { CallOptions, CommandRequest, Dispatcher } from '../host-client/dispatcher.ts';
import type { HostConnection } from '../host-client/host-connection.ts';

const HOST_REQUEST_MS = 2000;

/** A call that runs in the client's own process. */
export class LocalCall extends Call {
  private exitCode?: number;

  constructor(
    invocation: Invocation,
    readonly dispatcher: Dispatcher,
    /** The watcher that was named, for commands that take one. */
    readonly id: string | undefined,
  ) {
    super(invocation);
  }

  exitWith(code: number): void {
    this.exitCode = code;
  }

  override async execute(): Promise<Outcome> {
    return { ...(await super.execute()), exitCode: this.exitCode };
  }

  get home(): string {
    return this.dispatcher.hosts.home;
  }

  /** Runs another command as a part of this one. */
  async invoke<T>(
    name: string,
    id: string | undefined,
    input: Record<string, unknown>,
    caller: Caller = this.caller,
  ): Promise<T> {
    return (await this.dispatcher.runNamed(name, id, input, { caller, format: 'json', signal: this.signal })).data as T;
  }

  /** Makes one of the requests in native-host/commands/host. */
  async askHost<T>(
    host: HostConnection,
    command: string,
    input: object = {},
    timeoutMs = HOST_REQUEST_MS,
    caller = this.caller,
    signal = this.signal,
  ): Promise<T> {
    const request = {
      command,
      input: { ...input, timeout: timeoutMs, showValues: this.showValues },
      format: 'json' as const,
    };
    return (await host.call(request, { caller, timeoutMs, signal })).data as T;
  }

  /** Resolves on Ctrl-C or a request to end, so that the command can tidy up. */
  interrupted(): Promise<void> {
    return new Promise((resolve) => {
      for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
        process.once(signal, resolve);
        this.defer(() => process.off(signal, resolve));
      }
    });
  }
}

export async function runLocal(
  dispatcher: Dispatcher,
  { spec, id, input }: CommandRequest,
  options: CallOptions,
): Promise<Outcome> {
  const command = (await loaders.get(spec.name)?.()) as Command;
  const signal = options.signal ?? new AbortController().signal;
  return new LocalCall({ ...options, command, input, signal }, dispatcher, id).execute();
}
