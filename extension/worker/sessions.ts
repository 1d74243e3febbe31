/**
 * The sessions and script contexts of one attachment. Chrome offers a tab's debugger more than the tab's own pages:
 * the worlds of content scripts, and after a redirect to an extension's address even that extension's service worker.
 * A command passes only for a session and a context that are known here, so hiding their events gains nothing.
 */

import type { Protocol } from 'devtools-protocol';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import type { CdpRequest } from '../../native-host/shared/protocol/relay.ts';
import { isExtensionUrl } from '../restrictions.ts';
import { sendCommand } from './debugger.ts';

export interface Session {
  /** Undefined for the page. */
  id?: string;
  parent?: Session;
  target?: Protocol.Target.TargetInfo;
  contexts: Map<number, Protocol.Runtime.ExecutionContextDescription>;
}

interface ContextParams {
  contextId?: number;
  executionContextId?: number;
  uniqueContextId?: string;
  objectId?: string;
  promiseObjectId?: string;
  prototypeObjectId?: string;
  callFrameId?: string;
}

/** The isolated world of the extension's own checks. The host never learns its name or its contexts. */
export const PRIVATE_WORLD = crypto.randomUUID();

/** In Chrome's own words, which clients know as the sign of a page that has changed. */
const unknown = (message: string): TabwireError => new TabwireError('cdp_error', message, 'try again');

export class Sessions {
  private readonly byId = new Map<string | undefined, Session>([[undefined, { contexts: new Map() }]]);

  constructor(private readonly tabId: number) {}

  all(): Iterable<Session> {
    return this.byId.values();
  }

  get(sessionId: string | undefined): Session {
    const session = this.byId.get(sessionId);
    if (session) return session;
    throw unknown('Session with given id not found.');
  }

  /** Takes note of an event, and says whether the host may see it. */
  observe({ method, params, sessionId }: CdpRequest): boolean {
    const session = this.byId.get(sessionId);
    if (!session) return false;
    switch (method) {
      case 'Target.attachedToTarget':
        return this.attached(params as Protocol.Target.AttachedToTargetEvent, session);
      case 'Target.detachedFromTarget':
        return this.remove(this.byId.get((params as Protocol.Target.DetachedFromTargetEvent).sessionId));
      case 'Runtime.executionContextCreated': {
        const { context } = params as Protocol.Runtime.ExecutionContextCreatedEvent;
        if (isExtensionUrl(context.origin) || context.name === PRIVATE_WORLD) session.contexts.delete(context.id);
        else session.contexts.set(context.id, context);
        return session.contexts.has(context.id);
      }
      case 'Runtime.executionContextDestroyed':
        return session.contexts.delete((params as Protocol.Runtime.ExecutionContextDestroyedEvent).executionContextId);
      case 'Runtime.executionContextsCleared':
        session.contexts.clear();
    }
    return true;
  }

  /** The context that a command names, by itself or through one of its objects. Throws if that is not known. */
  contextOf({ method, params = {}, sessionId }: CdpRequest): Protocol.Runtime.ExecutionContextDescription | undefined {
    const { contexts } = this.get(sessionId);
    const { contextId, executionContextId, uniqueContextId, ...rest } = params as ContextParams;
    if (method === 'Runtime.disable' || (method === 'Runtime.runScript' && executionContextId !== undefined))
      throw new TabwireError('refused', `${method} would hide where scripts run`, 'use Runtime.evaluate');
    const handles = [rest.objectId, rest.promiseObjectId, rest.prototypeObjectId, rest.callFrameId];
    const ids = [
      contextId,
      executionContextId,
      uniqueContextId && ([...contexts.values()].find(({ uniqueId }) => uniqueId === uniqueContextId)?.id ?? -1),
      // V8 writes the id of an object or a call frame as isolate.context.number.
      ...handles.map((handle) => (handle === undefined ? undefined : Number(String(handle).split('.')[1]))),
    ];
    const named = ids.filter((id) => id !== undefined).map((id) => contexts.get(id as number));
    if (named.includes(undefined)) throw unknown('Cannot find context with specified id');
    return named[0];
  }

  private attached({ sessionId, targetInfo }: Protocol.Target.AttachedToTargetEvent, parent: Session): boolean {
    if (!isExtensionUrl(targetInfo.url)) {
      this.byId.set(sessionId, { id: sessionId, parent, target: targetInfo, contexts: new Map() });
      return true;
    }
    // Detaching also lets it run, if Chrome holds it at its start. It may be gone already.
    sendCommand({ tabId: this.tabId, sessionId: parent.id }, 'Target.detachFromTarget', { sessionId }).catch(
      debugError,
    );
    return false;
  }

  private remove(session: Session | undefined): boolean {
    if (!session?.id) return false;
    for (const child of this.byId.values()) if (child.parent === session) this.remove(child);
    return this.byId.delete(session.id);
  }
}

/**
 * Chrome holds a command during a navigation and hands it to the next document, where the same number may stand for a
 * content script's world. A unique id cannot change its meaning.
 */
export function withUniqueContext(
  method: string,
  params: object,
  context: Protocol.Runtime.ExecutionContextDescription | undefined,
): object {
  const { contextId, executionContextId, ...rest } = params as ContextParams;
  const runsScript = method === 'Runtime.evaluate' || method === 'Runtime.callFunctionOn';
  return runsScript && context && (contextId ?? executionContextId) !== undefined
    ? { ...rest, uniqueContextId: context.uniqueId }
    : params;
}
