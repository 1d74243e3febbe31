/** WebSocket frames and server-sent events, kept with the request that carries them. */

import type { Protocol } from 'devtools-protocol';
import { debugError } from '../shared/protocol/debug-log.ts';
import type { Emitter } from '../shared/protocol/emitter.ts';
import { LIMITS } from '../shared/protocol/limits.ts';
import { truncate } from '../shared/text/surrogates.ts';
import { RingBuffer } from '../watcher/ring-buffer.ts';
import type { Watcher } from '../watcher/watcher.ts';
import { eventStreamParser } from './event-stream.ts';
import type { NewRequest, RequestEvents, RequestRecord, StreamMessage } from './request-record.ts';

/** What this needs of the network capture. */
interface Requests {
  requests: RingBuffer<RequestRecord>;
  open: Map<string, RequestRecord>;
  events: Emitter<RequestEvents>;
  begin(request: NewRequest): RequestRecord;
  finish(requestId: string, timestamp: number | undefined, outcome: Partial<RequestRecord>): void;
}

export function captureStreams({ cdp }: Watcher, network: Requests): void {
  const add = (
    record: RequestRecord | undefined,
    direction: StreamMessage['direction'],
    kind: string,
    whole: string,
    time = Date.now(),
  ): void => {
    if (!record) return;
    record.messages ??= new RingBuffer(LIMITS.streamMessages, LIMITS.streamChars, ({ weight }) =>
      network.requests.grow(record, -weight),
    );
    const data =
      whole.length > LIMITS.streamMessageChars ? `${Buffer.from(truncate(whole, LIMITS.streamMessageChars))}…` : whole;
    network.requests.grow(record, data.length);
    record.messages.push({
      id: record.messages.size + record.messages.dropped + 1,
      weight: data.length,
      time,
      direction,
      kind,
      data,
    });
  };
  const frame =
    (direction: StreamMessage['direction']) =>
    ({ requestId, response }: Protocol.Network.WebSocketFrameSentEvent): void =>
      add(network.open.get(requestId), direction, response.opcode === 1 ? 'text' : 'binary', response.payloadData);
  const update = (requestId: string, facts: Partial<RequestRecord>): unknown =>
    Object.assign(network.open.get(requestId) ?? {}, facts);

  cdp.on('Network.webSocketCreated', ({ requestId, url }, session) =>
    network.begin({
      requestId,
      session,
      url,
      time: Date.now(),
      started: 0,
      method: 'GET',
      type: 'websocket',
      requestHeaders: {},
    }),
  );
  cdp.on('Network.webSocketWillSendHandshakeRequest', ({ requestId, request }) =>
    update(requestId, { requestHeaders: request.headers }),
  );
  cdp.on('Network.webSocketHandshakeResponseReceived', ({ requestId, response: { status, statusText, headers } }) =>
    update(requestId, { answeredAt: Date.now(), status, statusText, responseHeaders: headers }),
  );
  cdp.on('Network.webSocketFrameSent', frame('sent'));
  cdp.on('Network.webSocketFrameReceived', frame('received'));
  cdp.on('Network.webSocketFrameError', ({ requestId, errorMessage }) =>
    update(requestId, { error: errorMessage || 'the connection failed' }),
  );
  cdp.on('Network.webSocketClosed', ({ requestId }) => network.finish(requestId, undefined, {}));
  cdp.on('Network.eventSourceMessageReceived', ({ requestId, eventName, data }) =>
    add(network.open.get(requestId), 'received', eventName, data),
  );

  // Chrome parses the events of an EventSource only. Those that a page reads with fetch come as bytes.
  const parsers = new WeakMap<RequestRecord, (base64: string) => void>();
  cdp.on(
    'Network.dataReceived',
    ({ requestId, data }) => data && parsers.get(network.open.get(requestId) as RequestRecord)?.(data),
  );
  cdp.on('Network.responseReceived', ({ requestId, response, type }, session) => {
    const record = network.open.get(requestId);
    if (!record || type === 'EventSource' || response.mimeType !== 'text/event-stream') return;
    const eventsIn = eventStreamParser();
    const parse = (base64: string): void => {
      for (const { kind, data } of eventsIn(Buffer.from(base64, 'base64'))) add(record, 'received', kind, data);
    };
    // In one batch, the answer's promise settles after the events behind it have been handled.
    const early: string[] = [];
    parsers.set(record, (base64) => early.push(base64));
    session.send('Network.streamResourceContent', { requestId }).then(({ bufferedData }) => {
      for (const part of [bufferedData, ...early]) parse(part);
      parsers.set(record, parse);
    }, debugError);
  });

  // What comes with the headers is gone before Chrome can be asked to pass it on. The whole body has it.
  const addMissedStart = async (record: RequestRecord): Promise<void> => {
    const { body, base64Encoded } = await record.session.send('Network.getResponseBody', {
      requestId: record.requestId,
    });
    const seen = record.messages?.after() ?? [];
    const all = eventStreamParser()(Buffer.from(body, base64Encoded ? 'base64' : 'utf8'));
    if (all.length <= seen.length) return;
    network.requests.grow(record, -seen.reduce((sum, { weight }) => sum + weight, 0));
    record.messages = undefined;
    for (const [at, { kind, data }] of all.entries())
      add(record, 'received', kind, data, seen[at - (all.length - seen.length)]?.time ?? record.answeredAt);
  };
  network.events.on(
    'finished',
    (record) => parsers.has(record) && !record.messages?.dropped && addMissedStart(record).catch(debugError),
  );
}
