import type { Readable, Writable } from 'node:stream';
import { debugError } from '../protocol/debug-log.ts';
import { Emitter } from '../protocol/emitter.ts';
import { TabwireError } from '../protocol/errors.ts';
import { LIMITS } from '../protocol/limits.ts';
import { PendingCalls } from '../protocol/pending-calls.ts';
import type { CdpRequest } from '../protocol/relay.ts';
import { LineSplitter } from '../text/lines.ts';
import { tryJson } from '../text/try-json.ts';
import type { Method, Params, Result } from './types.ts';

/** A direct CDP connection to a whole browser, over any transport that carries messages. */
export class CdpClient {
  readonly events = new Emitter<{ event: [event: CdpRequest]; closed: [] }>();
  closed = false;
  private readonly pending = new PendingCalls();

  constructor(private readonly transport: { send(message: string): void; close(): void }) {}

  /** The pipe of `--remote-debugging-pipe`, whose messages end with a zero byte. */
  static overPipe(input: Readable, output: Writable): CdpClient {
    const client = new CdpClient({ send: (message) => output.write(`${message}\0`), close: () => output.end() });
    const messages = new LineSplitter(
      LIMITS.messageChars,
      (message) => client.receive(message),
      () => debugError('a line was too long'),
      '\0',
    );
    input.setEncoding('utf8').on('data', (text: string) => messages.push(text));
    input.on('error', debugError).on('close', () => client.close());
    output.on('error', debugError);
    return client;
  }

  send<M extends Method>(method: M, params?: Params<M>, sessionId?: string, signal?: AbortSignal): Promise<Result<M>> {
    if (this.closed) return Promise.reject(connectionClosed());
    return this.pending.start((id) => this.transport.send(JSON.stringify({ id, method, params, sessionId })), signal);
  }

  receive(text: string): void {
    const message = tryJson<{ id?: number; result?: unknown; error?: { message: string; data?: string } } & CdpRequest>(
      text,
    );
    if (!message) return;
    const { id, result, error } = message;
    if (id === undefined) this.events.emit('event', message);
    else if (!error) this.pending.take(id)?.resolve(result);
    else
      this.pending
        .take(id)
        ?.reject(new TabwireError('cdp_error', [error.message, error.data].filter(Boolean).join(': '), 'try again'));
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.transport.close();
    this.pending.rejectAll(connectionClosed());
    this.events.emit('closed');
  }
}

function connectionClosed(): TabwireError {
  return new TabwireError('detached', 'the connection to the browser has closed', 'check that the browser is running');
}
