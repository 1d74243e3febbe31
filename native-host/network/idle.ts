import type { TabCall } from '../call/tab-call.ts';
import { NetworkCapture } from './network-capture.ts';
import { isEndless, type RequestRecord } from './request-record.ts';

type Counts = (request: RequestRecord) => boolean;
const everyRequest: Counts = () => true;

/** Waits until no request that counts has begun, gone on or ended for `ms`, and `isBusy` is false. A dialog ends the wait. */
export async function waitForQuiet(
  call: TabCall,
  ms: number,
  isBusy: () => boolean,
  counts = everyRequest,
): Promise<void> {
  const { blockers } = call.watcher;
  const { events } = call.watcher.part(NetworkCapture);
  // `counts` may throw, so it is asked in the wait, and not in the capture's listeners.
  const active = new Set<RequestRecord>();
  const stops = (['started', 'progressed', 'finished'] as const).map((name) =>
    events.on(name, (request) => active.add(request)),
  );
  const hasStirred = (): boolean => {
    const requests = [...active];
    active.clear();
    return requests.some(counts);
  };
  call.waitingFor = {
    message: 'the network has not gone quiet',
    hint: '`tabwire net` shows what is running; or allow more time with --timeout',
  };
  try {
    for (let stirred: unknown = true; stirred && !blockers.current; ) {
      await call.waitFor(() => blockers.current ?? !isBusy());
      active.clear();
      stirred = await call.waitFor(() => blockers.current ?? hasStirred(), ms);
    }
  } finally {
    for (const stop of stops) stop();
  }
  call.waitingFor = undefined;
}

export function waitForNetworkIdle(call: TabCall, ms: number, counts = everyRequest): Promise<void> {
  const verdicts = new WeakMap<RequestRecord, boolean>();
  const countsOnce: Counts = (request) =>
    verdicts.get(request) ?? (verdicts.set(request, counts(request)).get(request) as boolean);
  // The page has the answer to some requests, and never reads it to the end.
  const isRunning = (request: RequestRecord): boolean =>
    !isEndless(request) && (request.status === undefined || request.type !== 'fetch') && countsOnce(request);
  return waitForQuiet(call, ms, () => [...call.watcher.part(NetworkCapture).open.values()].some(isRunning), countsOnce);
}
