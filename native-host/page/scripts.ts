/** Runs bundled TypeScript in a frame's isolated world, where the page can neither see it nor disturb it. */

import type { Protocol } from 'devtools-protocol';
import type { TabCall } from '../call/tab-call.ts';
import { withoutStack } from '../shared/cdp/console-format.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { fromWireError, TabwireError } from '../shared/protocol/errors.ts';
import type { Frame } from '../watcher/frame.ts';
import { WORLD_NAME } from '../watcher/frames.ts';

/** A reference to an object in the page. As an argument it stands for that object. */
export class Handle {
  constructor(readonly objectId: string) {}
}

/** The host has no DOM types, so an injected function's parameter for a node has the type `any` here. */
type IsNode<Value> = 0 extends 1 & Value ? true : false;
type RemoteArguments<Args> = { [At in keyof Args]: IsNode<Args[At]> extends true ? Handle : Args[At] };
type Remote<Api> = {
  [Name in keyof Api]: Api[Name] extends (...args: infer Args) => infer Value
    ? (...args: RemoteArguments<Args> & unknown[]) => Promise<Awaited<Value>>
    : never;
};

/** JSON text crosses CDP several times faster than a structured value. */
const CALL_FOR_VALUE = `async function (name, ...args) {
  try { return JSON.stringify({ value: await this[name](...args) }); }
  catch (e) { if (e?.hint) return JSON.stringify({ error: { code: e.code, message: e.message, hint: e.hint } }); throw e; }
}`;
const CALL_FOR_OBJECT = 'function (name, ...args) { return this[name](...args); }';

let lastGroup = 0;
const groups = new WeakMap<TabCall, { name: string; sessions: Set<unknown> }>();

/** The object group whose handles are released when the call ends. */
export function objectGroup(call: TabCall, { session }: Frame): string {
  const group = groups.get(call) ?? { name: `tabwire-${++lastGroup}`, sessions: new Set() };
  groups.set(call, group);
  if (!group.sessions.has(session)) {
    group.sessions.add(session);
    call.defer(() => void session.send('Runtime.releaseObjectGroup', { objectGroup: group.name }).catch(debugError));
  }
  return group.name;
}

/** Shared between calls, so it is not tied to the one that happens to ask first. */
export function worldOf(frame: Frame): Promise<number> {
  const { document, session, leftWorldId } = frame;
  if (leftWorldId !== undefined) document.world ??= Promise.resolve(leftWorldId);
  document.world ??= session.send('Page.createIsolatedWorld', { frameId: frame.id, worldName: WORLD_NAME }).then(
    ({ executionContextId }) => executionContextId,
    (error) => {
      document.world = undefined;
      throw error;
    },
  );
  return document.world;
}

function checked({ result, exceptionDetails }: Protocol.Runtime.EvaluateResponse): Protocol.Runtime.RemoteObject {
  if (!exceptionDetails) return result;
  const message = withoutStack(exceptionDetails.exception?.description ?? exceptionDetails.text);
  throw new TabwireError('page_error', `the page refused: ${message}`, 'check that the tab shows an ordinary page');
}

export class PageScript<Api> {
  /** The script is kept under this name in the isolated world, so that its state outlives a re-attach. */
  private readonly key: string;

  constructor(private readonly source: string) {
    let hash = 0;
    for (let at = 0; at < source.length; at++) hash = (hash * 31 + source.charCodeAt(at)) >>> 0;
    this.key = `tabwire${hash}`;
  }

  /** The script's exported functions, as they run in `frame`. */
  in(call: TabCall, frame: Frame): Remote<Api> {
    return this.proxy(async (name, args) => {
      const { value, error } = JSON.parse((await this.invoke(call, frame, CALL_FOR_VALUE, name, args)).value);
      if (error) throw fromWireError(error);
      return value;
    });
  }

  /** Starts to put the script into `frame`, for a later call to find it there. */
  preload(frame: Frame): void {
    this.install(frame).catch(debugError);
  }

  /** What an export returns, as the debugger sees it: nodes come with their closed shadow roots. */
  async serialisedIn<T>(call: TabCall, frame: Frame, name: keyof Api & string, ...args: unknown[]): Promise<T> {
    const more = {
      objectGroup: objectGroup(call, frame),
      serializationOptions: { serialization: 'deep', maxDepth: 2 },
    } as const;
    return (await this.invoke(call, frame, CALL_FOR_OBJECT, name, args, more)).deepSerializedValue?.value;
  }

  private proxy<T extends object>(run: (name: string, args: unknown[]) => Promise<unknown>): T {
    return new Proxy({} as T, {
      get: (_, name: string) => (name === 'then' ? undefined : (...args: unknown[]) => run(name, args)),
    });
  }

  private async invoke(
    call: TabCall,
    frame: Frame,
    functionDeclaration: string,
    name: string,
    args: unknown[],
    more?: Partial<Protocol.Runtime.CallFunctionOnRequest>,
  ): Promise<Protocol.Runtime.RemoteObject> {
    const { session } = frame;
    const objectId = await call.fromPage(this.install(frame));
    const values = [name, ...args].map((arg) => (arg instanceof Handle ? { objectId: arg.objectId } : { value: arg }));
    const params = {
      objectId,
      functionDeclaration,
      arguments: values,
      awaitPromise: true,
      silent: true,
      ...more,
    };
    return checked(await call.send('Runtime.callFunctionOn', params, session));
  }

  private install(frame: Frame): Promise<string> {
    const { document, session } = frame;
    let installed = document.scripts.get(this.key);
    if (installed) return installed;
    const expression = `globalThis.${this.key} ??= ${this.source}`;
    installed = worldOf(frame)
      .then((contextId) =>
        session.send('Runtime.evaluate', { expression, contextId, silent: true, disableBreaks: true }),
      )
      .then((response) => checked(response).objectId as string);
    installed.catch(() => document.scripts.delete(this.key));
    document.scripts.set(this.key, installed);
    return installed;
  }
}
