import fc from 'fast-check';
import { expect, test } from 'vitest';
import { eventStreamParser } from '../../native-host/network/event-stream.ts';
import { LIMITS } from '../../native-host/shared/protocol/limits.ts';
import { globToRegex } from '../../native-host/shared/text/glob.ts';

test.each([
  ['tabwire', '*/a.js?v=*', 'http://x/a.js?v=1', true],
  ['tabwire', '*/a.js?v=*', 'http://x/aXjs&v=1', false],
  ['cdp', '*/a?js', 'http://x/a.js', true],
  ['cdp', '*/a\\?b\\*', 'http://x/a?b*', true],
  ['cdp', '*/a\\?b\\*', 'http://x/a?bc', false],
])('the %s glob %s against %s is %s', (dialect, glob, text, expected) => {
  expect(new RegExp(`^${globToRegex(glob, dialect)}$`).test(text)).toBe(expected);
});

test('server-sent events do not depend on where the stream is cut', () => {
  const bytes = Buffer.from(': ping\n\nevent: tick\ndata: é😀\ndata: 2\r\n\r\ndata:x\n\n');
  const property = fc.property(fc.nat(bytes.length), (cut) => {
    const parse = eventStreamParser();
    expect([...parse(bytes.subarray(0, cut)), ...parse(bytes.subarray(cut))]).toEqual([
      { kind: 'tick', data: 'é😀\n2' },
      { kind: 'message', data: 'x' },
    ]);
  });
  fc.assert(property, { seed: 1 });
});

test('an endless event is cut, and the next one is whole', () => {
  const parse = eventStreamParser();
  const part = Buffer.alloc(LIMITS.streamMessageChars, 'x');
  for (const bytes of [Buffer.from('data: '), ...Array(20).fill(part)]) parse(bytes);
  const [long, next] = parse(Buffer.from('xx\n\ndata: next\n\n'));
  expect(long.data.length).toBeLessThanOrEqual(2 * LIMITS.streamMessageChars);
  expect(next.data).toBe('next');
});
