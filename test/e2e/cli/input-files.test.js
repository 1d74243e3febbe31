import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const tab = await rig.attached();
const write = (name, content) => writeFileSync(tab.path(name), content) ?? name;
const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');
const SAVED_AS = {
  'UTF-16': utf16,
  'UTF-16, big-endian': (text) => utf16(text).swap16(),
  'UTF-8 with a mark': (text) => `\ufeff${text}`,
};

test.each(Object.entries(SAVED_AS))('a batch and a mock body in %s give what the clean files give', async (_, save) => {
  await tab.show('');
  write('body.json', save('{"name":"Zoë"}'));
  const lines = [
    'net mock add --url /saved --body-file body.json',
    `eval "fetch('/saved').then((r) => r.json()).then((it) => it.name + '€')"`,
    'net mock clear',
  ];
  expect(await tab.out('batch', { input: save(lines.join('\r\n')) })).toContain('\nZoë€\n');
});

test('a Windows code page is refused by name, with the line', async () => {
  const latin = (text) => Buffer.from(text, 'latin1');
  expect((await tab.error('batch', { input: latin('title\neval "\'café\'"\n') })).message).toMatch(/line 2.*code page/);
  expect(
    (await tab.error('net', 'mock', 'add', '--url', '/a', '--body-file', write('a.json', latin('"é"')))).message,
  ).toContain('a.json is not valid UTF-8');
});

test('a no-break space, as a web page pastes it, is named', async () => {
  const file = write('nbsp.yaml', 'version:\u00a01\nsteps:\n  - click: Save\n');
  expect((await tab.error('flow', 'validate', file)).hint).toContain('no-break space');
});

test.each(['!Passw0rd', '#ff0000', 'Order #1042', '&more', '*bold', '! important'])(
  'the YAML value %s is an error that says to quote it',
  async (value) => {
    const error = await tab.error(
      'flow',
      'validate',
      write('cut.yaml', `steps:\n  - fill:\n      label: A\n      value: ${value}\n`),
    );
    expect(error).toMatchObject({
      message: expect.stringContaining('cut.yaml:4: '),
      hint: expect.stringContaining('quotes'),
    });
  },
);

test('anchors, merges and comments work', async () => {
  await tab.show('<input id=a><input id=b>');
  const flow =
    'steps:\n  - fill: &first { selector: "#a", value: x } # both\n  - fill: { <<: *first, selector: "#b" }\n  - &more { type: y }\n  - *more\n';
  await tab.out('run', write('anchors.yaml', flow));
  expect(await tab.page('[a.value, b.value]')).toEqual(['x', 'xyy']);
});

const laughs = Array.from(
  { length: 30 },
  (_, at) => `  - &a${at + 1} { repeat: { times: 1, steps: [*a${at}, *a${at}] } }`,
).join('\n');

test.each([
  ['deep.yaml', `steps: ${'['.repeat(1e5)}`, /nested more than 200/],
  ['dashes.yaml', `steps:\n${'- '.repeat(1e5)}a`, /nested more than 200/],
  ['long.yaml', `steps:\n${'  - reload\n'.repeat(2.2e6)}`, /limit of 8 MiB/],
  ['aliases.yaml', `steps:\n  - &a0 { reload: {} }\n${laughs}`, /limit of 500,000/],
  ['deep.json', `{"cookies":\n${'['.repeat(1e5)}`, /nested more than 1000 deep at line 2/],
])('%s is refused at a stated limit', async (name, content, message) => {
  const command = name.endsWith('json') ? ['auth', 'load-state', '--in'] : ['flow', 'validate'];
  expect((await tab.error(...command, write(name, content))).message).toMatch(message);
});

test.each([
  ['{\n"version":1,\n"plugins":["a",]\n}', 'at line 3'],
  ['{\n"version":1,\n"plugins":\n7}', '(line 4)'],
])('a fault in the config %j has its line', async (content, line) => {
  expect((await tab.error('start', '--config', write('config.json', content))).message).toContain(line);
});

test('--once looks once, whatever the time-out', async () => {
  await tab.show('');
  const { code, stderr } = await tab.run('assert', '--text', 'Late', '--once', '--timeout', '60s');
  expect([code, stderr.includes('waited')]).toEqual([1, false]);
});
