import type { Protocol } from 'devtools-protocol';
import type { ProtocolMapping } from 'devtools-protocol/types/protocol-mapping.js';
import type { Method, Params, Result } from '../shared/cdp/types.ts';
import { raceSignal, sharedController } from '../shared/command/call.ts';
import { codeOf, TabwireError } from '../shared/protocol/errors.ts';
import type { TabConnection } from '../transports/transport.ts';

export type CdpEvents = {
  [Name in keyof ProtocolMapping.Events]: [params: ProtocolMapping.Events[Name][0], session: Session];
};

export interface Target {
  /** `page`, `iframe`, or a kind of worker. */
  type: string;
  url: string;
  targetId?: string;
}

/** One CDP session of a tab: that of its page, of a cross-origin frame or of a worker. */
export class Session {
  /** Its script contexts, for a CDP client that comes later than Chrome's announcement of them. */
  readonly contexts = new Map<number, Protocol.Runtime.ExecutionContextDescription>();
  private readonly life = sharedController();

  constructor(
    private readonly connection: Pick<TabConnection<unknown>, 'send'>,
    /** Undefined for the page. */
    readonly id: string | undefined,
    readonly target: Target,
    readonly parent?: Session,
  ) {}

  get hasDocuments(): boolean {
    return this.target.type === 'page' || this.target.type === 'iframe';
  }

  get closed(): boolean {
    return this.life.signal.aborted;
  }

  /** Chrome never answers what was in flight when a session ended, so that is rejected here. */
  send<M extends Method>(method: M, params?: Params<M>, signal?: AbortSignal): Promise<Result<M>> {
    if (this.closed) return Promise.reject(this.life.signal.reason);
    const sent = this.connection.send({ method, params: params as object, sessionId: this.id }, signal);
    return raceSignal(sent as Promise<Result<M>>, this.life.signal);
  }

  close(reason: Error = pageChanged()): void {
    this.life.abort(reason);
  }
}

export function pageChanged(): TabwireError {
  return new TabwireError(
    'page_changed',
    'the page navigated, or the frame went away, while the command ran',
    'run the command again on the new page',
  );
}

const DOCUMENT_GONE =
  /Cannot find (default execution )?context|context was destroyed|navigated or closed|Could not find object with given id|No frame (for|with) given id|Session with given id not found|Not attached to an active page|uniqueContextId not found|Promise was collected|Frame with the given id was not found/;

/** Whether a CDP call failed only because its document was replaced. */
export function isPageChange(error: unknown): boolean {
  const code = codeOf(error);
  return code === 'page_changed' || (code === 'cdp_error' && DOCUMENT_GONE.test((error as Error).message));
}
