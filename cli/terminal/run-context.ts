import type { Dispatcher } from '../host-client/dispatcher.ts';
import type { Terminal } from './terminal.ts';

export interface RunContext {
  dispatcher: Dispatcher;
  terminal: Terminal;
  defaultId?: string;
  signal?: AbortSignal;
}
