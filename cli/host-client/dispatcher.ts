import type { CommandSpec } from '../../native-host/shared/command/catalogue.ts';
import type { Caller, Format, Outcome } from '../../native-host/shared/protocol/socket.ts';
import type { Hosts } from './hosts.ts';

/** A command with its input, ready to run. */
export interface CommandRequest {
  spec: CommandSpec;
  id?: string;
  input: Record<string, unknown>;
}

export interface CallOptions {
  caller: Caller;
  format: Format;
  signal?: AbortSignal;
  onDebug?(line: string): void;
}

/** Runs commands. It is an interface because local commands, which `CommandDispatcher` loads, run others in turn. */
export interface Dispatcher {
  readonly hosts: Hosts;
  /** One with connections of its own. */
  another(): Dispatcher;
  run(request: CommandRequest, options: CallOptions): Promise<Outcome>;
  runNamed(
    name: string,
    id: string | undefined,
    input: Record<string, unknown>,
    options: CallOptions,
  ): Promise<Outcome>;
  close(): void;
}
