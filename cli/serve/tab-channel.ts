import { nanoid } from 'nanoid';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import type { CdpRequest, SharedTab } from '../../native-host/shared/protocol/relay.ts';
import type { HostConnection } from '../host-client/host-connection.ts';
import { quietCaller } from '../host-client/quiet-caller.ts';

export type Reply = { result?: unknown; error?: { code: number; message: string } };

const ASK_MS = 30_000;

/** One CDP session on a tab: a client in that tab's host. Its children's session ids start with its own. */
export class TabChannel {
  readonly sessionId = nanoid().replace(/[-_]/g, '0');
  /** Resolves with true when the tab is lost, and with false when the channel is closed. */
  readonly closed: Promise<boolean>;
  readonly ready: Promise<unknown>;
  private readonly waiting = new Map<number, (reply: Reply) => void>();
  private readonly controller = new AbortController();
  private lastId = 0;

  constructor(
    private readonly host: HostConnection,
    readonly tab: SharedTab,
    onEvent: (event: CdpRequest) => void,
  ) {
    const item = ({ data }: { data?: object }): void => {
      const message = data as Reply & CdpRequest & { id?: number };
      if (message.id === undefined) onEvent({ ...this.outward(message), sessionId: this.outwardId(message.sessionId) });
      else this.settle(message.id, { result: message.result, error: message.error });
    };
    const joined = new Promise((resolve) => this.waiting.set(0, resolve));
    const input = { watcher: tab.watcher, guest: this.sessionId, target: tab.targetId };
    const stream = host.call(
      { command: 'host guest', input, format: 'json' },
      { caller: quietCaller({ item }), timeoutMs: ASK_MS, signal: this.controller.signal },
    );
    this.ready = Promise.race([joined, stream]);
    this.closed = stream
      .then(() => {}, debugError)
      .then(() => {
        for (const id of this.waiting.keys())
          this.settle(id, { error: { code: -32001, message: 'Session with given id not found.' } });
        return !this.controller.signal.aborted;
      });
  }

  /** `reply` is called, not a promise resolved, so that answers keep their place among the events. */
  send({ method, params, sessionId = this.sessionId }: CdpRequest, reply: (reply: Reply) => void): void {
    const id = ++this.lastId;
    const inner = (outer: string): string | undefined => outer.slice(this.sessionId.length + 1) || undefined;
    const { sessionId: child } = (params ?? {}) as { sessionId?: unknown };
    const request = {
      method,
      sessionId: inner(sessionId),
      params: typeof child === 'string' ? { ...params, sessionId: inner(child) } : params,
    };
    this.waiting.set(id, reply);
    this.host
      .call(
        { command: 'host guest send', input: { guest: this.sessionId, id, request }, format: 'json' },
        { caller: quietCaller(), timeoutMs: ASK_MS },
      )
      .catch((error: Error) => this.settle(id, { error: { code: -32001, message: error.message } }));
  }

  close(): void {
    this.controller.abort();
  }

  private settle(id: number, reply: Reply): void {
    this.waiting.get(id)?.(reply);
    this.waiting.delete(id);
  }

  private outwardId(child: string | undefined): string {
    return child ? `${this.sessionId}.${child}` : this.sessionId;
  }

  private outward({ method, params }: CdpRequest): CdpRequest {
    const { sessionId, targetInfo } = (params ?? {}) as { sessionId?: string; targetInfo?: object };
    if (!method.startsWith('Target.')) return { method, params };
    return {
      method,
      params: {
        ...params,
        sessionId: this.outwardId(sessionId),
        targetInfo: targetInfo && { ...targetInfo, browserContextId: CONTEXT_ID },
      },
    };
  }
}

export const CONTEXT_ID = 'TABWIRE';
