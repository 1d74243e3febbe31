import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { encodeFrame, FrameDecoder } from '../../native-host/shared/protocol/framing.ts';
import { Lanes, PACKET_CHARS, WINDOW } from '../../native-host/shared/protocol/lanes.ts';
import { Peer } from '../../native-host/shared/protocol/peer.ts';
import { LineSplitter } from '../../native-host/shared/text/lines.ts';
import { parseClientMessage } from '../../native-host/socket/client-message.ts';
import { anyText, check, cutPlaces, split } from '../support/property.js';

const fail = (problem) => expect.unreachable(problem);

describe('frames', () => {
  test('come out whole from any split of the stream', () => {
    check(fc.array(fc.jsonValue({ stringUnit: 'binary' })), cutPlaces, (messages, places) => {
      const seen = [];
      const decoder = new FrameDecoder((message) => seen.push(message), fail);
      for (const piece of split(Buffer.concat(messages.map(encodeFrame)), places)) decoder.push(piece);
      expect(JSON.stringify(seen)).toBe(JSON.stringify(messages));
    });
  });

  test('one that is not JSON is skipped, and the next is read', () => {
    const events = [];
    const broken = encodeFrame('abc').fill('{', 4);
    new FrameDecoder(
      (message) => events.push(message),
      (problem) => events.push(problem),
    ).push(Buffer.concat([broken, encodeFrame(7)]));
    expect(events).toEqual(['a frame is not valid JSON', 7]);
  });

  test('an impossible length is refused before anything is held', () => {
    expect(() => new FrameDecoder(fail, fail).push(Buffer.from('Welcome'))).toThrow(/claims to be/);
  });
});

describe('lines', () => {
  test('any split gives the same lines, and overlong ones are counted', () => {
    check(fc.array(fc.stringMatching(/^[^\n]{1,20}$/)), cutPlaces, (lines, places) => {
      const seen = [];
      let overflows = 0;
      const splitter = new LineSplitter(
        8,
        (line) => seen.push(line),
        () => overflows++,
      );
      for (const piece of split(lines.map((line) => `${line}\n`).join(''), places)) splitter.push(piece);
      expect(seen).toEqual(lines.filter((line) => line.length <= 8));
      expect(overflows).toBe(lines.length - seen.length);
    });
  });
});

function linkedLanes() {
  const [received, packets, inFlight] = [[], [], []];
  const sender = new Lanes({
    post: (packet) => packets.push(packet) && inFlight.push(packet),
    onLine: fail,
    onMalformed: fail,
  });
  const receiver = new Lanes({
    post: (ack) => sender.receive(ack),
    onLine: (...line) => received.push(line),
    onMalformed: fail,
  });
  const deliver = () => {
    while (inFlight.length > 0) receiver.receive(JSON.parse(encodeFrame(inFlight.shift()).subarray(4).toString()));
  };
  return { sender, received, packets, deliver };
}

describe('lanes', () => {
  test('keep each lane whole and in order, in packets that Chrome accepts', () => {
    const message = fc.tuple(
      fc.nat(3),
      anyText,
      fc.oneof({ weight: 40, arbitrary: fc.constant(1) }, { weight: 1, arbitrary: fc.constant(40_000) }),
    );
    check(fc.array(message, { maxLength: 6 }), (messages) => {
      const { sender, received, packets, deliver } = linkedLanes();
      const lines = messages.map(([lane, text, times]) => [lane, JSON.stringify(text.repeat(times))]);
      for (const [lane, line] of lines) sender.write(lane, line);
      sender.flush();
      deliver();
      const byLane = (list) => list.toSorted(([a], [b]) => a - b).join('\n');
      expect(byLane(received) === byLane(lines)).toBe(true);
      expect(
        packets.every((packet) => encodeFrame(packet).length - 4 <= 1024 * 1024 && packet.data.isWellFormed()),
      ).toBe(true);
    });
  });

  test('stop at the window until the peer reads, and let a small message overtake a large one', () => {
    const { sender, received, packets, deliver } = linkedLanes();
    sender.write(1, 'x'.repeat(PACKET_CHARS * WINDOW * 2));
    sender.flush();
    expect(packets).toHaveLength(WINDOW);
    sender.write(2, 'small');
    deliver();
    expect(received.map(([lane]) => lane)).toEqual([2, 1]);
  });
});

test('a peer survives any packet', () => {
  const packet = fc.oneof(
    fc.jsonValue(),
    fc.record({ lane: fc.nat(2), data: fc.oneof(anyText, fc.json()).map((text) => `${text}\n`) }),
  );
  check(fc.array(packet), (packets) => {
    const pings = [];
    const peer = new Peer(
      () => {},
      { ping: (value) => void pings.push(value) },
      () => {},
    );
    for (const item of packets) peer.receive(item);
    peer.receive({ lane: 9, data: '{"method":"ping","params":1}\n' });
    expect(pings).toEqual([1]);
  });
});

test('the request parser gives a usable request or a reason, for any line', () => {
  const value = fc.oneof(fc.jsonValue(), fc.constantFrom(1, 'json', 'eval'));
  const nearly = fc.record(
    { id: value, protocol: value, command: value, watcher: value, input: value, format: value },
    { requiredKeys: [] },
  );
  check(fc.oneof(anyText, fc.json(), nearly.map(JSON.stringify)), (line) => {
    const message = parseClientMessage(line);
    if ('malformed' in message) expect(message.malformed.hint).not.toBe('');
    else
      expect(message).toMatchObject({ id: expect.any(Number), command: expect.any(String), input: expect.any(Object) });
  });
  expect(parseClientMessage('{"id":1,"protocol":1,"command":"url"}')).toMatchObject({
    command: 'url',
    input: {},
    format: 'json',
  });
  expect(parseClientMessage('{"id":1,"protocol":2,"command":"url"}').malformed.message).toMatch(/host .* is older/);
});
