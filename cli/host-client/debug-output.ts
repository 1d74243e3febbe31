/** Loaded only when `TABWIRE_DEBUG` is set. */

import { writeSync } from 'node:fs';
import { stackTraceOf } from '../../native-host/shared/home/stack-trace.ts';
import { onDebugLine } from '../../native-host/shared/protocol/debug-log.ts';
import { escapeControls } from '../../native-host/shared/text/layout.ts';
import { maskText } from '../../native-host/shared/text/masking/masking.ts';

/** Prints a line to stderr, with the time since this process started. */
export function printDebug(line: string): void {
  try {
    writeSync(2, `debug ${performance.now().toFixed(0).padStart(5)}ms ${escapeControls(line)}\n`);
  } catch (error) {
    // The debug log must not fail a command whose stderr is closed or full.
    if (!/^(EPIPE|EAGAIN|EBADF)$/.test((error as NodeJS.ErrnoException).code ?? '')) throw error;
  }
}

export function printStack(error: unknown): void {
  printDebug(stackTraceOf(error));
}

onDebugLine((line) => printDebug(maskText(line)));
