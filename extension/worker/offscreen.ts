import { debugError } from '../../native-host/shared/protocol/debug-log.ts';

let wanted: boolean | undefined;
let steps: Promise<unknown> = Promise.resolve();

/** Opens or closes the page in `extension/offscreen`. Alarms would do the same job only every 30 seconds. */
export function keepWorkerAwake(keep: boolean): void {
  if (keep === wanted) return;
  wanted = keep;
  const page = {
    url: 'extension/offscreen/index.html',
    reasons: ['WORKERS' as const],
    justification: 'Spawns a worker whose timer wakes the service worker again while tabs are attached',
  };
  // Each fails if the page is as wanted already.
  steps = steps
    .then(() => (keep ? chrome.offscreen.createDocument(page) : chrome.offscreen.closeDocument()))
    .catch(debugError);
}
