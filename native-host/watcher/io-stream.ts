import { debugError } from '../shared/protocol/debug-log.ts';
import { MiB } from '../shared/protocol/limits.ts';
import type { Session } from './session.ts';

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
