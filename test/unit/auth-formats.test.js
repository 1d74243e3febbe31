import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toNetscape } from '../../native-host/auth/netscape.ts';
import { parseState } from '../../native-host/auth/parse-state.ts';
import { decodeValue, encodeValue } from '../../native-host/injected/storage/value-codec.ts';
import { maskBody } from '../../native-host/shared/text/masking/masking.ts';
import { siteOf } from '../../native-host/shared/text/sites.ts';
import { checkAsync } from '../support/property.js';

const cookie = { name: 'sid', value: 'v', domain: 'a.test', path: '/' };
const parse = (content) => parseState(typeof content === 'string' ? content : JSON.stringify(content), 'f');

test('IndexedDB values come back from their encoding, through JSON', async () => {
  const value = fc.anything({
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withTypedArray: true,
    stringUnit: 'binary',
  });
  await checkAsync(value, async (original) => {
    const { plain, encoded } = await encodeValue(original, expect.unreachable);
    expect(await decodeValue(JSON.parse(JSON.stringify(encoded)))).toEqual(original);
    if (plain) expect(JSON.parse(JSON.stringify(original))).toEqual(original);
  });
});

test("shared and cyclic parts stay so, and Playwright's earlier encoding is read", async () => {
  const loop = { list: [] };
  loop.list.push(loop);
  const back = await decodeValue((await encodeValue(loop)).encoded);
  expect(back.list[0]).toBe(back);
  const earlier = await decodeValue({
    o: [{ k: 'when', v: { a: [{ d: '1970-01-01T00:00:00.000Z' }, { ref: 1 }], id: 2 } }],
    id: 1,
  });
  expect(earlier.when).toEqual([new Date(0), earlier]);
});

test('cookies come back from cookies.txt', async () => {
  const word = fc.stringMatching(/^[\w=+/.-]{1,12}$/);
  const any = fc.record({
    name: word,
    value: fc.oneof(word, fc.constantFrom('', 'a b')),
    domain: fc.constantFrom('a.test', '.a.test'),
    path: fc.constantFrom('/', '/x'),
    secure: fc.boolean(),
    httpOnly: fc.boolean(),
    expires: fc.constantFrom(-1, 1900000000),
  });
  await checkAsync(fc.array(any, { minLength: 1 }), fc.constantFrom('\n', '\r\n'), async (given, ending) => {
    const { cookies } = await parse(given);
    expect((await parse(toNetscape(cookies).replaceAll('\n', ending))).cookies).toEqual(cookies);
  });
});

test("a cookie editor's list, with its spellings", async () => {
  const { cookies } = await parse([
    { ...cookie, hostOnly: false, sameSite: 'no_restriction', expirationDate: 1900000000.5, storeId: null },
    { ...cookie, domain: '.a.test', hostOnly: true, sameSite: 'ＳＴＲＩＣＴ', session: true },
    { ...cookie, sameSite: 'unspecified', partitionKey: { topLevelSite: 'https://b.test' } },
    { ...cookie, sameSite: null, expires: '2030-01-01T00:00:00Z' },
  ]);
  expect(cookies).toMatchObject([
    { domain: '.a.test', sameSite: 'None', expires: 1900000000.5 },
    { domain: 'a.test', sameSite: 'Strict', expires: -1 },
    { sameSiteUnspecified: true, partitionKey: 'https://b.test' },
    { expires: 1893456000 },
  ]);
});

const stored = (record) => ({
  cookies: [],
  origins: [
    {
      origin: 'http://a.test',
      indexedDB: [
        { name: 'd', version: 1, stores: [{ name: 's', autoIncrement: false, indexes: [], records: [record] }] },
      ],
    },
  ],
});

test.each([
  ['{\n"cookies": [{"value": "secret', 'f is cut short at line 2'],
  ['', 'f is empty'],
  ['hello', 'f: line 1 is neither JSON nor a line of a cookies.txt'],
  [
    { cookies: [cookie], metadata: { schemaVersion: 3 } },
    'f: metadata.schemaVersion is 3, and this Tabwire reads up to 2',
  ],
  [{ cookies: [cookie, { ...cookie, sameSite: 'maybe' }] }, 'f: cookies[1].sameSite must be Strict, Lax or None'],
  [
    { cookies: [], origins: [{ origin: 'http://a.test', localStorage: [{ name: 'a', value: 1 }] }] },
    'f: origins[0].localStorage[0].value must be a string',
  ],
  [
    stored({ key: 1, valueEncoded: { ta: { b: '!', k: 'ui8' } } }),
    'f: origins[0].indexedDB[0].stores[0].records[0].valueEncoded cannot be decoded',
  ],
  [{ cookies: [cookie], url: 'javascript:alert(1)' }, 'f: url must be an http or https address'],
  [{ ...stored({ key: 1 }), metadata: {} }, 'f: origins[0].indexedDB[0].stores[0].records[0] needs a value'],
  [
    { cookies: [], origins: [{ origin: 'http://a.test', opfs: [{ path: '../a', type: 'directory' }] }] },
    'f: origins[0].opfs[0].path must be a path such as a/b.txt',
  ],
  [
    { cookies: [], origins: [{ origin: 'http://a.test', opfs: [{ path: 'a', type: 'file' }] }] },
    'f: origins[0].opfs[0] needs base64',
  ],
  [{ cookies: [] }, 'f holds no cookies and no storage'],
])('a bad file is refused by place: %j', async (content, message) => {
  const error = await parse(content).catch((it) => it);
  expect([error.code, error.message.replace(' (line 1)', '')]).toEqual(['bad_state', message]);
});

test('references follow ids that have gaps, and the places of tagged lists', async () => {
  const gaps = await decodeValue({ a: [{ s: [1], id: 3 }, { ref: 3 }], id: 1 });
  const tagged = await decodeValue(['a', ['s', 1], { ref: 2 }]);
  for (const [first, second] of [gaps, tagged]) expect([first, second === first]).toEqual([new Set([1]), true]);
});

test('whatever is not loaded is named once, at any depth', async () => {
  const state = stored({ key: 1, value: 1, ttl: 5 });
  state.origins[0].caches = [{}];
  const cookies = [1, 2].map((id) => ({ ...cookie, id, colour: 'red' }));
  expect((await parse({ ...state, cookies, credentials: [{ id: 'a' }], none: [] })).warnings).toEqual([
    'f: left out, because Tabwire cannot load it: cookies[].colour, origins[].indexedDB[].stores[].records[].ttl, origins[].caches, credentials (passkeys)',
  ]);
});

test('sites follow the public suffix list', () => {
  const urls = ['https://a.shop.co.uk', 'https://ada.github.io', 'http://127.0.0.1:3000', 'about:blank'];
  expect(urls.map(siteOf)).toEqual(['shop.co.uk', 'ada.github.io', '127.0.0.1', undefined]);
});

test.each([
  ['{"user":{"name":"ada","password":"a\\"b"}}', '{"user":{"name":"ada","password":"***"}}'],
  ['token=abc&page=2', 'token=***&page=2'],
  ['{"accessToken": "cut sho', '{"accessToken": "***"'],
  [
    '--x\r\nContent-Disposition: form-data; name="password"\r\n\r\nabc\r\n--x--',
    '--x\r\nContent-Disposition: form-data; name="password"\r\n\r\n***\r\n--x--',
  ],
])('masking the body %j', (body, masked) => {
  expect(maskBody(body)).toBe(masked);
});
