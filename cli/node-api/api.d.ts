/** The public types. The build puts the real `Inputs`, `Results` and `Items` in place of those of commands.d.ts. */
import type { ErrorCode } from '../../native-host/shared/protocol/error-codes.ts';
import type { Inputs, Items, Results } from './commands.d.ts';

export type { ErrorCode, Inputs, Items, Results };

/** A later version of the host may send a code that this version does not list. */
type AnyErrorCode = ErrorCode | (string & {});

export interface ConnectOptions {
  /** The default watcher. Otherwise `TABWIRE_ID`, or the only one. */
  id?: string;
  /** In place of `TABWIRE_HOME`. */
  home?: string;
  /** A `tabwire serve` to go through, in place of `TABWIRE_URL` and `TABWIRE_TOKEN`. */
  url?: string;
  token?: string;
}

export interface CallOptions {
  id?: string;
  signal?: AbortSignal;
  onWarning?(text: string): void;
  /** For commands that report as they go, such as `screenshot` with `watch`. */
  onItem?(item: object): void;
}

export interface ErrorFields {
  code: AnyErrorCode;
  message: string;
  hint: string;
}

export declare class TabwireError extends Error {
  readonly code: AnyErrorCode;
  readonly hint: string;
}

/** A check that comes out false is no exception: `ok` is false, and `error` says why. */
export type Answer<Result> = Result & { ok: boolean; error?: ErrorFields };

export type Method<Input, Output> =
  Record<never, never> extends Input
    ? (input?: Input | string, options?: CallOptions) => Output
    : (input: Input | string, options?: CallOptions) => Output;

/** One method for each command, in camel case. A string stands for the command's first argument. */
export type Commands = {
  [Name in Exclude<keyof Results, keyof Items>]: Method<Inputs[Name & keyof Inputs], Promise<Answer<Results[Name]>>>;
} & {
  [Name in keyof Items]: Method<Inputs[Name & keyof Inputs], AsyncIterableIterator<Items[Name]>>;
};

export type Client = Commands & {
  /** Any command, by its name on the command line. */
  call(command: string, input?: object, options?: CallOptions): Promise<Answer<Record<string, unknown>>>;
  /** The same connection, with another default watcher. */
  watcher(id: string): Client;
  close(): void;
};

export declare function connect(options?: ConnectOptions): Promise<Client>;

export interface WatcherOptions {
  id?: string;
  home?: string;
  /** The page to watch: a part of its address, or of its address and title. */
  match?: string | { url?: string; title?: string };
  /** The CDP endpoint (default: 127.0.0.1:9222). */
  chrome?: string | { host?: string; port?: number; url?: string };
  /** With `light`, a listener for `request` still gets every request, and the page pays for that. */
  capture?: 'light' | 'full';
  artifacts?: string;
  ignore?: string[];
  stripPrefix?: string[];
  bufferSize?: number;
  pageIndicator?: boolean;
  inject?: string;
}

export interface WatcherEvents {
  attach: { url: string };
  detach: { cause: string };
  /** A request of the page that has finished. */
  request: { id: number; method: string; url: string; status: number | null };
}

export interface WatcherHandle {
  readonly id: string;
  readonly client: Client;
  on<Name extends keyof WatcherEvents>(name: Name, listener: (event: WatcherEvents[Name]) => void): WatcherHandle;
  off<Name extends keyof WatcherEvents>(name: Name, listener: (event: WatcherEvents[Name]) => void): WatcherHandle;
  close(): Promise<void>;
}

/** Hosts a watcher on a CDP endpoint in this process. The CLI sees it like any other. */
export declare function startWatcher(options?: WatcherOptions): Promise<WatcherHandle>;

/** The part of commander's `Command` that plugins commonly use. Import commander's own type for the rest. */
export interface Program {
  command(nameAndArguments: string): Program;
  description(text: string): Program;
  argument(name: string, description?: string, fallback?: unknown): Program;
  option(flags: string, description?: string, fallback?: string | boolean): Program;
  requiredOption(flags: string, description?: string): Program;
  // biome-ignore lint/suspicious/noExplicitAny: they depend on what was declared
  action(run: (...args: any[]) => unknown): Program;
}

export interface PluginContext {
  apiVersion: 1;
  program: Program;
  client: Client;
}

export interface Plugin {
  apiVersion: 1;
  name: string;
  register(context: PluginContext): void | Promise<void>;
}
