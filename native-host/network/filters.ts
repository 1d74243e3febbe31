import type { TabCall } from '../call/tab-call.ts';
import type { InputOf } from '../shared/command/command.ts';
import { duration, flag, integer, list, pattern, text } from '../shared/command/fields.ts';
import { badInput } from '../shared/protocol/errors.ts';
import { maskText } from '../shared/text/masking/masking.ts';
import { siteOf } from '../shared/text/sites.ts';
import { NetworkCapture } from './network-capture.ts';
import { hasFailed, type RequestRecord } from './request-record.ts';

function parseBytes(given: string): number {
  const [, number, unit = ''] = /^(\d+(?:\.\d+)?)\s*([kmg]?)i?b?$/i.exec(given) ?? [];
  if (number) return Number(number) * 1024 ** ' kmg'.indexOf(unit.toLowerCase() || ' ');
  throw badInput(`${JSON.stringify(given)} is not a size`, 'write 500, 20kb or 1mb');
}

function parseStatus(given: string): (status: number) => boolean {
  const [, from, to] =
    /^(\d{3})(?:-(\d{3}))?$/.exec(given.replace(/^(\d)xx$/i, (_, digit) => `${digit}00-${digit}99`)) ?? [];
  if (from) return (status) => status >= Number(from) && status <= Number(to ?? from);
  throw badInput(`${JSON.stringify(given)} is not a status`, 'write 404, 4xx or 400-499');
}

const several = (placeholder: string, description: string) =>
  list(placeholder, description).transform((items) => items.flatMap((item) => item.toLowerCase().split(',')));

export const filterFields = {
  since: duration('Only the last so much time').optional(),
  after: integer('n', 'Only requests after this number').optional(),
  grep: pattern('Only addresses that match').optional(),
  host: several('host', 'Only this host and its subdomains').optional(),
  method: several('method', 'Only this method').optional(),
  status: several('status', 'Only this status, such as 404 or 5xx')
    .transform((items) => items.map(parseStatus))
    .optional(),
  resourceType: several('type', 'Only this kind: document, fetch, xhr, script, image, …').optional(),
  mime: several('type', 'Only content types with this in them').optional(),
  failedOnly: flag('Only errors, and statuses of 400 and more'),
  slowOver: duration('Only those that took longer').optional(),
  largeOver: text('size', 'Only those that were larger').transform(parseBytes).optional(),
  firstParty: flag("Only those to the page's own site"),
  thirdParty: flag('Only those to other sites'),
};
export type Filters = Partial<InputOf<typeof filterFields>>;

export function isFirstParty({ url, pageUrl, type, frameId }: RequestRecord, topId?: string): boolean {
  return (type === 'document' && frameId === topId) || (siteOf(url) ?? siteOf(pageUrl)) === siteOf(pageUrl);
}

export function filterRequests(
  call: TabCall,
  filters: Filters,
  records = call.watcher.part(NetworkCapture).requests.after(filters.after),
  now = Date.now(),
): RequestRecord[] {
  const {
    since,
    grep,
    host,
    method,
    status,
    resourceType,
    mime,
    failedOnly,
    slowOver,
    largeOver,
    firstParty,
    thirdParty,
  } = filters;
  if (firstParty && thirdParty) throw badInput('--first-party and --third-party exclude each other', 'use one');
  const isHost = (url: string, wanted: string): boolean =>
    URL.canParse(url) && [new URL(url).hostname, new URL(url).host].some((name) => `.${name}`.endsWith(`.${wanted}`));
  const found = records.filter(
    (record) =>
      (since === undefined || record.time >= now - since) &&
      (host?.some((wanted) => isHost(record.url, wanted)) ?? true) &&
      (method?.includes(record.method.toLowerCase()) ?? true) &&
      (status?.some((fits) => fits(record.status ?? 0)) ?? true) &&
      (resourceType?.includes(record.type) ?? true) &&
      (mime?.some((part) => record.mime?.includes(part)) ?? true) &&
      (!failedOnly || hasFailed(record)) &&
      (slowOver === undefined || (record.duration ?? Date.now() - record.time) > slowOver) &&
      (largeOver === undefined || (record.size ?? 0) > largeOver) &&
      (!(firstParty || thirdParty) || isFirstParty(record, call.watcher.frames.top?.id) === Boolean(firstParty)),
  );
  return grep ? grep.filter(found, ({ url }) => (call.showValues ? url : maskText(url))) : found;
}
