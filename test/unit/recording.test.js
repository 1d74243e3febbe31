import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { toPlaywrightTest } from '../../cli/flows/playwright/export.ts';
import { Recording } from '../../cli/flows/recording.ts';
import { Variables } from '../../cli/flows/variables.ts';
import { Placeholders } from '../../native-host/flow-recorder/placeholders.ts';

function recordingOf(url, ...steps) {
  const [recording, placeholders] = [new Recording(), new Placeholders()];
  for (const step of [{ command: 'goto', input: { url } }, ...steps]) recording.add(placeholders.in(step));
  return recording;
}

test.each([
  '${HOME}',
  '$${HOME} ${HOME|json} ${random.email}',
  '"); process.exit(7); //',
  '*/ `${process.exit(7)}` \\',
  'a\0\x1b\x7f\x85\r\n- reload',
  'a\u2028b\u2029 #c: {d}',
])('%j stays text in a flow and in a Playwright test', async (text) => {
  const url = 'http://app.localhost/?q=${HOME}';
  const recording = recordingOf(url, { command: 'fill', input: { testid: text, value: text } });
  const flow = parse(recording.toYaml(), { schema: 'failsafe' });
  const values = [flow.url, ...Object.values(flow.steps[0].fill)];
  expect(values.map((value) => new Variables().fill('', value))).toEqual([url, text, text]);

  const { source } = toPlaywrightTest(recording);
  const seen = [];
  const page = { goto: (address) => seen.push(address) };
  const helpers = { watchTabs() {}, find: (_, { testid }) => seen.push(testid), fill: (_, value) => seen.push(value) };
  await runInNewContext(source.split('\n\n')[1], { ...helpers, test: (_, body) => body({ page }) });
  expect([seen, /[\u2028\u2029]/.test(source)]).toEqual([[url, text, text], false]);
});

test.each([
  [
    'goto',
    'url',
    'http://ada:hunter2@other.localhost/#access_token=hunter2',
    'http://ada:${SECRET|urlencode}@other.localhost/#access_token=${SECRET|urlencode}',
  ],
  ['goto', 'url', '/?pwd=1&q=***', '/?pwd=${PWD_SECRET|urlencode}&q=%2A%2A%2A'],
  ['fetch', 'data', '{"pin": 12, "count": 12}', '{"pin": ${PIN_SECRET}, "count": 12}'],
  ['fetch', 'data', '<login><password>x</password></login>', '${BODY_SECRET}'],
  ['fetch', 'data', '{"title":"plain"}', '{"title":"plain"}'],
  ['eval', 'js', "login({ password: 'x' })", "login({ password: '${PASSWORD|json}' })"],
])('%s with the %s %s is recorded as %s', (command, key, given, recorded) => {
  const { steps } = parse(recordingOf('http://app.localhost/', { command, input: { [key]: given } }).toYaml());
  expect(steps).toEqual([{ [command]: { [key]: recorded } }]);
});
