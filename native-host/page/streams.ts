import type { TabCall } from '../call/tab-call.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { formatBytes, MiB } from '../shared/protocol/limits.ts';
import type { Session } from '../watcher/session.ts';

/** Reads one of Chrome's IO streams, and closes it. */
export async function* streamParts(session: Session, handle: string, signal: AbortSignal): AsyncGenerator<Buffer> {
  try {
    for (let eof = false; !eof; ) {
      const part = await session.send('IO.read', { handle, size: 2 * MiB }, signal);
      eof = part.eof;
      yield Buffer.from(part.data, part.base64Encoded ? 'base64' : 'utf8');
    }
  } finally {
    session.send('IO.close', { handle }).catch(debugError);
  }
}

/** The same, of the tab's page. */
export async function* readStream(call: TabCall, handle: string): AsyncGenerator<Buffer> {
  await call.attached();
  yield* streamParts(call.watcher.page as Session, handle, call.signal);
}

/** Has the client write a file of any size, while the host holds one part at a time. */
export async function writeInParts(
  call: TabCall,
  path: string,
  parts: AsyncIterable<Buffer>,
  secret = false,
): Promise<string> {
  let size = 0;
  for await (const part of parts) {
    await call.writeFile(path, part, { partial: true, secret });
    size += part.length;
    call.progress(`writing ${path}: ${formatBytes(size)}`);
    call.restartClock();
  }
  return call.writeFile(path, '', { secret });
}
