/** Events that come by the hundred. Each packet wakes three processes, so in a rush these wait to share one. */
export const BULK = /^(Network\.|Log\.|Runtime\.consoleAPICalled)/;
const RUSH = { eventsPerMs: 0.1, backlog: 20, waitMs: 80 };

/** Counts an event, and says how long it may wait. A page's steady trickle is no rush. */
export function rushMeter(): () => number {
  let [level, last] = [0, 0];
  return () => {
    const now = Date.now();
    level = Math.min(Math.max(0, level - (now - last) * RUSH.eventsPerMs) + 1, 2 * RUSH.backlog);
    last = now;
    return level > RUSH.backlog ? RUSH.waitMs : 0;
  };
}

export interface DataReceived {
  requestId?: string;
  data?: string;
}

const PROGRESS_EVERY_MS = 100;

/** The most frequent event of all, without its data, says only that a body is still coming. A few of them will do. */
export function progressSampler(): (event: DataReceived) => boolean {
  const told = new Set<string>();
  let since = 0;
  return ({ requestId = '', data }) => {
    if (data) return true;
    if (Date.now() - since > PROGRESS_EVERY_MS) {
      told.clear();
      since = Date.now();
    }
    return !told.has(requestId) && Boolean(told.add(requestId));
  };
}
