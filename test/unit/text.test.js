import fc from 'fast-check';
import { expect, test } from 'vitest';
import { serialise } from '../../native-host/injected/serialise.ts';
import { resolveAddress } from '../../native-host/page/address.ts';
import { parseDuration } from '../../native-host/shared/text/duration.ts';
import { escapeControls } from '../../native-host/shared/text/layout.ts';
import { maskBody, maskText } from '../../native-host/shared/text/masking/masking.ts';
import { Pattern } from '../../native-host/shared/text/pattern.ts';
import { decodeText } from '../../native-host/shared/text/text-file.ts';
import { RingBuffer } from '../../native-host/watcher/ring-buffer.ts';
import { anyText, check } from '../support/property.js';

test('durations', () => {
  expect(['500ms', '3s', '10m', '1h', '250', '1.5s'].map(parseDuration)).toEqual([
    500, 3000, 600_000, 3_600_000, 250, 1500,
  ]);
  for (const bad of ['', 'soon', '-1s', '3 weeks']) expect(() => parseDuration(bad)).toThrow(/not a duration/);
});

test.each([
  ['/orders?x=1', 'https://app.example.com/orders?x=1'],
  ['orders', 'https://app.example.com/a/orders'],
  ['index.html', 'https://app.example.com/a/index.html'],
  ['#top', 'https://app.example.com/a/b#top'],
  ['example.org/x', 'https://example.org/x'],
  ['localhost:3000', 'http://localhost:3000/'],
  ['127.0.0.1/x', 'http://127.0.0.1/x'],
  ['[::1]:80/x', 'http://[::1]/x'],
  ['shop.test', 'http://shop.test/'],
])('the address %s', (given, url) => {
  expect(resolveAddress(given, 'https://app.example.com/a/b')).toBe(url);
});

test('addresses that cannot be opened', () => {
  expect(() => resolveAddress('javascript:alert(1)', 'https://a.com')).toThrow(/javascript: addresses/);
  expect(() => resolveAddress('/x', 'about:blank')).toThrow(/not on a site/);
  expect(() => resolveAddress('http://', 'https://a.com')).toThrow(/not a valid address/);
});

test.each([
  ['https://a.com/?access_token=abc&page=2', 'https://a.com/?access_token=***&page=2'],
  ['https://a.com/#id_token=abc', 'https://a.com/#id_token=***'],
  ['https://ada:pw@a.com/', 'https://ada:***@a.com/'],
  ['/login?next=%2Fcb%3Fcode%3Dabc', '/login?next=%2Fcb%3Fcode%3D***'],
  ['Authorization: Bearer abcdefgh1234', 'Authorization: Bearer ***'],
  ['/search?keyword=tea&zip_code=123', '/search?keyword=tea&zip_code=123'],
])('masking %s', (text, masked) => {
  expect(maskText(text)).toBe(masked);
});

test.each([
  ['{"tokens":["S"],"n":12345}', '{"tokens":["***"],"n":12345}'],
  ['{"password": {"value": "S", "tries": 2}, "a": "b"}', '{"password": {"value": "***", "tries": 2}, "a": "b"}'],
  ['{"cvv":123,"code":404,"token":null}', '{"cvv":"***","code":404,"token":null}'],
  ['{"variables":"{\\"password\\":\\"S\\"}"}', '{"variables":"{\\"password\\":\\"***\\"}"}'],
  ['it said "no: {"secret":"cut sho', 'it said "no: {"secret":"***"'],
  ['variables=%7B%22password%22%3A%22S%22%7D', 'variables=%7B%22password%22%3A%22***%22%7D'],
  ["card%5Bcvc%5D=123&password=a)'S&u=a", 'card%5Bcvc%5D=***&password=***&u=a'],
  ['failed (at /x?token=S) with api_token=S, exit code=1', 'failed (at /x?token=***) with api_token=*** exit code=1'],
  [
    '<a><w:Password Type="t">S</w:Password><code>7</code></a>',
    '<a><w:Password Type="t">***</w:Password><code>7</code></a>',
  ],
])('masking the body %s', (body, masked) => {
  expect(maskBody(body)).toBe(masked);
});

test('masked JSON is still JSON, and has lost what stood under a secret name at any depth', () => {
  check(
    fc.tuple(fc.jsonValue(), fc.array(fc.constantFrom('list', 'object', 'quoted'), { maxLength: 4 })),
    ([other, wraps]) => {
      const wrap = (inner, kind) =>
        kind === 'list' ? [other, inner] : kind === 'object' ? { other, inner } : { text: JSON.stringify(inner) };
      const masked = maskBody(JSON.stringify(wraps.reduce(wrap, { password: [other, 'hunter2'] })));
      expect(() => JSON.parse(masked)).not.toThrow();
      expect(masked).not.toContain('hunter2');
    },
  );
});

test.each([
  ['/admin/ui', '/admin/users', false],
  ['/api/*/sms', '/api/v1/sms', true],
  ['/ORDERS/i', '/orders', true],
  ['/\\d+$/', '/orders/7', true],
])('the loose pattern %s on %s', (given, text, matches) => {
  expect(Pattern.loose(given).test(text)).toBe(matches);
});

test('escaped text has no control characters, and JSON means what it did', () => {
  check(anyText, (text) => {
    expect(escapeControls(text).replace(/\t|\r?\n/g, '')).not.toMatch(/\p{Cc}/u);
    expect(JSON.parse(escapeControls(JSON.stringify(text)))).toBe(text);
  });
});

test('text files read the same in UTF-8 and UTF-16, with or without a mark', () => {
  check(anyText, (rest) => {
    const text = `{ ${rest}`;
    for (const marked of [text, `\uFEFF${text}`]) {
      const wide = Buffer.from(marked, 'utf16le');
      for (const bytes of [Buffer.from(marked), wide, Buffer.from(wide).swap16()])
        expect(decodeText(bytes, 'f')).toBe(text);
    }
  });
  expect(() => decodeText(Buffer.from([65, 10, 0xe9, 65]), 'f')).toThrow(/line 2/);
});

test('the serialiser agrees with JSON on plain data', () => {
  check(fc.array(fc.jsonValue({ stringUnit: 'binary' })), (value) => {
    expect(serialise(value, 1e9, 200, 1e9)).toBe(`c${JSON.stringify(value)}`);
  });
});

test('a ring keeps the newest, and counts the rest', () => {
  check(fc.array(fc.nat(30), { maxLength: 80 }), (weights) => {
    const ring = new RingBuffer(10, 100);
    for (const [at, weight] of weights.entries()) ring.push({ id: at + 1, weight });
    const held = ring.after();
    expect(held.map(({ weight }) => weight)).toEqual(weights.slice(ring.dropped));
    expect(held.length).toBeLessThanOrEqual(10);
    expect(held.reduce((sum, { weight }) => sum + weight, 0)).toBeLessThanOrEqual(100);
  });
});

test('a pattern that backtracks without end is refused', () => {
  expect(() => new Pattern('(a+)+$').filter([`${'a'.repeat(60)}!`], String)).toThrow(/takes too long/);
});
