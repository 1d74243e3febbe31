import { defineCommand } from '../../call/define.ts';
import type { TabCall } from '../../call/tab-call.ts';
import { ExternalCdpClients } from '../../cdp-sharing/external-cdp-client.ts';
import { readIssues } from '../../logs/issues/issues.ts';
import { LogCapture } from '../../logs/log-capture.ts';
import { mappedEntries } from '../../logs/log-entries.ts';
import { type Folded, foldRepeats } from '../../logs/log-view.ts';
import { maskedBody, responseBody } from '../../network/bodies.ts';
import { isFirstParty } from '../../network/filters.ts';
import { NetworkCapture } from '../../network/network-capture.ts';
import { hasFailed, type RequestRecord } from '../../network/request-record.ts';
import { summaryOf } from '../../network/view.ts';
import { captureImage } from '../../page/capture-image.ts';
import { withSecretsCovered } from '../../page/cover-secrets.ts';
import { catchUpOnRequests } from '../../page/resource-timing.ts';
import { type Report, reportPage } from '../../report/page.ts';
import { duration, outFile } from '../../shared/command/fields.ts';
import { debugError } from '../../shared/protocol/debug-log.ts';
import { plural, shorten, stampedName } from '../../shared/text/layout.ts';
import { maskDeep } from '../../shared/text/masking/masking.ts';
import { siteOf } from '../../shared/text/sites.ts';
import type { RingBuffer, WeightedItem } from '../../watcher/ring-buffer.ts';

const SHOWN = { requests: 500, logs: 200, excerpts: 10, issues: 100 };
const ISSUES_MS = 6000;

async function excerptOf(call: TabCall, record: RequestRecord): Promise<string | undefined> {
  const body = /json|text\/plain/.test(record.mime ?? '')
    ? await call.within(2000, responseBody(call, record).catch(debugError))
    : undefined;
  return body && shorten((call.showValues ? body : maskedBody(body, record.mime)).toString(), 600);
}

/** At most `count` items, in their order. The lowest ranks go first, and of one rank the oldest. */
function foremost<T>(items: T[], count: number, rankOf: (item: T) => number): T[] {
  const kept = new Set(items.toSorted((a, b) => rankOf(a) - rankOf(b)).slice(-count));
  return items.filter((item) => kept.has(item));
}

const leftOut = (count: number, noun: string): string[] => (count > 0 ? [`${plural(count, noun)} left out`] : []);

async function gather(call: TabCall, from: number): Promise<Report> {
  const { watcher } = call;
  const { url, title, browser, cause, alterations = [] } = watcher.summary();
  const recent = <T extends { time: number }>(items: T[]): T[] => items.filter(({ time }) => time >= from);
  const lost = <T extends WeightedItem & { time: number }>(ring: RingBuffer<T>): number =>
    (ring.after(0, 1)[0]?.time ?? 0) >= from ? ring.dropped : 0;
  const isOwn = (record: RequestRecord): boolean => isFirstParty(record, watcher.frames.top?.id);
  await catchUpOnRequests(call);
  const all = recent(watcher.part(NetworkCapture).requests.after()).filter(
    (record) => !record.url.endsWith('/favicon.ico'),
  );
  const kept = foremost(all, SHOWN.requests, (record) => (hasFailed(record) ? 1 + Number(isOwn(record)) : 0));
  const explained = new Set(kept.filter((record) => hasFailed(record) && isOwn(record)).slice(-SHOWN.excerpts));

  const sites = new Set([url, ...watcher.history.navigations.map((it) => it.url)].map(siteOf));
  const isOwnLog = ({ record: { frames } }: Folded): boolean =>
    frames.length === 0 || frames.some(({ file }) => !siteOf(file) || sites.has(siteOf(file)));
  // The browser's word on a failed request is in the timeline already, as that request.
  const problems = foldRepeats(
    recent(watcher.part(LogCapture).entries.after()).filter(
      ({ level, source }) => /error|warning/.test(level) && source !== 'network',
    ),
  );
  const logged = foremost(problems, SHOWN.logs, (it) => (it.record.level === 'error' ? 1 + Number(isOwnLog(it)) : 0));
  const entries = await mappedEntries(watcher, logged, { showValues: call.showValues });
  const issues = await call.within(ISSUES_MS, readIssues(call, watcher.part(ExternalCdpClients)).catch(debugError));
  return {
    title,
    url,
    browser,
    time: Date.now(),
    notes: [
      cause ?? [],
      alterations,
      watcher.capture === 'light' ? 'capture is light, so requests and issues are incomplete' : [],
      leftOut(all.length - kept.length + lost(watcher.part(NetworkCapture).requests), 'request'),
      leftOut(problems.length - logged.length + lost(watcher.part(LogCapture).entries), 'log message'),
      issues ? leftOut(issues.length - SHOWN.issues, 'issue') : 'the page did not give its issues',
    ].flat(),
    issues: issues?.slice(-SHOWN.issues) ?? [],
    navigations: recent(watcher.history.navigations),
    actions: recent(watcher.history.entries).filter(({ changesPage, error }) => changesPage || error),
    logs: entries.map((entry, at) => ({ ...entry, own: isOwnLog(logged[at] as Folded) })),
    requests: await Promise.all(
      kept.map(async (record) => ({
        ...summaryOf(record),
        own: isOwn(record),
        failed: hasFailed(record),
        excerpt: explained.has(record) ? await excerptOf(call, record) : undefined,
      })),
    ),
  };
}

export const report = defineCommand({
  name: 'report',
  summary: 'Write one self-contained HTML page for a bug report',
  details:
    'It has a screenshot, the failures, the issues, and a timeline of navigations, actions, errors and requests. Look at the screenshot before you share it.',
  examples: ['report --out bug.html', 'report --since 5m'],
  input: {
    out: outFile('The file to write (default: a new name in this folder)'),
    since: duration('Only the last so much time').optional(),
  },
  changesPage: false,
  needsNoPage: true,
  async run({ out = stampedName('report', 'html'), since }, call) {
    await call.flushEvents();
    const picture = withSecretsCovered(call, () => captureImage(call, { format: 'jpeg', quality: 80 }));
    const screenshot = await call.within(8000, picture.catch(debugError));
    if (!screenshot) call.warn('the page gives no screenshot, so the report has none');
    const content = await gather(call, since === undefined ? 0 : Date.now() - since);
    return {
      path: await call.writeFile(out, reportPage(call.showValues ? content : maskDeep(content), screenshot), {
        secret: true,
      }),
    };
  },
  text: ({ path }) => path,
});
