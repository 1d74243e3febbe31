import type { TabCall } from '../call/tab-call.ts';
import { NetworkCapture } from './network-capture.ts';
import { FULL_CAPTURE, holdNetwork, NetworkDomain } from './network-domain.ts';
import { isEndless, type RequestRecord } from './request-record.ts';

type Counts = (request: RequestRecord) => boolean;
const everyRequest: Counts = () => true;
const UNSEEN_MS = 10_000;
const warned = new WeakSet<TabCall>();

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
    events.on(name, (request) => request.source ?? active.add(request)),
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

/** Chrome reports no request that began with the Network domain off. It does say when a page's load has gone quiet. */
async function awaitUnseenRequests(call: TabCall): Promise<void> {
  const { frames, blockers } = call.watcher;
  const document = frames.top?.document;
  const request = document && call.watcher.part(NetworkCapture).documentRequest(document.loaderId);
  if (!document || (request && request.time >= call.watcher.part(NetworkDomain).onSince) || warned.has(call)) return;
  warned.add(call);
  const isOver = (): unknown => document.reached.has('networkIdle') || frames.top?.document !== document;
  if (await call.waitFor(() => blockers.current ?? isOver(), Math.min(UNSEEN_MS, call.remainingMs / 2)))
    call.note('capture is light, so a request that a loaded page began before this wait is not waited for');
  else
    call.warn(
      `a request from the page's load is still running, and light capture cannot follow it; see ${FULL_CAPTURE}`,
    );
}

export async function waitForNetworkIdle(call: TabCall, ms: number, counts = everyRequest): Promise<void> {
  await holdNetwork(call);
  if (call.watcher.capture === 'light') await awaitUnseenRequests(call);
  const verdicts = new WeakMap<RequestRecord, boolean>();
  const countsOnce: Counts = (request) =>
    verdicts.get(request) ?? (verdicts.set(request, counts(request)).get(request) as boolean);
  // The page has the answer to some requests, and never reads it to the end.
  const isRunning = (request: RequestRecord): boolean =>
    !isEndless(request) && (request.status === undefined || request.type !== 'fetch') && countsOnce(request);
  return waitForQuiet(call, ms, () => [...call.watcher.part(NetworkCapture).open.values()].some(isRunning), countsOnce);
}
