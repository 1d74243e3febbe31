import type { Method, Params, Result } from '../../native-host/shared/cdp/types.ts';

/** `chrome.debugger.sendCommand`, with the protocol's types. */
export function sendCommand<M extends Method>(
  target: chrome.debugger.DebuggerSession,
  method: M,
  params?: Params<M>,
): Promise<Result<M>> {
  return chrome.debugger.sendCommand(target, method, params as never) as Promise<Result<M>>;
}
