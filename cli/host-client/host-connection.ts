import type { Socket } from 'node:net';
import type { HostEntry } from '../../native-host/shared/home/registry.ts';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { codeOf, fromWireError, TabwireError, toWireError } from '../../native-host/shared/protocol/errors.ts';
import { LIMITS } from '../../native-host/shared/protocol/limits.ts';
import {
  type Ask,
  type Caller,
  type ClientMessage,
  type HostMessage,
  type Outcome,
  type Request,
  SOCKET_PROTOCOL,
} from '../../native-host/shared/protocol/socket.ts';
import { LONGEST_TIMER_MS } from '../../native-host/shared/text/duration.ts';
import { LineSplitter } from '../../native-host/shared/text/lines.ts';
import { tryJson } from '../../native-host/shared/text/try-json.ts';
import { BarePipe } from './bare-pipe.ts';

/** The host keeps each call's deadline. This much later, the host itself counts as stuck. */
const HOST_GRACE_MS = 3000;

export interface SendOptions {
  caller: Caller;
  timeoutMs: number;
  signal?: AbortSignal;
  onDebug?(line: string): void;
}

interface Pending extends SendOptions {
  resolve(outcome: Outcome): void;
  reject(error: unknown): void;
  timer?: NodeJS.Timeout;
}

export type CallRequest = Pick<Request, 'command' | 'watcher' | 'input' | 'format'>;

/** A client's socket to one host, shared by all of its calls. */
export class HostConnection {
  closed = false;
  private readonly pending = new Map<number, Pending>();
  private lastId = 0;
  private slowItems = 0;

  constructor(
    private readonly socket: Socket | BarePipe,
    readonly entry: HostEntry,
  ) {
    const lose = (): void => this.fail(hostLost());
    const lines = new LineSplitter(2 * LIMITS.messageChars, (line) => this.receive(line), lose);
    const events: NodeJS.EventEmitter = socket instanceof BarePipe ? socket : socket.setEncoding('utf8');
    events.on('data', (text: string) => lines.push(text));
    events.on('error', debugError).on('close', lose);
    socket.unref();
  }

  /** Returns undefined if the host is dead. */
  static async open(entry: HostEntry, mayBeBare = false): Promise<HostConnection | undefined> {
    const pipe = mayBeBare && (await BarePipe.connect(entry.socket));
    if (pipe) return new HostConnection(pipe, entry);
    const { connect } = require('node:net') as typeof import('node:net');
    return new Promise((resolve, reject) => {
      const socket = connect(entry.socket, () => resolve(new HostConnection(socket, entry)));
      socket.once('error', (error) => {
        const code = codeOf(error);
        // A reset comes from a host that died with this connection in its queue.
        if (code === 'ENOENT' || code === 'ECONNREFUSED' || code === 'ECONNRESET') resolve(undefined);
        else reject(cannotConnect(entry, code));
      });
    });
  }

  call(request: CallRequest, sending: SendOptions): Promise<Outcome> {
    if (this.closed) return Promise.reject(hostLost());
    const id = ++this.lastId;
    const cancel = (): void => {
      this.send({ id, cancel: true });
      this.settle(id)?.reject(sending.signal?.reason);
    };
    sending.signal?.addEventListener('abort', cancel);
    return new Promise<Outcome>((resolve, reject) => {
      sending.signal?.throwIfAborted();
      this.pending.set(id, { ...sending, resolve, reject });
      this.socket.ref();
      this.send({ id, protocol: SOCKET_PROTOCOL, token: this.entry.token, debug: sending.onDebug && true, ...request });
      this.expect(id, sending.timeoutMs);
    }).finally(() => sending.signal?.removeEventListener('abort', cancel));
  }

  close(): void {
    this.fail(new TabwireError('cancelled', 'the connection was closed', 'connect again'));
  }

  private send(message: ClientMessage): void {
    if (!this.closed) this.socket.write(`${JSON.stringify(message)}\n`);
  }

  private expect(id: number, withinMs: number | null): void {
    const pending = this.pending.get(id);
    clearTimeout(pending?.timer);
    if (!pending || withinMs === null) return;
    const giveUp = (): void => {
      // A large answer may be on its way, or this side may not be reading.
      if (this.socket.bytesRead > bytesRead || this.slowItems > 0) {
        this.expect(id, 0);
        return;
      }
      this.send({ id, cancel: true });
      const message = `the native host (process ${this.entry.pid}) does not answer`;
      this.settle(id)?.reject(
        new TabwireError('host_stuck', message, 'end that process; the extension starts another'),
      );
    };
    const { bytesRead } = this.socket;
    pending.timer = setTimeout(giveUp, Math.min(withinMs + HOST_GRACE_MS, LONGEST_TIMER_MS));
  }

  private settle(id: number): Pending | undefined {
    const pending = this.pending.get(id);
    this.pending.delete(id);
    clearTimeout(pending?.timer);
    if (this.pending.size === 0) this.socket.unref();
    return pending;
  }

  private fail(error: TabwireError): void {
    this.closed = true;
    this.socket.destroy();
    for (const id of [...this.pending.keys()]) this.settle(id)?.reject(error);
  }

  private receive(line: string): void {
    const message = tryJson<HostMessage>(line);
    if (!message || typeof message !== 'object' || (typeof message.id !== 'number' && !('error' in message))) {
      this.fail(new TabwireError('protocol_error', 'the native host sent a malformed message', 'run `tabwire doctor`'));
      return;
    }
    if ('error' in message) {
      if (message.id === null) this.fail(fromWireError(message.error));
      else this.settle(message.id)?.reject(fromWireError(message.error));
      return;
    }
    const caller = this.pending.get(message.id)?.caller;
    if (!caller) return;
    if ('done' in message) this.settle(message.id)?.resolve(message.done);
    else if ('item' in message) this.holdUntil(caller.item(message.item));
    else if ('notice' in message) caller.notice(message.notice);
    else if ('debug' in message) this.pending.get(message.id)?.onDebug?.(message.debug);
    else if ('deadline' in message) this.expect(message.id, message.deadline);
    else if ('ask' in message) void this.answer(message.id, message.ask, caller, message.request);
  }

  private holdUntil(taken: Promise<void> | void): void {
    // A program's `onItem` may return anything.
    if (!(taken instanceof Promise)) return;
    if (this.slowItems++ === 0) this.socket.pause();
    void taken.catch(debugError).then(() => --this.slowItems === 0 && this.socket.resume());
  }

  private async answer(id: number, answer: number, caller: Caller, ask: Ask): Promise<void> {
    try {
      const value = await carryOut(ask, caller);
      this.send({ id, answer, value });
    } catch (error) {
      this.send({ id, answer, error: toWireError(error) });
    }
  }
}

async function carryOut(ask: Ask, caller: Caller): Promise<unknown> {
  if (ask.op === 'confirm') return caller.confirm(ask.question);
  if (ask.op === 'write') return caller.writeFile(ask.path, Buffer.from(ask.data, 'base64'), ask);
  if (ask.op === 'locate') return caller.locate(ask.path);
  const listed = ask.op === 'list' ? await caller.listFiles?.(ask.path) : undefined;
  const content = listed ?? (await caller.readFile(ask.path, ask.op === 'read' ? ask.part : undefined));
  return Buffer.isBuffer(content) ? content.toString('base64') : content;
}

function hostLost(): TabwireError {
  return new TabwireError(
    'host_lost',
    'the native host stopped while the command ran',
    'if the browser is still open its tabs return in a moment; check whether the command took effect',
  );
}

function cannotConnect({ socket }: HostEntry, code: string | undefined): TabwireError {
  return code === 'EACCES' || code === 'EPERM'
    ? new TabwireError(
        'permission_denied',
        `not allowed to connect to ${socket}`,
        'let your sandbox use that socket, or reach the tab through `tabwire serve`',
      )
    : new TabwireError(
        'host_unreachable',
        `cannot connect to ${socket} (${code})`,
        'try again, or run `tabwire doctor`',
      );
}
