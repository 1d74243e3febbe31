import { defineCommand } from '../../call/define.ts';
import { follow } from '../../call/follow.ts';
import type { TabCall } from '../../call/tab-call.ts';
import { RELOAD_HINT } from '../../network/bodies.ts';
import { type Filters, filterFields, filterRequests } from '../../network/filters.ts';
import { harParts } from '../../network/har.ts';
import { NetworkCapture } from '../../network/network-capture.ts';
import { holdNetwork } from '../../network/network-domain.ts';
import { hasFailed, isEndless, type RequestRecord } from '../../network/request-record.ts';
import { warnOfSharedWorkers } from '../../network/shared-workers.ts';
import { foldRequests, requestRow, requestTable, summaryOf } from '../../network/view.ts';
import { catchUpOnRequests, ResourceTiming } from '../../page/resource-timing.ts';
import { writeInParts } from '../../page/streams.ts';
import { choice, integer, outFile, text } from '../../shared/command/fields.ts';
import { debugError } from '../../shared/protocol/debug-log.ts';
import { formatBytes } from '../../shared/protocol/limits.ts';
import { columns, indent, lines, plural, stampedName } from '../../shared/text/layout.ts';
import { Pattern } from '../../shared/text/pattern.ts';
import { withMarks } from '../../watcher/page-loads.ts';
import { asksForWindow, captureWindow, scoped, windowChangesPage, windowFields } from './capture-window.ts';

/** A body is usually a moment behind its status. One that the page does not read never ends. */
const BODY_MS = 1000;
const TIMING_POLL_MS = 200;
const limit = integer('n', 'Show the newest n; 0 is all').default(100);

const warnOfGaps = (call: TabCall): Promise<void> => warnOfSharedWorkers(call, 'its requests are not captured');

const LIGHT_NOTE =
  'capture is light: requests come from Resource Timing, which lacks headers, bodies, most methods, running requests, workers and earlier pages';

/** Brings the capture up to date. The result goes into that of the command. */
async function lookBack(call: TabCall): Promise<{ capture?: 'light' }> {
  await call.flushEvents();
  await catchUpOnRequests(call);
  return call.watcher.capture === 'light' ? { capture: 'light' } : {};
}

async function listing(call: TabCall, filters: Filters & { limit: number }, records?: RequestRecord[]) {
  await warnOfGaps(call);
  const found = filterRequests(call, filters, records);
  if (found.length === 0) call.note(`no request matches; ${RELOAD_HINT}`);
  const { loads, requests: buffer } = call.watcher.part(NetworkCapture);
  // JSON has every request, and nothing between them.
  const runs =
    call.invocation.format === 'json' ? undefined : foldRequests(found, (id) => loads.of(id)).slice(-filters.limit);
  const requests = (runs?.map(({ record }) => record) ?? found.slice(-filters.limit)).map(summaryOf);
  const counts = runs?.map(({ count }) => count);
  return {
    requests,
    dropped: buffer.dropped,
    omitted: found.length - (counts?.reduce((sum, count) => sum + count, 0) ?? requests.length),
    ...(counts && { counts, marks: loads.marksAmong(requests.map(({ id }) => id)) }),
  };
}

function listingText({
  requests,
  dropped,
  omitted,
  counts = [],
  marks,
  capture,
}: Awaited<ReturnType<typeof listing>> & { capture?: 'light' }): string {
  const rows = requests.length > 0 ? requestTable(requests).split('\n') : [];
  return lines(
    withMarks(
      rows.map((row, at) => ((counts[at] ?? 1) > 1 ? `${row} ×${counts[at]}` : row)),
      marks,
    ),
    dropped && `… ${plural(dropped, 'older request')} no longer fit the buffer`,
    omitted && `… ${plural(omitted, 'earlier request')} not shown; --limit 0 shows all`,
    capture && `… ${LIGHT_NOTE}`,
  );
}

export const list = defineCommand({
  name: 'net',
  aliases: ['net ls', 'net list'],
  summary: 'List the requests made since the attach',
  examples: ['net', 'net --page', 'net --failed-only --first-party', 'net --grep /api/ --method POST --since 5m'],
  input: { ...filterFields, limit },
  changesPage: false,
  needsNoPage: true,
  async run(input, call) {
    const mode = await lookBack(call);
    return { ...(await listing(call, await scoped(call, input))), ...mode };
  },
  text: listingText,
});

export const tail = defineCommand({
  name: 'net tail',
  summary: 'Print requests as they finish',
  details: 'Runs until Ctrl-C, `--limit` or `--timeout`.',
  examples: ['net tail --resource-type fetch,xhr'],
  input: { ...filterFields, limit: integer('n', 'Stop after n requests', 1).optional() },
  changesPage: false,
  needsNoPage: true,
  async run(given, call) {
    const input = await scoped(call, given);
    const { id } = call.watcher;
    const network = call.watcher.part(NetworkCapture);
    await holdNetwork(call);
    const looksBack = (input.after ?? input.since) !== undefined || input.page;
    if (looksBack && call.watcher.capture === 'light') {
      await catchUpOnRequests(call);
      call.note(`until now ${LIGHT_NOTE}`);
    }
    const began = Date.now();
    let seen = input.after ?? (looksBack ? 0 : network.lastId);
    let running = [...network.open.values()].filter(({ id, status }) => id <= seen && status === undefined);
    await warnOfGaps(call);
    call.note(`following ${id}; Ctrl-C stops`);
    let [now, timer] = [began, undefined as NodeJS.Timeout | undefined];
    call.defer(() => clearTimeout(timer));
    const isShown = (record: RequestRecord): boolean =>
      record.duration !== undefined ||
      (record.answeredAt !== undefined &&
        (isEndless(record) || (record.type === 'fetch' && now - record.answeredAt >= BODY_MS)));
    await follow(
      call,
      () => {
        const known = [...running, ...network.requests.after(seen).filter(({ source }) => looksBack || !source)];
        [seen, now] = [network.lastId, Date.now()];
        running = known.filter((record) => !isShown(record) && network.open.has(record.requestId));
        clearTimeout(timer);
        if (running.some(({ answeredAt }) => answeredAt)) timer = setTimeout(() => call.watcher.changed(), BODY_MS);
        return known.some(isShown)
          ? filterRequests(call, input, known.filter(isShown), began).map(summaryOf)
          : undefined;
      },
      input.limit,
    );
    return {};
  },
  endless: true,
  text: () => '',
  itemText: (request: ReturnType<typeof summaryOf>) => requestRow(request).filter(Boolean).join('  '),
});

export const clear = defineCommand({
  name: 'net clear',
  summary: 'Forget the requests so far',
  examples: ['net clear'],
  changesPage: false,
  needsNoPage: true,
  run(_, { watcher }) {
    const network = watcher.part(NetworkCapture);
    const cleared = network.requests.size;
    network.requests.clear();
    network.clearedAt = Date.now();
    return { cleared };
  },
  text: ({ cleared }) => `cleared ${plural(cleared, 'request')}`,
});

function tally(
  records: RequestRecord[],
  keyOf: (record: RequestRecord) => string,
): { name: string; count: number; bytes: number }[] {
  const groups = new Map<string, { name: string; count: number; bytes: number }>();
  for (const record of records) {
    const { name, count, bytes } = groups.get(keyOf(record)) ?? { name: keyOf(record), count: 0, bytes: 0 };
    groups.set(name, { name, count: count + 1, bytes: bytes + (record.size ?? 0) });
  }
  return [...groups.values()].sort((a, b) => b.count - a.count);
}

export const summary = defineCommand({
  name: 'net summary',
  summary: 'Sum up the requests: counts, sizes, failures and the slowest',
  examples: ['net summary --since 10m'],
  input: filterFields,
  changesPage: false,
  needsNoPage: true,
  async run(input, call) {
    const mode = await lookBack(call);
    await warnOfGaps(call);
    const records = filterRequests(call, await scoped(call, input));
    const top = (key: 'duration' | 'size'): ReturnType<typeof summaryOf>[] =>
      records
        .toSorted((a, b) => (b[key] ?? 0) - (a[key] ?? 0))
        .slice(0, 3)
        .map(summaryOf);
    return {
      count: records.length,
      failed: records.filter(hasFailed).length,
      bytes: records.reduce((sum, { size = 0 }) => sum + size, 0),
      dropped: call.watcher.part(NetworkCapture).requests.dropped,
      byType: tally(records, ({ type }) => type),
      byStatus: tally(records, ({ status, error, source }) =>
        String(status ?? (error ? 'failed' : source ? 'unknown' : 'pending')),
      ),
      byHost: tally(records, ({ url }) => (URL.canParse(url) && new URL(url).host) || 'inline').slice(0, 10),
      slowest: top('duration'),
      largest: top('size'),
      ...mode,
    };
  },
  text(result) {
    const section = (title: string, body: string): string => body && `${title}\n${indent(body)}`;
    const groups = (items: typeof result.byType): string =>
      columns(items.map(({ name, count, bytes }) => [name, count, formatBytes(bytes)]));
    return lines(
      `${plural(result.count, 'request')}, ${result.failed} failed, ${formatBytes(result.bytes)}`,
      section('by type', groups(result.byType)),
      section('by status', groups(result.byStatus)),
      section('top hosts', groups(result.byHost)),
      section('slowest', requestTable(result.slowest)),
      section('largest', requestTable(result.largest)),
      result.capture && `… ${LIGHT_NOTE}`,
    );
  },
});

export const watch = defineCommand({
  name: 'net watch',
  summary: 'List the requests from now until the network is quiet',
  examples: [
    'net watch --reload',
    'net watch --settle 1s --failed-only',
    `net watch --reload --settle-after 'window.appReady' --ignore-pattern /poll --max-timeout 30s`,
  ],
  input: { ...windowFields('How long it must be quiet (default: 3s)'), ...filterFields, limit },
  changesPage: windowChangesPage,
  timeoutMs: 60_000,
  async run(given, call) {
    const input = await scoped(call, given);
    const { before, ...outcome } = await captureWindow(call, input, 3000);
    const seen = call.watcher
      .part(NetworkCapture)
      .requests.after(before)
      .filter(({ source }) => !source);
    return { ...(await listing(call, input, seen)), ...outcome };
  },
  text: listingText,
});

export const wait = defineCommand({
  name: 'net wait',
  summary: 'Wait for a request to be answered',
  details:
    'Counts requests since the last command that changed the page, so `click` followed by `net wait` has no race. Exits with 1 if the request fails without an answer.',
  examples: ['net wait /api/orders --method POST', `net wait '*/search?*' --status 2xx`],
  args: ['pattern'],
  input: {
    pattern: text('pattern', 'A part of the address, a glob or a /regex/').transform(Pattern.loose),
    ...filterFields,
  },
  changesPage: false,
  isCheck: true,
  needsNoPage: true,
  async run(given, call) {
    const input = await scoped(call, given);
    const { history } = call.watcher;
    const network = call.watcher.part(NetworkCapture);
    const lastAction = history.entries.findLast(({ changesPage, time }) => changesPage && time > Date.now() - 60_000);
    const from = (input.since ?? input.after) === undefined && !input.page ? (lastAction?.time ?? Date.now()) : 0;
    const began = Date.now();
    let seen = input.after ?? 0;
    let running: RequestRecord[] = [];
    call.waitingFor = {
      message: 'no request that matches has been answered',
      hint: '`tabwire net` shows what was requested; --since looks further back',
    };
    const counts = ({ time, answeredAt, duration: took, type }: RequestRecord): boolean =>
      (type !== 'preflight' || input.resourceType !== undefined) &&
      (time >= from || (answeredAt === undefined ? took === undefined : answeredAt > from));
    await holdNetwork(call);
    if (call.watcher.capture === 'light') {
      // A request that began before this command shows only in Resource Timing, once it is over.
      const timing = call.watcher.part(ResourceTiming);
      await call.race(timing.read());
      const poll = async (): Promise<never> => {
        for (;;) await call.sleep(TIMING_POLL_MS).then(() => timing.read());
      };
      poll().catch((error) => call.signal.aborted || debugError(error));
    }
    const record = await call.waitFor(() => {
      const fresh = network.requests.after(seen).filter(counts);
      seen = network.lastId;
      const known = [...running, ...input.pattern.filter(fresh, ({ url }) => call.mask(url))];
      const isAnswered = ({ duration: took, status, type, unfollowed }: RequestRecord): boolean =>
        (took !== undefined && !unfollowed) || (status !== undefined && type !== 'document' && type !== 'xhr');
      running = known.filter((it) => !isAnswered(it));
      // A page that cancels a request, as a search box does, usually makes another.
      const over = known.filter((it) => isAnswered(it) && !(it.canceled && it.status === undefined));
      return filterRequests(call, input, over, began).at(-1);
    });
    await call.waitFor(() => record.duration !== undefined, Math.min(BODY_MS, call.remainingMs / 2));
    return { request: summaryOf(record) };
  },
  text: ({ request }) => requestTable([request]),
  failure: ({ request: { id, status, error, source } }, { failedOnly }) =>
    status === null && !failedOnly && (error || !source)
      ? { message: `request ${id} got no answer: ${error}`, hint: 'to wait for a failure, pass --failed-only' }
      : undefined,
});

export const exportHar = defineCommand({
  name: 'net export',
  summary: 'Write the requests as a HAR file, with bodies and timings',
  examples: ['net export --out session.har', 'net export --reload --settle 2s --out load.har'],
  input: {
    out: outFile('The file to write, with mode 0600'),
    format: choice(['har'], 'The format; there is only one').optional(),
    ...windowFields('Wait until the network has been quiet for this long (default with --reload: 1s)'),
    ...filterFields,
  },
  changesPage: windowChangesPage,
  timeoutMs: 60_000,
  async run(given, call) {
    await call.flushEvents();
    const input = await scoped(call, given);
    const { before, ...outcome } = asksForWindow(input) ? await captureWindow(call, input, 1000) : { before: 0 };
    const records = filterRequests(call, { ...input, after: input.reload ? before : input.after }).filter(
      ({ url, source }) => !source && /^(http|ws)/.test(url),
    );
    if (call.watcher.capture === 'light' && !input.reload)
      call.warn(
        'capture is light, so the file has only the requests that a command has watched; --reload captures a whole load',
      );
    await warnOfGaps(call);
    if (records.length === 0) call.warn(`there are no requests to export; ${RELOAD_HINT}`);
    return {
      path: await writeInParts(call, input.out ?? stampedName('network', 'har'), harParts(call, records), true),
      requests: records.length,
      ...outcome,
    };
  },
  text: ({ path }) => path,
});
