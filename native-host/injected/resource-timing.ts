/** Keeps a document's Resource Timing entries. The page's own buffer stops at 250, and the page may clear it. */

export interface TimedRequest {
  url: string;
  initiator: string;
  /** Its start by the wall clock, reckoned back from now and on from the page's start. A sleep sets the two apart. */
  time: number;
  timeFromOrigin: number;
  duration: number;
  /** Each is 0 or empty where another origin does not allow the page to know it. */
  status: number;
  mime: string;
  size: number;
  protocol: string;
  isCached: boolean;
}

type Entry = PerformanceResourceTiming & { contentType?: string; deliveryType?: string };

const KEPT = 5000;
const BUFFER_SIZE = 250;

const navigation = performance.getEntriesByType('navigation') as Entry[];
const entries = performance.getEntriesByType('resource') as Entry[];
let hasGaps = entries.length >= BUFFER_SIZE;
let isDocumentTaken = false;

function keep(more: PerformanceEntryList): void {
  for (const entry of more) entries.push(entry as Entry);
  hasGaps ||= entries.length > KEPT;
  entries.splice(0, entries.length - KEPT);
}

const observer = new PerformanceObserver((list) => keep(list.getEntries()));
observer.observe({ type: 'resource' });

/** Those that have ended since the last call. */
export function take(): { requests: TimedRequest[]; hasGaps: boolean } {
  keep(observer.takeRecords());
  const [own = navigation[0]] = performance.getEntriesByType('navigation') as Entry[];
  const document = own?.responseEnd && !isDocumentTaken ? [own] : [];
  isDocumentTaken ||= document.length > 0;
  const origin = Date.now() - performance.now();
  const requests = [...document, ...entries.splice(0)].map((entry) => ({
    url: entry.name,
    initiator: entry.initiatorType,
    time: origin + entry.startTime,
    timeFromOrigin: performance.timeOrigin + entry.startTime,
    duration: Math.max(0, entry.responseEnd - entry.startTime),
    status: entry.responseStatus,
    mime: entry.contentType ?? '',
    size: entry.transferSize,
    protocol: entry.nextHopProtocol,
    isCached: entry.deliveryType === 'cache',
  }));
  return { requests, hasGaps };
}
