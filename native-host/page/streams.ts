import type { TabCall } from '../call/tab-call.ts';
import { formatBytes } from '../shared/protocol/limits.ts';
import { streamParts } from '../watcher/io-stream.ts';
import type { Session } from '../watcher/session.ts';

/** Reads an IO stream of the tab's page, and closes it. */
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
