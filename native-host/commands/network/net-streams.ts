import { defineCommand } from '../../call/define.ts';
import type { TabCall } from '../../call/tab-call.ts';
import { RELOAD_HINT, requestNumbered } from '../../network/bodies.ts';
import { filterFields, filterRequests } from '../../network/filters.ts';
import { FULL_CAPTURE } from '../../network/network-domain.ts';
import type { RequestRecord } from '../../network/request-record.ts';
import { headerPairs, shownHeaders } from '../../network/view.ts';
import { flag, integer } from '../../shared/command/fields.ts';
import { badInput } from '../../shared/protocol/errors.ts';
import { clock, columns, lines, plural, shorten } from '../../shared/text/layout.ts';
import { maskBody } from '../../shared/text/masking/masking.ts';
import { scoped } from './capture-window.ts';

const KINDS = {
  ws: { noun: 'WebSocket', is: ({ type }: RequestRecord): boolean => type === 'websocket' },
  sse: {
    noun: 'event stream',
    is: ({ type, mime }: RequestRecord): boolean => type === 'eventsource' || mime === 'text/event-stream',
  },
};
const SHOWN_CHARS = 500;

function connectionOf(
  call: TabCall,
  { id, url, duration, error, canceled, messages, unfollowed }: RequestRecord,
  limit: number,
  full = false,
) {
  const count = (messages?.size ?? 0) + (messages?.dropped ?? 0);
  const shown = (messages?.after().slice(-limit) ?? []).map(({ time, direction, kind, data }) => {
    const content = call.showValues ? data : maskBody(data);
    return { time, direction, kind, data: full ? content : shorten(content, SHOWN_CHARS) };
  });
  return {
    id,
    url,
    state: unfollowed ? 'unknown' : duration === undefined ? 'open' : error && !canceled ? 'failed' : 'closed',
    count,
    dropped: messages?.dropped ?? 0,
    messages: shown,
  };
}
type Connection = ReturnType<typeof connectionOf>;

function connectionText(
  name: string,
  { id, url, state, count, dropped, messages }: Connection,
  headers: string[] = [],
): string {
  const rows = messages.map(({ time, direction, kind, data }) => [
    '',
    clock(time),
    direction === 'sent' ? '↑' : '↓',
    kind,
    data,
  ]);
  const hidden = count - dropped - messages.length;
  return lines(
    `${id}  ${state}  ${plural(count, 'message')}  ${shorten(url, 200)}`,
    ...headers,
    columns(rows),
    (hidden > 0 || messages.some(({ data }) => data.endsWith('…'))) &&
      `  … \`tabwire net ${name} show ${id} --limit 0 --full\` shows all that is kept`,
  );
}

function lister(name: keyof typeof KINDS) {
  return defineCommand({
    name: `net ${name}`,
    summary: `List the ${KINDS[name].noun}s, with their last messages`,
    examples: [`net ${name}`],
    input: filterFields,
    changesPage: false,
    needsNoPage: true,
    async run(input, call) {
      await call.flushEvents();
      const connections = filterRequests(call, await scoped(call, input))
        .filter(KINDS[name].is)
        .map((record) => connectionOf(call, record, 3));
      if (call.watcher.capture === 'light')
        call.warn(`light capture does not follow ${KINDS[name].noun}s; run ${FULL_CAPTURE}, and reload`);
      else if (connections.length === 0) call.note(`there is no ${KINDS[name].noun}; ${RELOAD_HINT}`);
      return { connections };
    },
    text: ({ connections }) => connections.map((connection) => connectionText(name, connection)).join('\n'),
  });
}

function shower(name: keyof typeof KINDS) {
  return defineCommand({
    name: `net ${name} show`,
    summary: `Show the headers and messages of one ${KINDS[name].noun}`,
    examples: [`net ${name} show 12`],
    args: ['n', 'id'],
    input: {
      n: integer('n', 'Its number', 1),
      limit: integer('n', 'Show the newest n; 0 is all').default(100),
      full: flag('Do not cut long messages'),
    },
    changesPage: false,
    needsNoPage: true,
    run({ n, limit, full }, call) {
      const record = requestNumbered(call, n);
      if (!KINDS[name].is(record))
        throw badInput(`request ${n} is no ${KINDS[name].noun}`, `\`tabwire net ${name}\` lists them`);
      return {
        ...connectionOf(call, record, limit, full),
        requestHeaders: shownHeaders(record.requestHeaders, call.showValues),
        responseHeaders: shownHeaders(record.responseHeaders, call.showValues),
      };
    },
    text: (connection) =>
      connectionText(name, connection, [
        ...headerPairs(connection.requestHeaders).map((header) => `  > ${header.name}: ${header.value}`),
        ...headerPairs(connection.responseHeaders).map((header) => `  < ${header.name}: ${header.value}`),
      ]),
  });
}

export const sockets = lister('ws');
export const socket = shower('ws');
export const eventStreams = lister('sse');
export const eventStream = shower('sse');
