/** The Core Web Vitals of the current document, from what the browser has buffered. Null where there is none yet. */
export interface Vitals {
  lcp: number | null;
  cls: number;
  inp: number | null;
  ttfb: number | null;
  fcp: number | null;
}

type Entry = PerformanceEntry & {
  value: number;
  hadRecentInput: boolean;
  interactionId: number;
  responseStart: number;
};

function buffered(type: string): Entry[] {
  const observer = new PerformanceObserver(() => {});
  observer.observe({ type, buffered: true });
  const entries = observer.takeRecords() as Entry[];
  observer.disconnect();
  return entries;
}

/** The worst burst of shifts: less than 1s between two, and at most 5s in all. */
function layoutShift(): number {
  let [worst, sum, first, last] = [0, 0, Number.NEGATIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const { value, startTime } of buffered('layout-shift').filter(({ hadRecentInput }) => !hadRecentInput)) {
    if (startTime - last > 1000 || startTime - first > 5000) [sum, first] = [0, startTime];
    sum += value;
    last = startTime;
    worst = Math.max(worst, sum);
  }
  return Number(worst.toFixed(4));
}

export function readVitals(): Vitals {
  const rounded = (ms: number | undefined): number | null => (ms === undefined ? null : Math.round(ms));
  const interactions = [
    ...buffered('event').filter(({ interactionId }) => interactionId),
    ...buffered('first-input'),
  ].map(({ duration }) => duration);
  return {
    lcp: rounded(buffered('largest-contentful-paint').at(-1)?.startTime),
    cls: layoutShift(),
    inp: rounded(interactions.length > 0 ? Math.max(...interactions) : undefined),
    ttfb: rounded(buffered('navigation')[0]?.responseStart),
    fcp: rounded(performance.getEntriesByName('first-contentful-paint')[0]?.startTime),
  };
}
