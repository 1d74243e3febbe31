import { describeCdpCall } from '../shared/cdp/describe-call.ts';
import { messageOf } from '../shared/protocol/errors.ts';
import type { CdpRequest } from '../shared/protocol/relay.ts';
import type { TabConnection } from '../transports/transport.ts';

/** Passes a tab's CDP calls on, and reports each with its time while a command runs with `TABWIRE_DEBUG`. */
export class CdpTrace {
  private readonly listeners = new Set<(line: string) => void>();

  constructor(private readonly connection: Pick<TabConnection<unknown>, 'send'>) {}

  /** Returns the function that stops the listening. */
  listen(listener: (line: string) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  send(request: CdpRequest, signal?: AbortSignal): Promise<unknown> {
    if (this.listeners.size === 0) return this.connection.send(request, signal);
    const began = performance.now();
    const report = (text: string): void => {
      for (const listener of this.listeners) listener(text);
    };
    const answered = (outcome: string): void =>
      report(`◀ ${request.method} ${(performance.now() - began).toFixed(1)}ms${outcome}`);
    // Reported as it goes out too, since the call that matters most is the one that is never answered.
    report(`▶ ${describeCdpCall(request)}`);
    const sent = this.connection.send(request, signal);
    sent.then(
      () => answered(''),
      (error) => answered(` failed: ${messageOf(error)}`),
    );
    return sent;
  }
}
