import { TabwireError } from './errors.ts';

export const KiB = 1024;
export const MiB = 1024 * KiB;

/** Every bound on size, nesting and rate. */
export const LIMITS = {
  /** How long a key or a mouse button stays down without further input. */
  heldInputMs: 30_000,
  /** A result, or a file that a command reads. */
  payloadBytes: 256 * MiB,
  /** Files that are given to a page by their paths. */
  uploadBytes: 4096 * MiB,
  uploadFiles: 10_000,
  /** One line on either channel: a full payload in base64, with its envelope. */
  messageChars: 384 * MiB,
  /** A script and its arguments. They cross Chrome's own IPC in one piece. */
  scriptBytes: 64 * MiB,
  /** A flow: its file, its YAML tokens (some 20 to a step) and its nesting. */
  flowBytes: 8 * MiB,
  flowTokens: 500_000,
  flowDepth: 200,
  configBytes: MiB,
  /** Nesting of a config or state file. */
  jsonDepth: 1000,
  /** Nesting of a value that `eval` returns. */
  resultDepth: 200,
  logEntries: 50_000,
  logBufferChars: 32 * MiB,
  logEntryChars: 2 * MiB,
  requests: 10_000,
  requestBufferChars: 32 * MiB,
  /** Response bodies that Chrome keeps for one tab, and the largest single one. */
  bodyBufferBytes: 64 * MiB,
  bodyBytes: 32 * MiB,
  /** Messages kept of one WebSocket or event stream, their total size, and the size of one. */
  streamMessages: 1000,
  streamChars: 2 * MiB,
  streamMessageChars: 64 * KiB,
  /** The source maps that are kept for one tab. */
  sourceMapChars: 64 * MiB,
  recordingBytes: 1024 * MiB,
  /** Console events that the extension holds for one tab while the host is not reading. */
  relayQueueChars: 64 * MiB,
  /** The time that a regular expression may take over one search. */
  patternMs: 2000,
  /** Requests to the person: the text of one, those that wait at once, and those left unanswered within the span. */
  requestChars: 500,
  requestUrlChars: 2000,
  waitingRequests: 5,
  unansweredRequests: { count: 10, withinMs: 30_000 },
  callsPerClient: 256,
  clients: 512,
  /** How long a client may pause in the middle of a message. */
  stalledMessageMs: 10_000,
} as const;

export function formatBytes(bytes: number): string {
  if (bytes < KiB) return `${bytes} B`;
  const [size, unit] = bytes < MiB ? [bytes / KiB, 'KiB'] : [bytes / MiB, 'MiB'];
  return `${Number(size.toFixed(1))} ${unit}`;
}

export function tooLarge(what: string, limit: number, hint: string): TabwireError {
  return new TabwireError('too_large', `${what} is over the limit of ${formatBytes(limit)}`, hint);
}
