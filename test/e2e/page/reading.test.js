import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { site } = rig;
const tab = await rig.attached();
const code = async (...args) => (await tab.run(...args)).code;

test('text, html, attr, count and forms', async () => {
  await tab.show(`<nav>Menu</nav><main><h1>Tea</h1><p>Very <b>good</b>, see <a href="/more">more</a>.</p><p hidden>no</p><ol><li>One<ul><li>Inner</ul><li>Two</ol><pre>a\n  b</pre></main>
    <form id="f" method="post"><input type="hidden" name="csrf_token" value="t0ps3cret"><label>Password <input type="password" name="p" value="t0ps3cret" required></label></form>`);
  expect(await tab.out('text', '--selector', 'main')).toBe('Tea\nVery good, see more.\nOne\nInner\nTwo\na\n  b');
  expect(await tab.out('text', '--markdown')).toBe(
    `# Tea\n\nVery **good**, see [more](${site.url('/more')}).\n\n1. One\n   - Inner\n2. Two\n\n\`\`\`\na\n  b\n\`\`\``,
  );
  expect(await tab.out('html', '--selector', 'h1')).toBe('<h1>Tea</h1>');
  expect(await tab.out('attr', '--role', 'link', 'href')).toBe('/more');
  expect(await code('attr', '--role', 'link', 'title')).toBe(1);
  expect(await tab.out('count', '--selector', 'li')).toBe('3');
  expect((await tab.json('forms')).forms).toMatchObject([
    { name: 'f', method: 'post', fields: [{ name: 'csrf_token' }, { label: 'Password', required: true }] },
  ]);
  for (const command of [
    ['html'],
    ['forms'],
    ['dom', 'tree'],
    ['dom', 'info', '--name', 'p'],
    ['attr', '--name', 'p', 'value'],
  ]) {
    expect(await tab.out(...command)).not.toContain('t0ps3cret');
    expect(await tab.out(...command, '--show-values')).toContain('t0ps3cret');
  }
});

test('table spreads spans, and guards formulas in CSV', async () => {
  await tab.show('<table><tr><th>Name<th>Note<tr><td rowspan="2">A, "B"<td>=cmd|x<tr><td>-12.5</table>');
  expect(await tab.out('table', '--format', 'csv')).toBe(`Name,Note\n"A, ""B""",'=cmd|x\n"A, ""B""",-12.5`);
  expect(JSON.parse(await tab.out('table', '--format', 'json'))[0]).toEqual({ Name: 'A, "B"', Note: '=cmd|x' });
});

test('exists, visible and assert exit with 1 when false', async () => {
  await tab.show('<p hidden>Secret</p><script>setTimeout(() => document.body.append("Arrived"), 700)</script>', {
    title: 'Checks',
  });
  expect(await code('assert', '--text', 'Arrived')).toBe(0);
  expect([
    await code('exists', '--text', 'Secret'),
    await code('visible', '--text', 'Secret'),
    await code('exists', '--selector', 'b'),
  ]).toEqual([0, 1, 1]);
  expect([
    await code('assert', '1 + 1', '2'),
    await code('assert', 'document.title', 'Checks'),
    await code('assert', '[1]', '[2]'),
    await code('assert', 'NaN'),
  ]).toEqual([0, 0, 1, 1]);
  expect([
    await code('assert', '--title', 'Check', '--url', '*/page/*'),
    await code('assert', 'nope()'),
    await code('exists', '--selector', '['),
  ]).toEqual([0, 2, 2]);
  const failed = await tab.run('assert', '--url', '/elsewhere', '--title', 'Checks', '--timeout', '1ms', '--json');
  expect([failed.code, JSON.parse(failed.stdout)]).toMatchObject([1, { ok: false, error: { code: 'check_failed' } }]);
});

test('wait lives through navigations, and waits for absence and quiet', async () => {
  site.route('/slow', () => new Promise((resolve) => setTimeout(resolve, 700, 'done')));
  const next = site.page(
    `<p id="spinner">Loading</p><script>window.app = { ready: 7 }; fetch('/slow').then(() => spinner.remove());
    let ticks = 0; const timer = setInterval(() => { document.title = ++ticks; if (ticks === 12) clearInterval(timer) }, 100)</script>`,
    { host: 'other' },
  );
  await tab.show(`<script>setTimeout(() => { location.href = '${next}' }, 500)</script>`);
  expect(await tab.out('eval-until', 'app.ready')).toBe('7');
  await tab.out('wait', '--idle');
  expect(await code('exists', '--text', 'Loading')).toBe(1);
  await tab.out('wait', '--stable', '--selector', '#spinner', '--gone');
  expect(await tab.page('ticks')).toBe(12);
  expect(await tab.error('wait', 'false', '--timeout', '300ms')).toMatchObject({
    code: 'timeout',
    message: 'the script still gives false (waited 300ms)',
  });
});

test('dom commands inspect, change and scroll', async () => {
  await tab.show(
    '<main><p id="p" class="old" title="t">Hi</p><i>1</i><i>2</i></main><div style="height:3000px"></div><div id="box" style="height:50px;overflow:auto"><div style="height:500px"></div></div>',
  );
  expect(await tab.out('dom', 'tree', '--selector', 'main', '--depth', 1)).toBe(
    '<main>\n  <p id="p" class="old" title="t"> …\n  <i> …\n  <i> …',
  );
  expect(await tab.out('dom', 'tree', '--max-nodes', 2)).toContain('--max-nodes');
  expect((await tab.json('dom', 'info', '--text', '2')).elements).toMatchObject([
    { tag: 'i', selector: 'main > i:nth-of-type(2)', visible: true },
  ]);
  const p = ['--selector', '#p'];
  await tab.out('dom', 'modify', 'attr', ...p, 'lang=en', '--remove', 'title');
  await tab.out('dom', 'modify', 'class', ...p, '--add', 'new', '--remove', 'old');
  await tab.out('dom', 'modify', 'style', ...p, 'color=red');
  await tab.out('dom', 'modify', 'text', ...p, '<b>');
  await tab.out('dom', 'remove', '--selector', 'i', '--all');
  await tab.out('dom', 'add', ...p, '--html', '<u></u>', '--position', 'afterend');
  await tab.out('dom', 'modify', 'html', '--selector', 'u', '<b>x</b>');
  expect((await tab.error('dom', 'modify', 'style', ...p, 'colr=red')).code).toBe('bad_input');
  expect(await tab.page('p.parentNode.innerHTML')).toBe(
    '<p id="p" class="new" lang="en" style="color: red;">&lt;b&gt;</p><u><b>x</b></u>',
  );
  site.route('/lib.js', { body: 'var fromFile = 2' });
  await tab.out('dom', 'add-script', 'var inline = 1');
  await tab.out('dom', 'add-script', '--src', '/lib.js');
  expect((await tab.error('dom', 'add-script', '--src', '/none.js')).message).toContain('did not load');
  expect(await tab.page('inline + fromFile')).toBe(3);

  expect(await tab.out('scroll-to', '--to', '0,100')).toBe('scrolled to 0,100');
  expect(await tab.out('dom', 'scroll', '--by', '0,50')).toBe('scrolled to 0,150');
  await tab.out('dom', 'scroll-to', '--selector', '#box');
  await tab.out('dom', 'scroll', '--selector', '#box', '--by', '0,70');
  expect(await tab.page('[scrollY > 2000, box.scrollTop]')).toEqual([true, 70]);
});

test("pick describes the element that the person clicks in Chrome's overlay", async () => {
  await tab.show('<button data-testid="buy" style="color:rgb(1,2,3)" onclick="window.clicked = true">Buy</button>');
  const pick = tab.start('pick');
  await expect.poll(() => pick.stderr).toContain('click an element');
  await tab.surface.cdp.send('Input.dispatchMouseEvent', { type: 'mouseMoved', x: 20, y: 18 }, tab.surface.sessionId);
  await tab.surface.click('Buy');
  expect((await pick.done).stdout).toMatch(
    /^## button "Buy"[\s\S]*`\[data-testid="buy"\]`[\s\S]*Ref: `e\d+`[\s\S]*color: rgb\(1, 2, 3\);/,
  );
  expect(await tab.page('window.clicked')).toBeUndefined();
});

test('pick --many goes on until Escape', async () => {
  await tab.show('<button>One</button><button>Two</button>');
  const { cdp, sessionId } = tab.surface;
  const pick = tab.start('pick', '--many', '--mode', 'layout', '--json');
  await expect.poll(() => pick.stderr).toContain('Escape ends');
  for (const [name, x] of [
    ['One', 20],
    ['Two', 70],
  ]) {
    await cdp.send('Input.dispatchMouseEvent', { type: 'mouseMoved', x, y: 18 }, sessionId);
    await tab.surface.click(name);
  }
  await cdp.send('Input.dispatchKeyEvent', { type: 'rawKeyDown', key: 'Escape', windowsVirtualKeyCode: 27 }, sessionId);
  expect(JSON.parse((await pick.done).stdout).elements).toMatchObject([
    { name: 'One' },
    { name: 'Two', styles: { display: 'inline-block' } },
  ]);
});

test('pdf, and opening, reloading and closing tabs', async () => {
  await tab.show('<h1>Invoice</h1>');
  expect(readFileSync(await tab.out('pdf', '--out', 'a.pdf'), 'latin1')).toMatch(/^%PDF[\s\S]*%%EOF\s*$/);
  const url = site.page('<script>console.log("first words")</script>', { title: 'Opened' });
  expect(await tab.json('page', 'open', '--url', url)).toMatchObject({ id: 'extension-2', title: 'Opened' });
  await tab.out('page', 'reload', 'extension-2');
  expect((await tab.json('logs', 'extension-2')).entries).toMatchObject([{ text: 'first words', count: 2 }]);
  await tab.out('page', 'close', 'extension-2');
  expect((await tab.error('page', 'open', '--url', 'http://localhost:1/')).code).toBe('navigation_failed');
  await expect.poll(rig.watchers).toHaveLength(1);
});
