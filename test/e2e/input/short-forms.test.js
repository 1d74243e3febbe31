import { mkdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { builtLibrary } from '../../support/cli.js';
import { connectMcp } from '../../support/programs.js';
import { sharedRig } from '../../support/shared-rig.js';
import { refIn, withoutRefs } from '../../support/snapshots.js';

const rig = await sharedRig();
const { site } = rig;
const tab = await rig.attached();
const FORM = `<h2>Email settings</h2><label>Email <input id=email></label><label>Country <select id=country><option>-<option>Portugal</select></label>
  <label><input type=checkbox id=terms> Terms</label><label>Password <input type=password id=word></label>
  <button id=save class=primary onclick="clicks++" ondblclick="twice = true">Save</button><script>clicks = 0</script>`;
const state = () => tab.page('[email.value, country.value, terms.checked]');

test('a target is a ref, CSS, an XPath or what a person sees', async () => {
  await tab.show(FORM);
  const ref = refIn(await tab.out('snapshot'), 'button "Save"');
  const targets = [
    ref,
    `@${ref}`,
    '#save',
    '.primary',
    'button.primary',
    '[onclick]',
    '//button',
    'Save',
    'save',
    'text=Save',
    'css=button',
    'xpath=//button',
  ];
  await tab.out('batch', { input: targets.map((target) => `click '${target}'`).join('\n') });
  await tab.out('click', tab.id, 'Save');
  await tab.out('dblclick', 'Save');
  await tab.out('fill', 'Email', 'ada');
  await tab.out('type', '#email', '@');
  await tab.out('select', 'Country', 'Portugal');
  await tab.out('check', 'Terms');
  await tab.out('wait', `@${ref}`);
  expect([await tab.page('[clicks, twice]'), await state()]).toEqual([
    [targets.length + 3, true],
    ['ada@', 'Portugal', true],
  ]);
  expect([
    await tab.out('get', 'text', ref),
    await tab.out('get', 'attr', 'Save', 'class'),
    await tab.out('get', 'count', 'css=input'),
  ]).toEqual(['Save', 'primary', '3']);
});

test('a word that is both CSS and text lists both, and does nothing', async () => {
  await tab.show('<body onclick="window.hit = true"><menu><li>Item</menu><a href=#>menu</a>');
  const { code, message, hint } = await tab.error('click', 'menu');
  expect([code, withoutRefs(message), hint]).toEqual([
    'ambiguous',
    expect.stringMatching(/<menu>.* e\n.*link "menu" e/),
    expect.stringContaining('css=menu'),
  ]);
  expect(await tab.page('window.hit')).toBeUndefined();
});

test('a floating label stands for the field under it', async () => {
  await tab.show('<label for=a style="position:absolute;pointer-events:none">City</label><input id=a>');
  await tab.out('click', 'City');
  expect(await tab.page('document.activeElement.id')).toBe('a');
});

test("a closed tab's id and a mistyped one never become a search", async () => {
  const { id } = await tab.json('open', site.page(''), '--new-tab');
  await tab.out('watcher', 'rename', id, 'Gone');
  await tab.out('page', 'close', 'Gone');
  await tab.show('<body onclick="window.hit = true"><p>Gone</p><p>extension-9</p><label>ap <input autofocus></label>');
  for (const words of ['click Gone', 'fill Gone x', 'click extension-9', 'text ap', 'type ap hello'])
    expect((await tab.run(...words.split(' '))).code, words).toBe(2);
  expect(await tab.page('[window.hit, document.querySelector("input").value]')).toEqual([null, '']);
});

test.each([
  ['clik Save', 'tabwire click Save'],
  ['click Save --doubel', 'tabwire click Save --double'],
  ['click Save draft', "tabwire click 'Save draft'"],
  ['text Save', 'tabwire text text=Save'],
  ['fill Password hunter2 --forse', 'tabwire fill Password … --force'],
])('%s shows the corrected line', async (line, corrected) => {
  expect((await tab.error(...line.split(' '))).hint).toContain(`\`${corrected}\``);
});

test('a failed locator lists the closest elements, whose refs work', async () => {
  await tab.show(FORM);
  const { message } = await tab.error('fill', 'E-mail', 'a', '--timeout', '200ms');
  await tab.out('fill', /the closest are:\n +textbox "Email" (e\d+)/.exec(message)[1], 'a');
});

test('help fits one screen, and the full list is one step away', async () => {
  const help = (await tab.out('--help')).split('\n');
  expect([
    help.length <= 24,
    help.every(({ length }) => length <= 100),
    help.filter((line) => line.startsWith('  tabwire ')).length,
  ]).toEqual([true, true, 10]);
  expect(await tab.out('help', '--all')).toContain('throttle');
});

test('a form is filled in one call, and one that fails says which fields were set', async () => {
  await tab.show(FORM);
  const client = await builtLibrary().connect({ home: rig.home, id: tab.id });
  await client.fill({ fields: { Email: 'a', Country: 'Portugal', '#terms': true } });
  await client.click('Save');
  client.close();
  expect([await state(), await tab.page('clicks')]).toEqual([['a', 'Portugal', true], 1]);
  const { message } = await tab.error(
    'fill',
    '--fields',
    '{"Email":"b","Country":"Spain","Terms":false}',
    '--timeout',
    '300ms',
  );
  expect([message.split('\n').at(-1), await state()]).toEqual([
    'set: "Email"; not set: "Country", "Terms"',
    ['b', 'Portugal', true],
  ]);
});

test('a recorded form has a variable for its password, and a flow takes its fields as a map', async () => {
  await tab.show(FORM);
  const recorder = tab.start('flow', 'record', '--out', 'form.yaml');
  await expect.poll(() => recorder.stderr).toContain('recording');
  await tab.out('fill', '--fields', '{"Email":"a","#word":"hunter2"}');
  await expect
    .poll(() => readFileSync(tab.path('form.yaml'), 'utf8'))
    .toMatch(/value: a, target: Email.*\n.*value: "\$\{PASSWORD\}"/);
  recorder.child.kill('SIGINT');
  await recorder.done;
  writeFileSync(tab.path('map.yaml'), 'steps:\n  - fill: { fields: { Password: "${PASSWORD}", Terms: true } }');
  expect(await tab.out('run', 'map.yaml', { env: { PASSWORD: 'a"b' } })).not.toContain('a"b');
  expect(await tab.page('[word.value, terms.checked]')).toEqual(['a"b', true]);
});

test('an action that opens a menu or a page gives the refs for the next step', async () => {
  const next = site.page('<nav><a href=/>Home</a></nav><main><button>Pay</button></main>');
  await tab.show(
    `<button onclick="m.hidden = false">More</button><button>Idle</button><div role=menu id=m hidden><a role=menuitem href="${next}">Checkout</a></div>`,
  );
  expect(withoutRefs(await tab.out('click', 'Idle'))).toBe('clicked button "Idle" e');
  const opened = await tab.out('click', 'More');
  expect(withoutRefs(opened)).toBe('clicked button "More" e\n  menuitem "Checkout" e');
  expect(withoutRefs(await tab.out('click', refIn(opened, 'menuitem "Checkout"')))).toMatch(
    /navigated to .*\n {2}button "Pay" e$/,
  );
});

test('paste leaves the text to the page, or else inserts it', async () => {
  await tab.show(`<input aria-label=Plain id=a value=x><div contenteditable aria-label=Rich id=b></div>
    <input aria-label=Own onpaste="event.preventDefault(); window.got = event.clipboardData.getData('text/html')">`);
  for (const label of ['Plain', 'Rich', 'Own']) await tab.out('paste', label, '<b>a</b> &amp; b', '--html');
  expect(await tab.page('[a.value, b.querySelector("b").textContent, got]')).toEqual([
    'xa & b',
    'a',
    '<b>a</b> &amp; b',
  ]);
});

test('files are dropped and uploaded with their dates, and a folder with its paths', async () => {
  await tab.show(`<p ondragover="return false" ondrop="got = [...event.dataTransfer.files]; return false">Zone</p><p>Plain</p>
    <input type=file multiple aria-label=Files onchange="got = [...files]"><input type=file webkitdirectory aria-label=Folder onchange="got = [...files]">`);
  mkdirSync(tab.path('album/inner'), { recursive: true });
  for (const [name, size] of [
    ['album/a.txt', 1],
    ['album/inner/b.bin', 5e6],
  ]) {
    writeFileSync(tab.path(name), Buffer.alloc(size, 'x'));
    utimesSync(tab.path(name), 1e9, 1e9);
  }
  const got = () =>
    tab.page(
      'Promise.all(got.map(async (it) => [it.webkitRelativePath || it.name, (await it.text()).length, it.lastModified].join())).then((all) => all.sort())',
    );
  const both = ['a.txt,1,1000000000000', 'b.bin,5000000,1000000000000'];
  await tab.out('drop', 'Zone', 'album');
  expect(await got()).toEqual(both);
  await tab.out('upload', 'Files', 'album/a.txt');
  expect(await got()).toEqual(both.slice(0, 1));
  await tab.out('upload', 'Files', 'album/a.txt', 'album/inner/b.bin');
  expect(await got()).toEqual(both);
  await tab.out('upload', 'Folder', 'album');
  expect(await got()).toEqual([`album/${both[0]}`, `album/inner/${both[1]}`]);
  expect((await tab.error('drop', 'Plain', 'album/a.txt')).code).toBe('value_refused');
});

test('hover --pos, click --count, scroll down and wait 500', async () => {
  await tab.show(
    '<body style="margin:0"><main id=m style="height:100vh;overflow:auto"><p style="height:3000px" onmousemove="x = event.offsetX">one two three</main>',
  );
  await tab.out('hover', 'css=p', '--pos', '17,5');
  await tab.out('click', 'css=p', '--pos', '5,5', '--count', '3');
  expect(await tab.out('scroll', 'down', '300')).toBe('scrolled to 0,300');
  await tab.out('hover', '--pos', '17,5');
  await tab.out('scroll', 'up');
  expect(await tab.page('[x, String(getSelection()).trim(), m.scrollTop]')).toEqual([17, 'one two three', 0]);
  expect((await tab.run('wait', '500')).stderr).toContain('no pause');
});

test('snapshot --find, --viewport and --urls', async () => {
  await tab.show(`<nav aria-label=Top><a href="/a?token=hunter2">Docs</a></nav><table><tr><th>City<th><tr><td>Lima<td><button>Pick</button><tr><td>Oslo<td><button>Pick</button></table>
    <iframe srcdoc="<p>None"></iframe><p style="margin-top:2000px">Far <button>Below</button>`);
  const tree = async (...flags) => withoutRefs((await tab.json('snapshot', ...flags)).snapshot);
  expect(await tree('--find', 'oslo')).toBe('table\n  row: City |\n  row: Oslo | button "Pick" e');
  expect(await tree('--find', '/^None/')).toBe('iframe e\n  text: None');
  expect(await tree('--urls', '--find', 'Docs')).toBe('navigation "Top"\n  link "Docs" e → /a?token=***');
  expect(await tree('--viewport')).toMatch(/text: None\n… off screen: 1 control and 9 characters of text$/);
});

test('a screenshot is scaled and annotated, and the page is left as it was', async () => {
  await tab.show(
    '<body style="margin:0;height:3000px"><button style="position:absolute;left:100px;top:100px;width:200px;height:60px">Go</button>',
  );
  const before = await tab.out('html');
  const { refs, scale } = await tab.json(
    'screenshot',
    '--annotate',
    '--full-page',
    '--max-size',
    '1500',
    '--out',
    'small.png',
  );
  const { width, height, data } = PNG.sync.read(readFileSync(tab.path('small.png')));
  const at = (80 * width + 120) * 4;
  expect([height, scale, [...data.subarray(at, at + 3)], refs]).toEqual([
    1500,
    0.5,
    [200, 0, 125],
    [{ ref: expect.any(String), description: 'button "Go"' }],
  ]);
  expect(await tab.out('html')).toBe(before);
});

test('MCP takes a command line, fills a form, and caps its images', async () => {
  await tab.show(`${FORM}<p style="height:9000px">`);
  const mcp = await connectMcp(tab);
  await mcp.callTool({ name: 'run', arguments: { command: "tabwire select Country 'Portugal'" } });
  await mcp.callTool({ name: 'fill', arguments: { fields: { Email: 'a', Terms: true } } });
  const [image, note] = (await mcp.callTool({ name: 'screenshot', arguments: { fullPage: true } })).content;
  await mcp.close();
  expect([await state(), PNG.sync.read(Buffer.from(image.data, 'base64')).height, note.text]).toEqual([
    ['a', 'Portugal', true],
    1568,
    expect.stringMatching(/Divide a point by 0\.17/),
  ]);
});
