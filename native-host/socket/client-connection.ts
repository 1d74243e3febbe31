import { timingSafeEqual } from 'node:crypto';
import type { Socket } from 'node:net';
import { StringDecoder } from 'node:string_decoder';
import type { Invocation } from '../shared/command/call.ts';
import type { HostLog } from '../shared/home/host-log.ts';
import { stackTraceOf } from '../shared/home/stack-trace.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import type { ErrorCode } from '../shared/protocol/error-codes.ts';
import { TabwireError, toWireError } from '../shared/protocol/errors.ts';
import { formatBytes, LIMITS, MiB } from '../shared/protocol/limits.ts';
import type { HostMessage, Outcome, Request } from '../shared/protocol/socket.ts';
import { LineSplitter } from '../shared/text/lines.ts';
import { parseClientMessage } from './client-message.ts';
import { RemoteCaller } from './remote-caller.ts';

const CANCELLED = new TabwireError('cancelled', 'the call was cancelled', 'run the command again');

/** Whatever runs the requests that arrive: a host, or `serve` on its behalf. */
export interface CommandRunner {
  readonly log: Pick<HostLog, 'write'>;
  run(request: Pick<Request, 'command' | 'watcher'>, invocation: Omit<Invocation, 'command'>): Promise<Outcome>;
}

/** One client's connection, and the calls that it has in flight. */
export class ClientConnection {
  private readonly calls = new Map<number, { controller: AbortController; caller: RemoteCaller }>();
  private readonly lines: LineSplitter;
  private drained?: Promise<void>;
  private stallTimer?: NodeJS.Timeout;

  constructor(
    private readonly socket: Socket,
    private readonly host: CommandRunner,
    private readonly token: string | undefined,
    onLargeMessage: () => void,
  ) {
    this.lines = new LineSplitter(
      LIMITS.messageChars,
      (line) => this.receive(line),
      () => this.refuse('too_large', `a message is over the limit of ${formatBytes(LIMITS.payloadBytes)}`, 'send less'),
    );
    // Not setEncoding, which a socket of an HTTP server refuses.
    const decoder = new StringDecoder();
    socket.on('error', debugError).on('data', (bytes: Buffer) => {
      this.lines.push(decoder.write(bytes));
      this.expectProgress();
      if (this.held > MiB) onLargeMessage();
    });
    socket.on('close', () => {
      clearTimeout(this.stallTimer);
      for (const { controller } of this.calls.values()) controller.abort(CANCELLED);
    });
  }

  get held(): number {
    return this.lines.held;
  }

  get idle(): boolean {
    return this.calls.size === 0;
  }

  refuse(code: ErrorCode, message: string, hint: string): void {
    void this.send({ id: null, error: { code, message, hint } });
    this.close();
  }

  close(): void {
    this.socket.removeAllListeners('data').destroySoon();
    setTimeout(() => this.socket.destroy(), 1000).unref();
  }

  /** Resolves when the client has caught up. Until then nothing more is read from it, so its answers cannot pile up. */
  private send(message: HostMessage): Promise<void> | undefined {
    const { socket } = this;
    if (!socket.writable || socket.write(`${JSON.stringify(message)}\n`)) return undefined;
    socket.pause();
    this.drained ??= new Promise((resolve) => {
      const resume = (): void => {
        socket.off('drain', resume).off('close', resume).resume();
        this.drained = undefined;
        resolve();
      };
      socket.on('drain', resume).on('close', resume);
    });
    if (socket.writableLength > 2 * LIMITS.messageChars) socket.destroy();
    return this.drained;
  }

  private expectProgress(): void {
    clearTimeout(this.stallTimer);
    if (this.held === 0) return;
    this.stallTimer = setTimeout(() => {
      if (this.drained) this.expectProgress();
      else this.refuse('bad_request', 'a message was left unfinished', 'end each message with a line feed');
    }, LIMITS.stalledMessageMs);
  }

  private receive(line: string): void {
    const message = parseClientMessage(line);
    if ('malformed' in message) void this.send({ id: message.id, error: message.malformed });
    else if ('cancel' in message) this.calls.get(message.id)?.controller.abort(CANCELLED);
    else if ('answer' in message) this.calls.get(message.id)?.caller.answered(message);
    else if (!this.hasToken(message)) this.refuse('unauthorized', 'the token is missing or wrong', 'use the CLI');
    else void this.serve(message);
  }

  private hasToken(request: Request): boolean {
    if (this.token === undefined) return true;
    const [given, expected] = [Buffer.from(request.token ?? ''), Buffer.from(this.token)];
    return given.length === expected.length && timingSafeEqual(given, expected);
  }

  private async serve(request: Request): Promise<void> {
    const { id, input, format } = request;
    if (this.calls.has(id) || this.calls.size >= LIMITS.callsPerClient) {
      const message = `a connection takes ${LIMITS.callsPerClient} calls at once, each with its own id`;
      return this.send({ id, error: { code: 'too_many', message, hint: 'wait for earlier calls to finish' } });
    }
    const controller = new AbortController();
    const caller = new RemoteCaller(id, (message) => this.send(message));
    const onDeadline = (deadline: number | null): void => void this.send({ id, deadline });
    const onDebug = request.debug ? (debug: string): void => void this.send({ id, debug }) : undefined;
    this.calls.set(id, { controller, caller });
    try {
      const done = await this.host.run(request, {
        input,
        format,
        caller,
        signal: controller.signal,
        onDeadline,
        onDebug,
      });
      void this.send({ id, done });
    } catch (error) {
      if (!(error instanceof TabwireError)) this.host.log.write(`${request.command} failed: ${stackTraceOf(error)}`);
      void this.send({ id, error: toWireError(error) });
    } finally {
      this.calls.delete(id);
    }
  }
}
