import { statSync } from 'node:fs';
import type { Protocol } from 'devtools-protocol';
import { lookup } from 'mrmime';
import { defineCommand } from '../../call/define.ts';
import type { TabCall } from '../../call/tab-call.ts';
import { type Mock, Mocks, NOT_MOCKED } from '../../network/mocks.ts';
import { warnOfSharedWorkers } from '../../network/shared-workers.ts';
import { parseHeader } from '../../page/page-fetch.ts';
import { sharedController } from '../../shared/command/call.ts';
import { duration, flag, inFile, integer, list, text } from '../../shared/command/fields.ts';
import { debugError } from '../../shared/protocol/debug-log.ts';
import { badInput, TabwireError } from '../../shared/protocol/errors.ts';
import { LIMITS, tooLarge } from '../../shared/protocol/limits.ts';
import { columns, plural } from '../../shared/text/layout.ts';
import { refuseMaskedFields, refuseMaskedValue } from '../../shared/text/masking/refuse-mask.ts';
import { Pattern } from '../../shared/text/pattern.ts';
import { bodyAsUtf8 } from '../../shared/text/text-file.ts';

const REASONS: Protocol.Network.ErrorReason[] = [
  'Failed',
  'Aborted',
  'TimedOut',
  'AccessDenied',
  'ConnectionClosed',
  'ConnectionReset',
  'ConnectionRefused',
  'ConnectionAborted',
  'ConnectionFailed',
  'NameNotResolved',
  'InternetDisconnected',
  'AddressUnreachable',
  'BlockedByClient',
  'BlockedByResponse',
];

function parseReason(given: string): Protocol.Network.ErrorReason {
  const reason = REASONS.find((known) => known.toLowerCase() === given.replace(/[-_]/g, '').toLowerCase());
  if (reason) return reason;
  throw badInput(`${JSON.stringify(given)} is not a network error`, `use one of ${REASONS.join(', ')}`);
}

function shown({
  id,
  url,
  method,
  action,
  reason,
  status,
  dir,
  rewriteHost,
  setHeaders,
  delay,
  times,
  hits,
  tooSlow,
}: Mock) {
  const changes = [
    rewriteHost && `to ${rewriteHost}`,
    setHeaders.length > 0 && `sets ${setHeaders.map(([name]) => name).join(', ')}`,
  ];
  const does = [
    action === 'respond'
      ? `${status ?? 200}${dir ? ` from ${dir}` : ''}`
      : { block: 'blocks', fail: `fails with ${reason}`, continue: 'passes on' }[action],
    ...changes,
    delay && `after ${delay}ms`,
    tooSlow && 'off: its pattern takes too long to match',
  ];
  return { id, url, method, action, status, does: does.filter(Boolean).join(', '), times, hits };
}

const mockTable = (mocks: ReturnType<typeof shown>[]): string =>
  columns(
    mocks.map(({ id, method = 'any', url, does, hits, times }) => [
      id,
      method,
      url,
      does,
      `${hits}${times ? ` of ${times}` : ''} used`,
    ]),
  );

export const add = defineCommand({
  name: 'net mock add',
  summary: 'Answer, change, delay or block the requests that match',
  details:
    "Holds in all frames, across navigations and re-attaches. The newest mock that matches wins. While there are mocks, the tab's cache and service worker are bypassed.",
  examples: [
    `net mock add --url '*/api/orders' --status 500 --body '{"error":"down"}'`,
    'net mock add --url analytics --block',
    'net mock add --url /api/save --fail TimedOut --times 1',
    `net mock add --url '*/assets/*' --dir dist`,
  ],
  input: {
    url: text('glob', 'A part of the address, a glob or a /regex/'),
    method: text('method', 'Only this method').optional(),
    status: integer('code', 'Answer with this status', 200, 599).optional(),
    body: text('text', 'Answer with this body; - is stdin').optional(),
    bodyFile: inFile("Answer with this file's content").optional(),
    dir: text('dir', 'Answer with the file in this folder that ends as the path does', { reads: true }).optional(),
    header: list('name: value', 'A header of the answer').optional(),
    setHeader: list('name: value', 'Send the request on with this header').optional(),
    rewriteHost: text('host', 'Send the request on to this host or origin').optional(),
    block: flag('Fail the request'),
    fail: text('reason', 'Fail it with this network error, such as TimedOut or ConnectionRefused')
      .transform(parseReason)
      .optional(),
    delay: duration('Hold the request for this long').optional(),
    times: integer('n', 'Only so many times', 1).optional(),
  },
  changesPage: true,
  async run(input, call) {
    const { url, method, status, fail, header = [], setHeader = [], rewriteHost, block, delay, times } = input;
    const bodyFile = input.body === '-' ? '-' : input.bodyFile;
    const bodies = [input.body, input.bodyFile, input.dir].filter((given) => given !== undefined).length;
    const [responds, passes] = [
      bodies > 0 || status !== undefined || header.length > 0,
      setHeader.length > 0 || rewriteHost !== undefined,
    ];
    if (bodies > 1 || [responds, passes, block, fail].filter(Boolean).length > 1)
      throw badInput(
        'a mock does one thing',
        'give one body, or --block, or --fail, or --set-header and --rewrite-host',
      );
    if (!(responds || passes || block || fail || delay))
      throw badInput('the mock would do nothing', 'give --status, --body, --block, --delay or another action');
    if (rewriteHost !== undefined && !/^(https?:\/\/)?[\w.:[\]-]+$/.test(rewriteHost))
      throw badInput(`${JSON.stringify(rewriteHost)} is not a host`, 'write localhost:3000 or http://localhost:3000');
    const dir = input.dir === undefined ? undefined : await call.caller.locate(input.dir);
    if (dir !== undefined && !statSync(dir, { throwIfNoEntry: false })?.isDirectory())
      throw badInput(`${dir} is not a folder`, 'check the path');
    const body =
      bodyFile === undefined
        ? Buffer.from(input.body ?? '')
        : bodyAsUtf8(
            await call.untimed(call.caller.readFile(bodyFile)),
            bodyFile === '-' ? 'stdin' : bodyFile,
            header.map(parseHeader).find(([name]) => /^content-type$/i.test(name))?.[1] ?? lookup(bodyFile),
          );
    if (body.length > LIMITS.bodyBytes)
      throw tooLarge("the mock's body", LIMITS.bodyBytes, 'serve it yourself, and use --rewrite-host');
    if (bodyFile === '-') call.stdinText = body.toString();
    const type =
      (bodyFile && lookup(bodyFile)) ||
      (/^\s*[[{]/.test(body.toString('utf8', 0, 100))
        ? 'application/json'
        : /^\s*</.test(body.toString('utf8', 0, 100))
          ? 'text/html; charset=utf-8'
          : undefined);
    await warnOfSharedWorkers(call, NOT_MOCKED, true);
    const mocks = call.watcher.part(Mocks);
    const action = block ? 'block' : fail ? 'fail' : responds ? 'respond' : 'continue';
    const rule = {
      url,
      pattern: Pattern.loose(url),
      method: method?.toUpperCase(),
      headers: header.map(parseHeader),
      setHeaders: setHeader.map(parseHeader),
    };
    for (const [name, value] of [...rule.headers, ...rule.setHeaders]) refuseMaskedValue(name, value);
    if (body.includes('***')) refuseMaskedFields(body.toString());
    const mock: Mock = {
      ...rule,
      id: ++mocks.lastId,
      action,
      reason: fail,
      status,
      body,
      type,
      dir,
      rewriteHost,
      delay,
      times,
      hits: 0,
      life: sharedController(),
    };
    await call.fromPage(mocks.set([...mocks.all, mock]));
    return { mock: shown(mock) };
  },
  text: ({ mock }) => mockTable([mock]),
});

export const ls = defineCommand({
  name: 'net mock ls',
  aliases: ['net mock list'],
  summary: 'List the mocks',
  examples: ['net mock ls'],
  changesPage: false,
  needsNoPage: true,
  async run(_, call) {
    const mocks = call.watcher.part(Mocks).all.map(shown);
    if (mocks.length > 0) await warnOfSharedWorkers(call, NOT_MOCKED);
    return { mocks };
  },
  text: ({ mocks }) => mockTable(mocks) || 'there are no mocks',
});

/** Works on a paused page too. The browser lets go of the requests; only the page's word on its cache has to wait. */
async function keepOnly(call: TabCall, kept: Mock[]): Promise<void> {
  const applied = call.watcher.part(Mocks).set(kept);
  if (call.watcher.blockers.current) applied.catch(debugError);
  else await call.fromPage(applied);
}

export const rm = defineCommand({
  name: 'net mock rm',
  aliases: ['net mock remove'],
  summary: 'Remove one mock',
  examples: ['net mock rm 1'],
  args: ['n', 'id'],
  input: { n: integer('n', "The mock's number", 1) },
  changesPage: true,
  needsNoPage: true,
  async run({ n }, call) {
    const mocks = call.watcher.part(Mocks);
    if (!mocks.all.some(({ id }) => id === n))
      throw new TabwireError('unknown_mock', `there is no mock ${n}`, '`tabwire net mock ls` lists them');
    await keepOnly(
      call,
      mocks.all.filter(({ id }) => id !== n),
    );
    return { removed: 1 };
  },
  text: (_, { n }) => `removed mock ${n}`,
});

export const clear = defineCommand({
  name: 'net mock clear',
  summary: 'Remove every mock',
  examples: ['net mock clear'],
  changesPage: true,
  needsNoPage: true,
  async run(_, call) {
    const mocks = call.watcher.part(Mocks);
    const removed = mocks.all.length;
    await keepOnly(call, []);
    return { removed };
  },
  text: ({ removed }) => `removed ${plural(removed, 'mock')}`,
});
