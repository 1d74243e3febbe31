import { defineCommand } from '../../call/define.ts';
import type { TabCall } from '../../call/tab-call.ts';
import { SourceMaps } from '../../debugger/source-maps.ts';
import {
  bodyFields,
  maskedBody,
  RELOAD_HINT,
  requestBody,
  requestNumbered,
  requireCaptured,
  responseBody,
} from '../../network/bodies.ts';
import { curlCommand, stoppedIfMasked } from '../../network/curl.ts';
import { filterFields, filterRequests } from '../../network/filters.ts';
import { FULL_CAPTURE } from '../../network/network-domain.ts';
import { type Headers, headerOf, type RequestRecord } from '../../network/request-record.ts';
import { headerPairs, requestTable, shownHeaders, summaryOf } from '../../network/view.ts';
import { collect, fetchInPage } from '../../page/page-fetch.ts';
import { catchUpOnRequests } from '../../page/resource-timing.ts';
import { writeInParts } from '../../page/streams.ts';
import { stackText } from '../../shared/cdp/stacks.ts';
import { flag, integer, outFile, text } from '../../shared/command/fields.ts';
import { messageOf, TabwireError } from '../../shared/protocol/errors.ts';
import { formatBytes } from '../../shared/protocol/limits.ts';
import { indent, lines, shorten } from '../../shared/text/layout.ts';
import { Pattern } from '../../shared/text/pattern.ts';
import { asksForWindow, captureWindow, scoped, windowChangesPage, windowFields } from './capture-window.ts';

const number = integer('n', "The request's number", 1);
const PREVIEW_CHARS = 2000;
/** Those that the browser sets by itself, and forbids a page to. */
const BROWSER_HEADERS =
  /^(:|sec-|proxy-|access-control-|if-(none-match|modified-since)$|(accept-(charset|encoding)|connection|content-length|cookie|date|dnt|expect|host|keep-alive|origin|referer|te|upgrade|user-agent|via|priority)$)/i;

function preview(call: TabCall, bytes: Buffer, mime: string | undefined, whole: string): string {
  const { body, base64Encoded } = bodyFields(call.showValues ? bytes : maskedBody(bytes, mime));
  if (base64Encoded) return `(${formatBytes(bytes.length)} of binary data; ${whole} --out <file>)`;
  return body.length > PREVIEW_CHARS ? `${shorten(body, PREVIEW_CHARS)}\n… cut here; ${whole}` : body;
}

async function detailsOf(call: TabCall, record: RequestRecord, bodies: { request?: boolean; response?: boolean }) {
  const { id, requestHeaders, responseHeaders, initiator = [], protocol, remoteAddress, statusText, timing } = record;
  if (record.source)
    call.warn(
      `request ${id} is known only from Resource Timing, without headers or bodies; ${FULL_CAPTURE} records them`,
    );
  const why = (error: unknown): string => `(${messageOf(error)})`;
  const map = await call.watcher.part(SourceMaps).mapper(initiator, 2000);
  return {
    ...summaryOf(record),
    ...{
      statusText,
      protocol,
      remoteAddress,
      waitedMs: timing && Math.round(timing.receiveHeadersEnd - timing.sendEnd),
    },
    initiator: map(initiator, { time: record.time }).slice(0, 5),
    requestHeaders: shownHeaders(requestHeaders, call.showValues),
    responseHeaders: shownHeaders(responseHeaders, call.showValues),
    requestBody: bodies.request
      ? await requestBody(call, record).then(
          (bytes) =>
            bytes && preview(call, bytes, headerOf(requestHeaders, 'content-type'), `tabwire net body ${id} --request`),
          why,
        )
      : undefined,
    responseBody: bodies.response
      ? await responseBody(call, record).then(
          (bytes) => preview(call, bytes, record.mime, `tabwire net body ${id}`),
          why,
        )
      : undefined,
  };
}

function detailsText({ request }: { request: Awaited<ReturnType<typeof detailsOf>> }): string {
  const section = (title: string, body: string | undefined): string | undefined => body && `${title}\n${indent(body)}`;
  const headers = (all: Headers): string =>
    headerPairs(all)
      .map(({ name, value }) => `${name}: ${value}`)
      .join('\n');
  return lines(
    requestTable([request]),
    request.url.length > 200 && section('address', shorten(request.url, 8000)),
    section('redirected to', request.redirectedTo),
    section('started by', stackText(request.initiator)),
    section('request headers', headers(request.requestHeaders)),
    section('request body', request.requestBody),
    section('response headers', headers(request.responseHeaders)),
    section('response body', request.responseBody),
  );
}

export const show = defineCommand({
  name: 'net show',
  summary: 'Show one request in full, or as a curl command',
  examples: ['net show 12', 'net show 12 --curl --show-values'],
  args: ['n', 'id'],
  input: { n: number, curl: flag('As a curl command, which runs as it is with --show-values') },
  changesPage: false,
  needsNoPage: true,
  async run({ n, curl }, call) {
    const record = requestNumbered(call, n);
    if (curl) requireCaptured(record, 'the method and the headers');
    const request = await detailsOf(call, record, { request: true });
    if (!curl) return { request };
    const body = await requestBody(call, record);
    if (!call.showValues) call.note('secrets are masked; with --show-values the command runs as it is');
    const shown = body && !call.showValues ? maskedBody(body, headerOf(record.requestHeaders, 'content-type')) : body;
    const command = curlCommand(record.method, call.mask(record.url), request.requestHeaders, shown);
    return { request, curl: call.showValues ? command : stoppedIfMasked(command) };
  },
  text: (result) => result.curl ?? detailsText(result),
});

export const inspect = defineCommand({
  name: 'net inspect',
  summary: 'Show the newest request that matches, with both bodies',
  examples: [
    'net inspect /api/me',
    'net inspect graphql --reload',
    `net inspect /api/init --reload --settle-after 'window.appReady' --response`,
  ],
  args: ['pattern', 'id'],
  input: {
    pattern: text('pattern', 'A part of the address, a glob or a /regex/').transform(Pattern.loose),
    request: flag('Of the bodies, only what was sent'),
    response: flag('Of the bodies, only the answer'),
    ...windowFields('Wait until the network has been quiet for this long (default with --reload: 500ms)'),
    ...filterFields,
  },
  changesPage: windowChangesPage,
  async run(given, call) {
    const input = await scoped(call, given);
    const { before, ...outcome } = asksForWindow(input) ? await captureWindow(call, input, 500) : { before: 0 };
    if (!input.reload) await catchUpOnRequests(call);
    const after = input.reload ? before : input.after;
    const record = input.pattern
      .filter(filterRequests(call, { ...input, after }), ({ url }) => call.mask(url))
      .findLast(({ type }) => type !== 'preflight');
    if (!record)
      throw new TabwireError(
        'unknown_request',
        'no request matches',
        'requests from before the attach are not known; pass --reload',
      );
    const bodies = input.request || input.response ? input : { request: true, response: true };
    return { request: await detailsOf(call, record, bodies), ...outcome };
  },
  text: detailsText,
});

export const body = defineCommand({
  name: 'net body',
  summary: "Print a request's response body, byte for byte",
  examples: ['net body 12', 'net body 12 --request', 'net body 7 --out logo.png'],
  args: ['n', 'id'],
  input: { n: number, request: flag('What was sent instead'), out: outFile('Write it to a file') },
  changesPage: false,
  verbatim: true,
  async run({ n, request, out }, call): Promise<{ path?: string; body?: string; base64Encoded?: boolean }> {
    const record = requestNumbered(call, n);
    const bytes = await (request ? requestBody : responseBody)(call, record);
    if (!bytes) throw new TabwireError('no_body', `request ${n} sent no body`, RELOAD_HINT);
    return out === undefined && call.invocation.format !== 'text'
      ? bodyFields(bytes)
      : { path: await call.writeFile(out ?? '-', bytes, { secret: true }) };
  },
  text: (result) =>
    result.path ?? (result.base64Encoded ? '(binary; write it to a file with --out)' : (result.body ?? '')),
});

export const replay = defineCommand({
  name: 'net replay',
  summary: 'Send a request again from the page, with the current cookies',
  examples: ['net replay 12', 'net replay 12 --out answer.json'],
  args: ['n', 'id'],
  input: { n: number, out: outFile('Write the whole response body to a file') },
  changesPage: true,
  async run({ n, out }, call) {
    const record = requestNumbered(call, n);
    requireCaptured(record, 'the method and the headers');
    const headers = Object.entries(record.requestHeaders).filter(([name]) => !BROWSER_HEADERS.test(name));
    const frame = (record.type !== 'document' && call.watcher.frames.get(record.frameId)) || (await call.topFrame());
    // An API that is open to every origin refuses a request with cookies.
    const credentials =
      headerOf(record.responseHeaders, 'access-control-allow-origin') &&
      !headerOf(record.responseHeaders, 'access-control-allow-credentials')
        ? 'same-origin'
        : undefined;
    const sent = (await requestBody(call, record))?.toString('base64');
    const {
      parts,
      url,
      status,
      statusText,
      headers: received,
    } = await fetchInPage(call, frame, { url: record.url, method: record.method, headers, body: sent, credentials });
    const path = out === undefined ? undefined : await writeInParts(call, out, parts, true);
    return {
      url,
      status,
      statusText,
      path,
      body: path ? undefined : preview(call, await collect(parts), received['content-type'], `tabwire net replay ${n}`),
    };
  },
  text: ({ url, status, statusText, path, body: content }) => lines(`${status} ${statusText} ${url}`, path ?? content),
});
