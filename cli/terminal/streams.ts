/** The standard streams, by descriptor: that starts faster than `process.stdout`, and nothing is lost at exit. */

import { fstatSync, readSync, writeSync } from 'node:fs';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { codeOf } from '../../native-host/shared/protocol/errors.ts';

export const STDOUT = 1;
export const STDERR = 2;

const terminals: boolean[] = [];

export function isTerminal(descriptor: number): boolean {
  try {
    terminals[descriptor] ??= fstatSync(descriptor).isCharacterDevice() && require('node:tty').isatty(descriptor);
  } catch (error) {
    debugError(error);
    terminals[descriptor] = false;
  }
  return terminals[descriptor] as boolean;
}

/** Blocks while it waits, so it is for a process that has nothing else to do meanwhile. */
export async function* stdinChunks(): AsyncGenerator<Buffer> {
  while (process.platform !== 'win32') {
    const chunk = Buffer.allocUnsafe(64 * 1024);
    let length: number;
    try {
      length = readSync(0, chunk);
    } catch (error) {
      // Such as a descriptor that is set not to block, which only Node's stream can wait for.
      debugError(error);
      break;
    }
    if (length === 0) return;
    // Two turns, so that one of them hears of a host that has gone during the wait.
    await new Promise((resolve) => setImmediate(setImmediate, resolve));
    yield chunk.subarray(0, length);
  }
  yield* process.stdin;
}

/** False when the reader has gone. */
export function write(descriptor: number, data: string | Buffer): boolean {
  // A Windows console reads raw bytes in its own code page. Node's stream writes UTF-16 there, and does so at once.
  if (process.platform === 'win32' && isTerminal(descriptor)) {
    (descriptor === STDOUT ? process.stdout : process.stderr).write(data);
    return true;
  }
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  for (let at = 0; at < bytes.length; ) {
    try {
      at += writeSync(descriptor, bytes, at);
    } catch (error) {
      if (['EPIPE', 'EOF', 'ECONNRESET'].includes(codeOf(error) ?? '')) return false;
      if (codeOf(error) !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
  return true;
}

const COLOURS = { red: 31, green: 32, yellow: 33, dim: 2, bold: 1 } as const;

export function paint(descriptor: number, colour: keyof typeof COLOURS, text: string): string {
  const plain = process.env.NO_COLOR || process.env.TERM === 'dumb' || !isTerminal(descriptor);
  return plain ? text : `\x1b[${COLOURS[colour]}m${text}\x1b[0m`;
}
