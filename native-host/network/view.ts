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
  const pending = duration === undefined || undefined;
  return {
    id,
    method,
    url,
    status: status ?? null,
    type,
    mime,
    size,
    duration: duration && Math.round(duration),
    time: Math.floor(time),
    error,
    canceled: canceled || undefined,
    pending,
    servedFrom,
    redirectedTo,
    mocked,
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
