import { PNG } from 'pngjs';
import { afterAll, beforeEach, expect, test } from 'vitest';
import { connectMcp } from '../../support/programs.js';
import { logIn } from '../../support/rig.js';
import { sharedRig } from '../../support/shared-rig.js';
import { refIn } from '../../support/snapshots.js';

const rig = await sharedRig();
const client = await connectMcp(rig.cli);
afterAll(() => client.close());
beforeEach(() => rig.reset());
const call = (name, input = {}) => client.callTool({ name, arguments: input });
const said = async (name, input) => (await call(name, input)).content[0].text;

test('the tool list is small, and has hints', async () => {
  const listed = await client.listTools();
  expect(JSON.stringify(listed).length).toBeLessThan(12_000);
  const hints = Object.fromEntries(listed.tools.map(({ name, annotations }) => [name, annotations]));
  expect(hints).toMatchObject({
    snapshot: { readOnlyHint: true },
    click: { readOnlyHint: false, destructiveHint: true },
  });
});

test('with no tab attached it says what to ask the user', async () => {
  for (const name of ['list', 'snapshot']) expect(await said(name)).toContain('Ask the user to open the Tabwire popup');
});

test('it drives a logged-in tab, and reaches every command', async () => {
  const tab = await rig.attached();
  await logIn(tab.surface, rig.site);
  await tab.page(`document.body.insertAdjacentHTML('beforeend', '<button onclick="this.after(1234)">Go</button>')`);
  const snapshot = await said('snapshot');
  expect(snapshot).toMatch(/^<(untrusted-page-content-[\w-]+)>\n[\s\S]*Hello, Ada[\s\S]*<\/\1>$/);
  expect((await call('wait', { text: '1234', timeout: '200ms' })).isError).toBe(true);
  expect(await said('click', { ref: refIn(snapshot, 'button "Go"') })).toContain('clicked button "Go"');
  expect((await call('wait', { text: '1234' })).isError).toBeUndefined();
  const [image] = (await call('screenshot')).content;
  expect(PNG.sync.read(Buffer.from(image.data, 'base64')).width).toBe(await tab.page('innerWidth'));
  expect(await said('help')).toContain('net mock add');
  expect(await said('help', { command: 'fetch' })).toContain('- method');
  expect(await said('run', { command: 'fetch', input: { url: '/api/me' } })).toContain('{"user":"ada"}');
  const cookies = await said('run', { command: 'auth cookies' });
  expect(cookies).toMatch(/\bsid\b.*\*\*\*/);
  expect(cookies).not.toContain('secret');
  expect(await said('eval', { js: '"x".repeat(1e6)' })).toMatch(
    /^<(untrusted-[\w-]+)>\nx{50000,52000}\n[\s\S]{0,500}not shown[\s\S]{0,500}$/,
  );
  expect(await call('run', { command: 'clik' })).toMatchObject({
    isError: true,
    content: [{ text: expect.stringContaining('"click"') }],
  });
  for (const key of ['showValues', 'show-values'])
    expect(await said('snapshot', { [key]: true })).toContain('does not take');
  await expect(call('nope')).rejects.toThrow(/no tool/);
});
