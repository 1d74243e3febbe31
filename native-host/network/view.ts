/** Requests as commands show them. */

import { formatBytes } from '../shared/protocol/limits.ts';
import { formatDuration } from '../shared/text/duration.ts';
import { columns, shorten } from '../shared/text/layout.ts';
import { maskHeader } from '../shared/text/masking/masking.ts';
import type { Headers, RequestRecord } from './request-record.ts';

export function summaryOf(record: RequestRecord) {
  const {
    id,
    method,
    url,
    status,
    type,
    mime,
    size,
    duration,
    time,
    error,
    canceled,
    servedFrom,
    redirectedTo,
    mocked,
  } = record;
  const pending = duration === undefined || (record.unfollowed && status === undefined) || undefined;
  return {
    id,
    method,
    url,
    status: status ?? null,
    type,
    mime,
    size,
    duration: record.unfollowed ? undefined : duration && Math.round(duration),
    time: Math.floor(time),
    error,
    canceled: canceled || undefined,
    pending,
    servedFrom,
    redirectedTo,
    mocked,
    source: record.source,
  };
}
export type RequestSummary = ReturnType<typeof summaryOf>;

export function requestRow({
  id,
  method,
  url,
  status,
  type,
  size,
  duration,
  error,
  canceled,
  servedFrom,
  mocked,
}: RequestSummary): (string | number)[] {
  const state = status ?? (canceled ? 'canceled' : error ? 'failed' : duration === undefined ? 'pending' : 'unknown');
  const note = (!canceled && error) || (mocked && 'mocked') || servedFrom;
  return [
    id,
    method,
    state,
    type,
    size === undefined ? '' : formatBytes(size),
    duration === undefined ? '' : formatDuration(duration),
    `${shorten(url, 200)}${note ? ` (${note})` : ''}`,
  ];
}

export function requestTable(requests: RequestSummary[]): string {
  return columns(requests.map(requestRow));
}

const outcomeOf = ({ method, url, type, status, error, mocked, servedFrom, duration }: RequestRecord): string =>
  [method, url, type, status, error, mocked, servedFrom, duration === undefined].join(' ');

const sentTheSame = (a: RequestRecord, b: RequestRecord): boolean =>
  a.postData && b.postData ? a.postData.equals(b.postData) : !a.hasPostData && !b.hasPostData;

/** A run of requests that were sent and answered alike, within one page, becomes its last one and a count. */
export function foldRequests(
  records: RequestRecord[],
  pageOf: (id: number) => unknown,
): { record: RequestRecord; count: number }[] {
  const folded: { record: RequestRecord; count: number }[] = [];
  for (const record of records) {
    const last = folded.at(-1);
    const same =
      last &&
      outcomeOf(last.record) === outcomeOf(record) &&
      sentTheSame(last.record, record) &&
      pageOf(last.record.id) === pageOf(record.id);
    if (same) Object.assign(last, { record, count: last.count + 1 });
    else folded.push({ record, count: 1 });
  }
  return folded;
}

export function shownHeaders(headers: Headers | undefined, showValues: boolean): Headers {
  return Object.fromEntries(
    Object.entries(headers ?? {}).map(([name, value]) => [
      name,
      showValues ? value : maskHeader(name.toLowerCase(), value),
    ]),
  );
}

/** Chrome joins the values of a repeated header with line feeds. */
export function headerPairs(headers: Headers): { name: string; value: string }[] {
  return Object.entries(headers).flatMap(([name, values]) => values.split('\n').map((value) => ({ name, value })));
}
