import { readFileSync, writeFileSync } from 'node:fs';
import { beforeEach, expect, test } from 'vitest';
import { answer, asking, press, requestsIn } from '../../support/popup.js';
import { connectMcp } from '../../support/programs.js';
import { until } from '../../support/rig.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { site, stage } = rig;
const LOGIN = `<input aria-label=Code oninput="console.log('typed', value); fetch('/typed?' + value)"><button>Go</button>`;
let tab;
beforeEach(async () => {
  tab = await rig.freshTab(site.page(LOGIN, { title: 'Sign in' }));
});
const ask = (...args) => asking(rig, tab, 'ask', ...args);
const front = () =>
  stage.inWorker(`chrome.tabs.query({ active: true }).then(async ([{ id, title }]) =>
    [title, await chrome.action.getBadgeText({ tabId: id })])`);

test('it brings the tab forward, marks the icon and shows the message as text, until Done', async () => {
  await rig.open(site.page('', { title: 'Other' }));
  const run = await ask('<img src=x onerror="document.title=1"> Enter the <b>code</b>');
  await expect.poll(front).toEqual(['Sign in', '?']);
  const popup = await stage.openPopup();
  await expect
    .poll(() => popup.evaluate('document.querySelector(".request")?.innerText'))
    .toMatch(/Message from the terminal\s+<img src=x .* Enter the <b>code<\/b>/);
  // By keyboard alone, where a stray Enter answers nothing.
  await popup.evaluate('new Promise((go) => requestAnimationFrame(() => requestAnimationFrame(go)))');
  for (const key of ['Enter', 'Tab', 'Tab']) await press(popup, key);
  expect([await popup.evaluate('document.activeElement.textContent'), run.child.exitCode]).toEqual(['Done', null]);
  await press(popup, 'Enter');
  expect(await run.done).toMatchObject({ code: 0, stdout: expect.stringMatching(/^done, at http/) });
  await popup.close();
  expect(await tab.out('title')).toBe('Sign in');
  await expect.poll(front).toEqual(['Sign in', 'ON']);
});

test('meanwhile other commands are refused, and what the person does is not captured', async () => {
  const other = await rig.attached();
  const recording = tab.start('flow', 'record', '--out', 'flow.yaml');
  await expect.poll(() => tab.out('list')).toContain('recording a flow');
  await tab.page('console.log("before")');
  const run = await ask('Enter the code');
  for (const line of [
    'title',
    'logs',
    'click Go',
    'reload',
    'page close',
    'cdp Page.enable',
    'ask Again',
    'watcher stop',
  ])
    expect([line, await tab.error(...line.split(' '))]).toMatchObject([
      line,
      { code: 'handed_over', message: expect.stringContaining('the person has the tab') },
    ]);
  expect(await other.out('title')).toBe('Fixture');
  expect(await tab.out('list')).toMatch(/suspended.*The person has the tab/s);

  await tab.surface.click('Code');
  await tab.surface.type('902211');
  await expect.poll(() => site.requests.map(({ url }) => url.search)).toContain('?902211');
  await tab.page(`void open('${site.page('', { title: 'Provider' })}')`);
  await expect.poll(() => stage.inWorker('chrome.tabs.query({ title: "Provider" })')).toHaveLength(1);
  await answer(rig, ['Done'], run.done);

  await tab.page('console.log("after")');
  await expect.poll(() => tab.out('logs')).toMatch(/before.*after/s);
  recording.child.kill('SIGINT');
  await recording.done;
  const flow = readFileSync(tab.path('flow.yaml'), 'utf8');
  expect(flow.match(/^ *- \w+/gm).map((step) => step.trim())).toEqual(['- ask']);
  expect([await tab.out('logs', '--show-values'), await tab.out('net', '--show-values'), flow].join()).not.toContain(
    '902211',
  );
  expect(await rig.watchers()).toHaveLength(2);
});

test('Decline exits with 1, no answer with 2, and either gives the tab back', async () => {
  const declined = await answer(rig, ['Decline'], (await ask('Pay', '--json')).done);
  expect([declined.code, JSON.parse(declined.stdout)]).toMatchObject([1, { ok: false, answer: 'declined' }]);
  expect(await tab.error('ask', 'Pay', '--timeout', '300ms')).toMatchObject({
    code: 'timeout',
    message: expect.stringContaining('nobody answered'),
  });
  expect([await tab.out('title'), await requestsIn(rig)]).toEqual(['Sign in', []]);
});

test.each(['SIGINT', 'SIGKILL'])('a request vanishes with its command, on %s', async (signal) => {
  const run = await ask('Pay');
  run.child.kill(signal);
  await expect.poll(() => requestsIn(rig)).toEqual([]);
  expect(await tab.out('title')).toBe('Sign in');
});

test('a closed tab ends it at once', async () => {
  const run = await ask('Pay', '--json');
  await tab.surface.close();
  const { code, stdout } = await run.done;
  expect([code, JSON.parse(stdout).error.code]).toEqual([2, 'tab_closed']);
  await expect.poll(() => requestsIn(rig)).toEqual([]);
});

test('--until-url ends it, but not for an address that only names the goal in its query', async () => {
  const goal = site.route('/ask/dashboard', '<title>Dashboard</title>');
  await tab.out('goto', `${site.page('')}?next=/ask/dashboard`);
  const run = await ask('Sign in', '--until-url', '/ask/dashboard');
  await tab.page(`location.href = '${goal}'`);
  expect(await run.done).toMatchObject({ code: 0, stdout: `arrived at ${goal}\n` });
  expect([await tab.out('title'), await requestsIn(rig)]).toEqual(['Dashboard', []]);
});

test("a limited tab can be handed over, and the person's way through another site stays hidden", async () => {
  await answer(
    rig,
    ['Read-only', 'Stay on this site'],
    until('the limits', async () => (await rig.watchers())[0].site),
  );
  const run = await ask('Sign in', '--until-url', 'idp.');
  await tab.page(`location.href = '${site.page('', { host: 'idp', title: 'Provider' })}'`);
  await expect.poll(async () => (await rig.watchers())[0].url).toBe('');
  expect(await answer(rig, ['Done'], run.done)).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('has left app.localhost'),
  });
  expect(await rig.watchers()).toMatchObject([{ state: 'suspended', readOnly: true, url: '' }]);
});

test('it is a step of a flow, and MCP teaches and runs it', async () => {
  writeFileSync(tab.path('flow.yaml'), 'version: 1\nsteps:\n  - ask: Sign in\n  - click: Go\n');
  expect((await answer(rig, ['Done'], (await asking(rig, tab, 'run', 'flow.yaml')).done)).code).toBe(0);

  const mcp = await connectMcp(tab);
  expect(mcp.getInstructions()).toMatch(/login.*"ask /);
  const cancel = new AbortController();
  const call = (options) => mcp.callTool({ name: 'run', arguments: { command: 'ask "Sign in"' } }, undefined, options);
  const cancelled = call({ signal: cancel.signal }).catch(() => {});
  await expect.poll(() => requestsIn(rig)).toHaveLength(1);
  cancel.abort();
  await cancelled;
  await expect.poll(() => requestsIn(rig)).toEqual([]);
  expect((await answer(rig, ['Done'], call())).content[0].text).toContain('done, at');
  await mcp.close();
});

test('an empty or long message is refused', async () => {
  for (const message of [' ', 'x'.repeat(501)]) expect((await tab.error('ask', message)).code).toBe('bad_input');
  expect(await requestsIn(rig)).toEqual([]);
});
