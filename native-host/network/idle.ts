import type { TabCall } from '../call/tab-call.ts';
import { NetworkCapture } from './network-capture.ts';
import { isEndless, type RequestRecord } from './request-record.ts';

/** Waits until no request has begun, gone on or ended for `ms`, and `isBusy` is false. A dialog ends the wait. */
export async function waitForQuiet(call: TabCall, ms: number, isBusy: () => boolean): Promise<void> {
  const { blockers } = call.watcher;
  const network = call.watcher.part(NetworkCapture);
  const state = (): string => `${network.lastId} ${network.open.size} ${network.progress}`;
  call.waitingFor = {
    message: 'the network has not gone quiet',
    hint: '`tabwire net` shows what is running; or allow more time with --timeout',
  };
  for (let stirred: unknown = true; stirred && !blockers.current; ) {
    await call.waitFor(() => blockers.current ?? !isBusy());
    const before = state();
    stirred = await call.waitFor(() => blockers.current ?? state() !== before, ms);
  }
  call.waitingFor = undefined;
}

export function waitForNetworkIdle(call: TabCall, ms: number): Promise<void> {
  // The page has the answer to some requests, and never reads it to the end.
  const isRunning = (request: RequestRecord): boolean =>
    !isEndless(request) && (request.status === undefined || request.type !== 'fetch');
  return waitForQuiet(call, ms, () => [...call.watcher.part(NetworkCapture).open.values()].some(isRunning));
}
