import { tryJson } from '../text/try-json.ts';
import { fromWireError, messageOf, TabwireError, toWireError, type WireError } from './errors.ts';
import { Lanes, type Packet } from './lanes.ts';
import { PendingCalls } from './pending-calls.ts';

// biome-ignore lint/suspicious/noExplicitAny: a constraint that every one-argument method meets
type Api<T> = { [Method in keyof T]: (params: any) => unknown };

/** Implements `T`; each method also learns the lane, which is the id of the tab that the message is about. */
export type Handlers<T extends Api<T>> = {
  [Method in keyof T]: (
    params: Parameters<T[Method]>[0],
    lane: number,
  ) => ReturnType<T[Method]> | Promise<ReturnType<T[Method]>>;
};

interface Message {
  method?: string;
  params?: unknown;
  id?: number;
  result?: unknown;
  error?: WireError;
}

/** One end of the channel between extension and host: typed calls and notifications over lanes. */
export class Peer<Remote extends Api<Remote>, Local extends Api<Local>> {
  private readonly lanes: Lanes;
  private readonly pending = new PendingCalls();
  private batch?: { waitMs: number; timer: ReturnType<typeof setTimeout> };
  private closedBy?: Error;

  constructor(
    post: (packet: Packet) => void,
    private readonly handlers: Handlers<Local>,
    private readonly onProblem: (problem: string) => void,
    /** Runs its argument at the end of this turn of the event loop, so that the turn's calls share a packet. */
    private readonly atEndOfTurn: (flush: () => void) => void = (flush) => flush(),
  ) {
    this.lanes = new Lanes({
      post: (packet) => this.closedBy ?? post(packet),
      onLine: (lane, line) => this.dispatch(lane, line),
      onMalformed: onProblem,
    });
  }

  receive(packet: unknown): void {
    this.lanes.receive(packet);
  }

  call<Method extends keyof Remote & string>(
    lane: number,
    method: Method,
    params: Parameters<Remote[Method]>[0],
    signal?: AbortSignal,
  ): Promise<ReturnType<Remote[Method]>> {
    if (this.closedBy) return Promise.reject(this.closedBy);
    return this.pending.start((id) => this.sendNow(lane, { id, method, params }), signal);
  }

  /**
   * Notifications that follow each other closely travel in one packet. They stay in order with calls and replies.
   * One with `mayWaitMs` waits that long for company, unless something else leaves first.
   */
  notify<Method extends keyof Remote & string>(
    lane: number,
    method: Method,
    params: Parameters<Remote[Method]>[0],
    mayWaitMs = 0,
  ): void {
    this.lanes.write(lane, JSON.stringify({ method, params }));
    if (this.batch && this.batch.waitMs <= mayWaitMs) return;
    clearTimeout(this.batch?.timer);
    this.batch = { waitMs: mayWaitMs, timer: setTimeout(() => this.flush(), mayWaitMs) };
  }

  queuedChars(lane: number): number {
    return this.lanes.queuedChars(lane);
  }

  close(reason: Error): void {
    this.closedBy = reason;
    this.pending.rejectAll(reason);
  }

  private sendNow(lane: number, message: Message): void {
    this.lanes.write(lane, JSON.stringify(message));
    this.atEndOfTurn(() => this.flush());
  }

  private flush(): void {
    clearTimeout(this.batch?.timer);
    this.batch = undefined;
    this.lanes.flush();
  }

  private dispatch(lane: number, line: string): void {
    const message = tryJson<Message | null>(line);
    if (message === undefined) {
      this.onProblem('a message is not valid JSON');
      return;
    }
    if (typeof message?.method === 'string') {
      void this.answer(lane, message.method, message);
    } else if (typeof message?.id !== 'number') {
      this.onProblem('a message is neither a call nor a reply');
    } else if (message.error) {
      this.pending.take(message.id)?.reject(fromWireError(message.error));
    } else {
      this.pending.take(message.id)?.resolve(message.result);
    }
  }

  private async answer(lane: number, method: string, { id, params }: Message): Promise<void> {
    try {
      if (!Object.hasOwn(this.handlers, method)) {
        throw new TabwireError(
          'version_mismatch',
          `the extension and the host differ in version: one does not know "${method}"`,
          'run `tabwire extension setup`, then reload the extension at chrome://extensions',
        );
      }
      const result = this.handlers[method as keyof Local](params, lane);
      if (id !== undefined) this.sendNow(lane, { id, result: await result });
      else if (result) await result;
    } catch (error) {
      if (id === undefined) this.onProblem(`${method} failed: ${messageOf(error)}`);
      else this.sendNow(lane, { id, error: toWireError(error) });
    }
  }
}
