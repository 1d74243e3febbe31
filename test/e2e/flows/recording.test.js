import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import Provider from 'oidc-provider';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { parse } from 'yaml';
import { galleryPage } from '../../site/gallery.js';
import { personAt } from '../../support/person.js';
import { runSpecs } from '../../support/playwright.js';
import { startRig } from '../../support/rig.js';

const rig = await startRig({ args: ['--remote-debugging-port=0', '--silent-debugger-extension-api'] });
afterAll(() => rig.close());
const { site } = rig;
let flows = 0;

/** Records what `act` does as the person, and a check of `state` after it. Returns the flow's steps. */
async function record(url, act, state) {
  const tab = await rig.attached(url);
  onTestFinished(() => rig.reset());
  const folder = `flow-${++flows}`;
  const file = `${folder}/flow.yaml`;
  mkdirSync(tab.path(folder));
  const { page, leave } = await personAt(rig, tab);
  const recorder = tab.start('flow', 'record', '--out', file);
  await expect.poll(() => recorder.stderr).toContain('recording');
  await act(page, tab.path(folder));
  await page.waitForFunction(state);
  await leave();
  await tab.out('wait', state);
  await expect.poll(() => parse(readFileSync(tab.path(file), 'utf8')).steps.at(-1)).toHaveProperty('eval-until');
  recorder.child.kill('SIGINT');
  const { stderr } = await recorder.done;
  const text = readFileSync(tab.path(file), 'utf8');
  return {
    text,
    stderr,
    steps: parse(text).steps.slice(0, -1),
    /** Both must get the page into the same state again. */
    async replayAndExport(env) {
      await rig.stage.browser.cdp.send('Storage.clearCookies');
      expect(await tab.run('run', file, '--timeout', '60s', { env }), text).toMatchObject({
        code: 0,
        stderr: expect.not.stringContaining('failed'),
      });
      await tab.out('flow', 'export', 'flow.yaml', '--out', 'flow.spec.mjs', { cwd: tab.path(folder) });
      const results = await runSpecs(tab.path(folder), env);
      expect(Object.values(results), `${text}${JSON.stringify(results)}`).toEqual([{ ok: true }]);
    },
  };
}

test('keys that submit, modifiers, double clicks, rich text, uploads, dialogs and new tabs are kept', async () => {
  const popup = site.page('<button onclick="opener.seen.push(\'allowed\'); window.close()">Allow</button>');
  const url =
    site.page(`<textarea aria-label=Message onkeydown="if (event.key === 'Enter' && !event.shiftKey) { seen.push(this.value); this.value = ''; return false }"></textarea>
    <p class="_row_1x9k2 Row_root__a1B2c" onclick="if (event.shiftKey) seen.push('shift')" ondblclick="seen.push('twice')">Row</p>
    <div contenteditable aria-label=Notes id=notes></div><input type=file aria-label=File onchange="seen.push(this.files[0].name)">
    <button onclick="seen.push(confirm('Sure?'))">Ask</button><button onclick="window.open('${popup}')">Connect</button><script>seen = []</script>`);
  const { steps, stderr, replayAndExport } = await record(
    url,
    async (page, folder) => {
      await page.getByLabel('Message').pressSequentially('one\ntwo');
      await page.keyboard.press('Shift+Enter');
      await page.keyboard.type('lines\n');
      await page.getByText('Row').click({ modifiers: ['Shift'] });
      await page.getByText('Row').dblclick();
      await page.getByLabel('Notes').pressSequentially('a');
      await page.keyboard.press('ControlOrMeta+b');
      await page.keyboard.type('bc');
      writeFileSync(`${folder}/a.txt`, 'a');
      // Playwright's own way makes events that are not trusted.
      const cdp = await page.context().newCDPSession(page);
      const { objectId } = (await cdp.send('Runtime.evaluate', { expression: 'document.querySelector("input")' }))
        .result;
      await cdp.send('DOM.setFileInputFiles', { objectId, files: [`${folder}/a.txt`] });
      page.once('dialog', (dialog) => dialog.accept());
      await page.getByText('Ask').click();
      const [opened] = await Promise.all([page.waitForEvent('popup'), page.getByText('Connect').click()]);
      await expect.poll(async () => (await rig.watchers()).filter(({ alterations }) => alterations).length).toBe(2);
      await rig.cli.out('title', (await rig.watchers()).find(({ opener }) => opener).id);
      await opened.getByText('Allow').click({ noWaitAfter: true });
    },
    `String(seen) === 'one,two\\nlines,shift,twice,a.txt,true,allowed' && notes.innerHTML === 'a<b>bc</b>'`,
  );
  expect(steps.filter((step) => step.fill).map(({ fill }) => fill.value)).toEqual(['one', 'two\nlines']);
  expect(stderr).toContain('put a.txt beside the flow');
  await replayAndExport();
});

test.each([
  [
    'mui',
    async (page) => {
      await page.getByRole('combobox', { name: 'Size' }).click();
      await page.getByRole('option', { name: 'Large' }).click();
      await page.getByRole('combobox', { name: 'City' }).pressSequentially('City 15');
      await page.getByRole('option', { name: 'City 150' }).click();
      await page.getByLabel('Newsletter').click();
    },
    `window.app?.size === 'l' && app.city === 'City 150' && app.news`,
  ],
  [
    'ag-grid',
    async (page) => {
      await page.getByText('Item 2', { exact: true }).dblclick();
      await page.keyboard.press('ControlOrMeta+a');
      await page.keyboard.type('Rug\n');
      await page.getByText('Price').click();
    },
    `window.app?.getRowNode('2').data.name === 'Rug' && app.getColumnState()[2].sort === 'asc'`,
  ],
  [
    'sortable',
    async (page) => {
      await page.getByText('Write').hover();
      await page.mouse.down();
      const { x, y, width } = await page.getByText('Plan').boundingBox();
      await page.mouse.move(x + width / 2, y + 10, { steps: 20 });
      await page.waitForFunction('app.done.toArray().includes("Write")');
      await page.mouse.up();
    },
    `window.app?.done.toArray().includes('Write')`,
  ],
  [
    'codemirror6',
    async (page) => {
      await page.getByText('line 1', { exact: true }).click();
      await page.keyboard.press('End');
      await page.keyboard.type('!\nnew');
    },
    `window.app?.state.doc.toString().startsWith('line 0\\nline 1!\\nnew\\nline 2')`,
  ],
])('a task on %s is recorded, replayed and exported', async (name, act, state) => {
  const { text, replayAndExport } = await record(await galleryPage(site, name), act, state);
  expect(text).not.toMatch(/css-|:r\d|ag-\d|nth-of-type/);
  await replayAndExport();
});

test('a login through an OpenID Connect server, with its one-time addresses', async () => {
  const server = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => server.close().closeAllConnections());
  await new Promise((resolve) => server.once('listening', resolve));
  // It warns of each default that is not fit for production.
  for (const level of ['info', 'warn'])
    onTestFinished(vi.spyOn(console, level).mockImplementation(() => {}).mockRestore);
  const issuer = `http://localhost:${server.address().port}`;
  const redirect = site.route('/signed-in', '<h1>Signed in</h1>');
  const provider = new Provider(issuer, {
    clients: [{ client_id: 'app', client_secret: 'secret', redirect_uris: [redirect] }],
    pkce: { required: () => false },
    cookies: { keys: ['test'] },
  });
  server.on('request', provider.callback());
  const start = site.page(
    `<a href="${issuer}/auth?client_id=app&response_type=code&scope=openid&redirect_uri=${redirect}">Log in</a>`,
  );
  const { text, replayAndExport } = await record(
    start,
    async (page) => {
      await page.getByText('Log in').click();
      await page.getByPlaceholder('Enter any login').pressSequentially('ada');
      await page.getByPlaceholder('and password').pressSequentially('hunter2\n');
      await page.getByText('Continue').click();
    },
    `location.pathname === '/signed-in' && location.search.includes('code=')`,
  );
  expect(text).toContain('url: /interaction/*');
  expect(text).not.toMatch(/interaction\/[\w-]|hunter2/);
  await replayAndExport({ PASSWORD: 'hunter2' });
});
