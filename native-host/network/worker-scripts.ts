/**
 * The page announces the request for a worker's script, and the worker's own session reports the rest. A shared worker
 * has no session, so its request is ended here.
 */

import type { Emitter } from '../shared/protocol/emitter.ts';
import type { Watcher } from '../watcher/watcher.ts';
import { headerOf, isWorkerScript, type RequestEvents, type RequestRecord } from './request-record.ts';
import { SharedWorkers } from './shared-workers.ts';

interface Requests {
  open: Map<string, RequestRecord>;
  events: Emitter<RequestEvents>;
  finish(requestId: string, timestamp: undefined, outcome: Partial<RequestRecord>): void;
}

/** How long after its script has come a dedicated worker may take to show itself. */
const SESSION_MS = 1000;

export function followWorkerScripts(watcher: Watcher, network: Requests): void {
  const { cdp } = watcher;
  const workers = watcher.part(SharedWorkers);
  const timers = new Map<string, NodeJS.Timeout>();
  const destinationOf = (record: RequestRecord): string | undefined =>
    headerOf(record.requestHeaders, 'sec-fetch-dest');
  const report = ({ requestId, url, frameId }: RequestRecord, isGuess: boolean): void => {
    const frame = watcher.frames.within().find(({ id }) => id === frameId);
    workers.add(requestId, frame?.url ?? watcher.url, { url, isGuess });
  };
  const stopWaiting = (requestId: string): void => {
    clearTimeout(timers.get(requestId));
    timers.delete(requestId);
  };
  const awaitSession = (record: RequestRecord, isAnswered = false): void => {
    stopWaiting(record.requestId);
    const giveUp = (): void => {
      const destination = destinationOf(record);
      // The headers can come before the request that they belong to.
      if (destination === 'worker' && !isAnswered) return;
      if (destination !== 'worker') report(record, !destination);
      network.finish(record.requestId, undefined, {});
      watcher.changed();
    };
    timers.set(record.requestId, setTimeout(giveUp, SESSION_MS).unref());
  };
  const hasSession = (targetId: string): boolean =>
    [...watcher.sessions.values()].some(({ target }) => target.targetId === targetId);
  const unclaimed = (requestId: string): RequestRecord | undefined => {
    const record = network.open.get(requestId);
    return record && isWorkerScript(record) ? record : undefined;
  };

  // A script from a blob or the cache never gets to the wire, where a header tells the kinds of worker apart.
  network.events.on(
    'started',
    (record) => isWorkerScript(record) && !hasSession(record.requestId) && awaitSession(record),
  );
  network.events.on('finished', ({ requestId }) => stopWaiting(requestId));
  cdp.on('Network.requestWillBeSentExtraInfo', ({ requestId }) => {
    const record = unclaimed(requestId);
    if (!record) return;
    // Nothing would tell of a shared worker's failure to connect, so its time keeps running.
    if (destinationOf(record) === 'sharedworker') report(record, false);
    else stopWaiting(requestId);
  });
  cdp.on('Network.responseReceivedExtraInfo', ({ requestId, statusCode, headers }) => {
    const record = unclaimed(requestId);
    if (!record) return;
    if (hasSession(requestId)) return;
    if (destinationOf(record) !== 'sharedworker' || headerOf(headers, 'location')) return awaitSession(record, true);
    const mime = headerOf(headers, 'content-type')?.split(';')[0];
    network.finish(requestId, undefined, {
      status: statusCode,
      responseHeaders: headers,
      mime,
      answeredAt: Date.now(),
    });
  });
  cdp.on('Target.attachedToTarget', ({ targetInfo: { targetId } }) => {
    stopWaiting(targetId);
    workers.forget(targetId);
  });
  watcher.events.on('sessionEnded', ({ target: { targetId = '' } }) => {
    if (unclaimed(targetId)) network.finish(targetId, undefined, { error: 'its worker went away', canceled: true });
  });
}
