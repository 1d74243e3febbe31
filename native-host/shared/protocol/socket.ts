/** What a client and a host say to each other: one JSON object a line, matched by `id`. */

import type { Consent } from './consent.ts';
import type { WireError } from './errors.ts';
import type { CaptureMode } from './relay.ts';

export const SOCKET_PROTOCOL = 1;

export type Format = 'json' | 'text' | 'both';

export interface Request {
  id: number;
  protocol: number;
  token?: string;
  command: string;
  watcher?: string;
  input: Record<string, unknown>;
  format: Format;
  /** Asks for `debug` messages. */
  debug?: boolean;
}

export interface WriteOptions {
  /** Create the file with mode 0600. */
  secret?: boolean;
  /** It holds a login, so the client warns if git would track it. */
  credential?: boolean;
  /** More parts follow. The file appears under its name only with the last one. */
  partial?: boolean;
  /** Add to a file that this call has written, so that what is there outlasts a Ctrl-C. */
  append?: boolean;
}

export interface FilePart {
  start: number;
  length: number;
}

/** A file, or the files in a folder, that the caller may read. Paths are absolute. */
export interface FileListing {
  folder?: string;
  files: { path: string; size: number; modified?: number }[];
}

/** Something that only the client can do. File contents travel as base64. */
export type Ask =
  | { op: 'read'; path: string; part?: FilePart }
  // A client of a release without `list` answers it as it does `read`.
  | { op: 'locate' | 'list'; path: string }
  | ({ op: 'write'; path: string; data: string } & WriteOptions)
  | { op: 'confirm'; question: string };

export type ClientMessage =
  Request | { id: number; cancel: true } | { id: number; answer: number; value?: unknown; error?: WireError };

export interface Output {
  data?: object;
  text?: string;
}

export interface Outcome extends Output {
  /** Set when the command ran and its check came out false. */
  failedCheck?: WireError;
  /** From a command that has run others, and has printed their failures itself. */
  exitCode?: number;
}

export interface Notice {
  level: 'warning' | 'note' | 'progress';
  text: string;
}

export type HostMessage =
  | { id: number; done: Outcome }
  | { id: number | null; error: WireError }
  | { id: number; item: Output }
  | { id: number; notice: Notice }
  | { id: number; debug: string }
  /** The call now ends within this many ms; null for a stream that runs until it is cancelled. */
  | { id: number; deadline: number | null }
  | { id: number; ask: number; request: Ask };

/** The side of a call that has the files, the terminal and the person. */
export interface Caller {
  /** `-` is stdin. A part is asked for only of a file that `listFiles` has named. */
  readFile(path: string, part?: FilePart): Promise<Buffer>;
  /** Gives the content itself where it cannot be read in parts, as that of a pipe. */
  listFiles?(path: string): Promise<FileListing | Buffer>;
  /** `-` is stdout. Returns the absolute path. */
  writeFile(path: string, data: Buffer | string, options?: WriteOptions): Promise<string>;
  /** Removes the files that failed calls have left half written. */
  discard?(): void;
  /** The absolute form of a path that will be used after the call. */
  locate(path: string): Promise<string>;
  /** False where there is nobody to ask. */
  confirm(question: string): Promise<boolean>;
  notice(notice: Notice): void;
  /** One item of a stream. Resolves when the caller can take more. */
  item(output: Output): Promise<void> | void;
}

export interface WatcherSummary extends Consent {
  id: string;
  title: string;
  url: string;
  source: 'extension' | 'cdp';
  state: 'attached' | 'interrupted' | 'suspended' | 'crashed';
  /** The id of the tab that opened this one. */
  opener?: string;
  /** Set if the terminal opened the tab. */
  opened?: boolean;
  /** The name that the person has given the browser profile. */
  profile?: string;
  /** Why the state is not `attached`. */
  cause?: string;
  /** Mocks, emulation and whatever else changes how the page behaves. */
  alterations?: string[];
  /** The mode in force. An older host does not say. */
  capture?: CaptureMode;
  browser: string;
  pid: number;
}
