/** What stands in for the Network domain's events while it is off. */

import type { TabCall } from '../call/tab-call.ts';
import resourceTiming from '../injected/resource-timing.ts?injected';
import { debugError } from '../shared/protocol/debug-log.ts';
import { evictOldest } from '../shared/protocol/evict.ts';
import { WORLD_NAME } from '../watcher/frames.ts';
import { StartScripts } from '../watcher/start-scripts.ts';
import type { Watcher } from '../watcher/watcher.ts';
import { NetworkCapture } from './network-capture.ts';
import { holdNetwork, NetworkDomain } from './network-domain.ts';
import { isEndless, type RequestRecord } from './request-record.ts';

/** An expression for injected/resource-timing.ts in the isolated world, which it starts there if need be. */
export const TIMING_SCRIPT = `(Object.hasOwn(globalThis, 'tabwireTiming') ? tabwireTiming : globalThis.tabwireTiming = ${resourceTiming})`;

const KEY = 'resource timing';
const REMEMBERED_FAILURES = 1000;
const FOLLOW_MS = 60_000;

export interface LoadFailure {
  time: number;
  status?: number;
  error?: string;
}

export class LightCapture {
  /** By address. Resource Timing has no error, and no status for most requests to other origins, but the console has. */
  readonly failures = new Map<string, LoadFailure[]>();

  constructor(watcher: Watcher) {
    const { cdp, desired, events, frames } = watcher;
    const domain = watcher.part(NetworkDomain);
    const observeIfLight = (): void => {
      const scripts = watcher.part(StartScripts);
      const isLight = watcher.capture === 'light';
      if (isLight === desired.has(KEY)) return;
      (isLight ? scripts.add(KEY, `void ${TIMING_SCRIPT}`, WORLD_NAME) : scripts.remove(KEY)).catch(debugError);
    };
    events.on('captureChosen', observeIfLight);
    events.on('consented', observeIfLight);

    cdp.on('Log.entryAdded', ({ entry: { source, text, url, timestamp: time } }) => {
      if (source !== 'network' || !url || watcher.capture === 'full') return;
      const [, error, status] = /^Failed to load resource: (?:(net::\S+)|.* status of (\d+))/.exec(text) ?? [];
      if (!error && !status) return;
      const failure = error ? { time, error } : { time, status: Number(status) };
      this.failures.set(url, [...(this.failures.get(url) ?? []).slice(-20), failure]);
      evictOldest(this.failures, REMEMBERED_FAILURES);
    });

    // A page that waits for a slow server answers nothing, and must not pass for a stuck one.
    let awaited: string | undefined;
    cdp.on('Page.frameStartedNavigating', ({ frameId, loaderId, navigationType }) => {
      if (domain.isOn || frameId !== frames.top?.id || /sameDocument/i.test(navigationType)) return;
      frames.top.pendingRequestId = awaited = loaderId;
    });
    const answered = (frameId: string): void => {
      if (frameId !== frames.top?.id) return;
      if (watcher.capture === 'light' || frames.top.pendingRequestId === awaited)
        frames.top.pendingRequestId = undefined;
    };
    events.on('navigated', ({ id }, newDocument) => newDocument && answered(id));
    cdp.on('Page.frameStoppedLoading', ({ frameId }) => answered(frameId));
  }
}

/** For an action. The calls to an API that it leaves running are followed to their end, for a wait that comes next. */
export function holdNetworkForAction(call: TabCall): Promise<void> {
  const { watcher } = call;
  const held = holdNetwork(call);
  if (watcher.capture === 'full') return held;
  const network = watcher.part(NetworkCapture);
  const before = network.lastId;
  const isRunning = (it: RequestRecord): boolean =>
    /^(fetch|xhr)$/.test(it.type) && network.open.has(it.requestId) && !isEndless(it) && it.status === undefined;
  call.defer(() => {
    const running = network.requests.after(before).filter(isRunning);
    if (running.length === 0) return;
    const release = watcher.part(NetworkDomain).hold();
    const end = (): void => {
      clearTimeout(timer);
      stop();
      release();
    };
    const timer = setTimeout(end, FOLLOW_MS).unref();
    const stop = watcher.events.on('change', () => running.some(isRunning) || end());
  });
  return held;
}
