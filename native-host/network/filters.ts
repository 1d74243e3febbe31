import type { TabCall } from '../call/tab-call.ts';
import { flagOf } from '../shared/command/catalogue.ts';
import type { InputOf } from '../shared/command/command.ts';
import { choice, duration, flag, integer, list, pattern, text } from '../shared/command/fields.ts';
import { badInput } from '../shared/protocol/errors.ts';
import { plural } from '../shared/text/layout.ts';
import { maskText } from '../shared/text/masking/masking.ts';
import { Pattern } from '../shared/text/pattern.ts';
import { siteOf } from '../shared/text/sites.ts';
import type { Frame } from '../watcher/frame.ts';
import type { PageLoad } from '../watcher/page-loads.ts';
import { NetworkCapture } from './network-capture.ts';
import { FULL_CAPTURE } from './network-domain.ts';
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
  page: flag('Only since the last navigation'),
  scope: choice(
    ['tab', 'page', 'selected'],
    'Those of the whole tab, of its top frame, or of the default frame',
  ).optional(),
  grep: pattern('Only addresses that match').optional(),
  ignorePattern: list('pattern', 'Leave out addresses with this part, glob or /regex/, and do not wait for them')
    .transform((items) => items.map(Pattern.loose))
    .optional(),
  host: several('host', 'Only this host and its subdomains').optional(),
  domain: several('domain', 'The same as --host').optional(),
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
export type Filters = Partial<InputOf<typeof filterFields>> & {
  /** What `scope` names. */
  frame?: Frame;
};

/** Chrome names no frame for a WebSocket, so it goes to the outermost frame of its process. */
function isOfFrame({ frameId, session }: RequestRecord, frame: Frame | undefined): boolean {
  if (!frame) return true;
  return frameId ? frameId === frame.id : session === frame.session && (frame.hasOwnSession || !frame.parentId);
}

/** The old page goes on making requests until the new one arrives. */
function isOfPage({ id, loaderId }: RequestRecord, load: PageLoad | undefined): boolean {
  return !load || id > load.arrivedAfter || (id > load.afterId && (!loaderId || loaderId === load.loaderId));
}

/** Matching what is hidden would let a pattern spell out a secret. */
const shownUrl = (call: TabCall, { url }: RequestRecord): string => (call.showValues ? url : maskText(url));

/** Whether a wait for a quiet network heeds the request. */
export function isCounted(call: TabCall, { frame, ignorePattern }: Filters, record: RequestRecord): boolean {
  return isOfFrame(record, frame) && !ignorePattern?.some((ignored) => ignored.test(shownUrl(call, record)));
}

export function isFirstParty({ url, pageUrl, type, frameId }: RequestRecord, topId?: string): boolean {
  return (type === 'document' && frameId === topId) || (siteOf(url) ?? siteOf(pageUrl)) === siteOf(pageUrl);
}

/** The filters that ask for something which light capture may not know of a request. */
const BLIND_SPOTS: [key: keyof Filters, isUnknown: (record: RequestRecord) => boolean][] = [
  ['method', ({ method }) => method === '?'],
  ['status', ({ status, error }) => status === undefined && !error],
  ['failedOnly', ({ status, error }) => status === undefined && !error],
  ['mime', ({ mime, error }) => mime === undefined && !error],
  ['largeOver', ({ size, error }) => size === undefined && !error],
  ['slowOver', ({ unfollowed }) => unfollowed === true],
  ['resourceType', ({ type, source }) => type === 'other' && source !== undefined],
];
const warnedOf = new WeakMap<TabCall, Set<string>>();

function warnOfBlindSpots(call: TabCall, filters: Filters, records: RequestRecord[]): void {
  const partial = records.filter(({ source, unfollowed }) => source || unfollowed);
  const warned = warnedOf.get(call) ?? new Set();
  for (const [key, isUnknown] of partial.length > 0 ? BLIND_SPOTS : []) {
    const count = filters[key] === undefined || filters[key] === false ? 0 : partial.filter(isUnknown).length;
    if (count === 0 || warned.has(key)) continue;
    warnedOf.set(call, warned.add(key));
    call.warn(
      `light capture cannot check ${flagOf(key)} for ${plural(count, 'request')}, which may be left out wrongly; ${FULL_CAPTURE} can`,
    );
  }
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
  const hosts = (host || filters.domain) && [
    ...(host ?? []),
    ...(filters.domain ?? []).map((name) => name.replace(/^\./, '')),
  ];
  const load = filters.page ? call.watcher.part(NetworkCapture).loads.current : undefined;
  const inScope = records.filter(
    (record) =>
      isOfPage(record, load) &&
      isOfFrame(record, filters.frame) &&
      (since === undefined || record.time >= now - since) &&
      (hosts?.some((wanted) => isHost(record.url, wanted)) ?? true) &&
      (!(firstParty || thirdParty) || isFirstParty(record, call.watcher.frames.top?.id) === Boolean(firstParty)),
  );
  const urlOf = (record: RequestRecord): string => shownUrl(call, record);
  const ignored = new Set(filters.ignorePattern?.flatMap((it) => it.filter(inScope, urlOf)));
  const named = (grep ? grep.filter(inScope, urlOf) : inScope).filter((record) => !ignored.has(record));
  warnOfBlindSpots(call, filters, named);
  // Resource Timing is read late, so its requests are numbered out of turn.
  if (named.some(({ source }) => source)) named.sort((a, b) => a.time - b.time);
  return named.filter(
    (record) =>
      (method?.includes(record.method.toLowerCase()) ?? true) &&
      (status?.some((fits) => fits(record.status ?? 0)) ?? true) &&
      (resourceType?.includes(record.type) ?? true) &&
      (mime?.some((part) => record.mime?.includes(part)) ?? true) &&
      (!failedOnly || hasFailed(record)) &&
      (slowOver === undefined || (record.duration ?? Date.now() - record.time) > slowOver) &&
      (largeOver === undefined || (record.size ?? 0) > largeOver),
  );
}
