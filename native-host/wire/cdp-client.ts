import type { Readable, Writable } from 'node:stream';
import type { Method, Params, Result } from './cdp-types.ts';
import { Emitter } from './emitter.ts';
import { ignore, TabwireError } from './errors.ts';
import { LIMITS } from './limits.ts';
import { LineSplitter } from './lines.ts';
import type { CdpRequest } from './relay.ts';

interface Pending {
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/** A direct CDP connection to a whole browser, over any transport that carries messages. */
export class CdpClient {
  readonly events = new Emitter<{ event: [event: CdpRequest]; closed: [] }>();
  closed = false;
  private readonly pending = new Map<number, Pending>();
  private lastId = 0;

  constructor(private readonly transport: { send(message: string): void; close(): void }) {}

  /** The pipe of `--remote-debugging-pipe`, whose messages end with a zero byte. */
  static overPipe(input: Readable, output: Writable): CdpClient {
    const client = new CdpClient({ send: (message) => output.write(`${message}\0`), close: () => output.end() });
    const messages = new LineSplitter(LIMITS.messageChars, (message) => client.receive(message), ignore, '\0');
    input.setEncoding('utf8').on('data', (text: string) => messages.push(text));
    input.on('error', ignore).on('close', () => client.close());
    output.on('error', ignore);
    return client;
  }

  send<M extends Method>(method: M, params?: Params<M>, sessionId?: string, signal?: AbortSignal): Promise<Result<M>> {
    if (this.closed) return Promise.reject(connectionClosed());
    const id = ++this.lastId;
    const abandon = (): void => this.settle(id)?.reject(signal?.reason);
    signal?.addEventListener('abort', abandon);
    return new Promise<Result<M>>((resolve, reject) => {
      this.pending.set(id, { resolve: resolve as Pending['resolve'], reject });
      this.transport.send(JSON.stringify({ id, method, params, sessionId }));
    }).finally(() => signal?.removeEventListener('abort', abandon));
  }

  receive(text: string): void {
    let message: { id?: number; result?: unknown; error?: { message: string; data?: string } } & CdpRequest;
    try {
      message = JSON.parse(text) ?? {};
    } catch {
      return;
    }
    const { id, result, error } = message;
    if (id === undefined) this.events.emit('event', message);
    else if (!error) this.settle(id)?.resolve(result);
    else
      this.settle(id)?.reject(
        new TabwireError('cdp_error', [error.message, error.data].filter(Boolean).join(': '), 'try again'),
      );
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.transport.close();
    for (const id of [...this.pending.keys()]) this.settle(id)?.reject(connectionClosed());
    this.events.emit('closed');
  }

  private settle(id: number): Pending | undefined {
    const pending = this.pending.get(id);
    this.pending.delete(id);
    return pending;
  }
}

function connectionClosed(): TabwireError {
  return new TabwireError('detached', 'the connection to the browser has closed', 'check that the browser is running');
}
