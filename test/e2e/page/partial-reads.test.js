import { readFileSync } from 'node:fs';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { sharedRig } from '../../support/shared-rig.js';
import { refIn, withoutRefs } from '../../support/snapshots.js';

const rig = await sharedRig();
const { site } = rig;
const tab = await rig.attached();
const tree = async (...flags) => withoutRefs((await tab.json('snapshot', ...flags)).snapshot);

test('a grid is read by its ARIA indexes, and says how much it has not drawn', async () => {
  const cell = (x, text, role = 'gridcell', more = '') =>
    `<span role=${role} aria-colindex=${x} ${more}>${text}</span>`;
  const row = (y, ...cells) => `<div role=row aria-rowindex=${y}>${cells.join('')}</div>`;
  await tab.show(`<div role=grid aria-rowcount=51 aria-colcount=4>
    ${row(3, cell(3, '<input type=checkbox aria-label=Due>'), cell(2, 'Oslo'))}${row(2, cell(2, 'Lima'), cell(3, '<input type=checkbox checked aria-label=Due>'))}
    ${row(1, cell(3, 'Due', 'columnheader'), cell(2, 'City', 'columnheader', 'aria-sort=ascending'), cell(1, 'Id', 'columnheader'))}
    ${row(2, cell(1, '7'))}${row(3, cell(1, '9'))}</div>`);
  expect(await tab.json('table')).toMatchObject({
    headers: ['Id', 'City', 'Due'],
    rows: [
      ['7', 'Lima', 'checked'],
      ['9', 'Oslo', 'unchecked'],
    ],
    omitted: 48,
    omittedColumns: 1,
  });
  expect(await tab.out('table')).toContain('2 of 50 rows');
  expect((await tab.run('table', '--format', 'csv')).stderr).toContain('2 of 50 rows');
  expect((await tab.run('text')).stderr).toContain('2 of 50 rows');
  expect(await tree()).toBe(`grid [2 of 50 rows]
  row: Id | City [sorted ascending] | Due
  row: 7 | Lima | checkbox "Due" e [checked]
  row: 9 | Oslo | checkbox "Due" e`);
});

test('a plain table in a scroller is whole, and one with spacer rows is not', async () => {
  const rows = '<tr style="height:20px"><td>a'.repeat(10);
  await tab.show(`<div style="height:80px;overflow:auto"><table id=whole>${rows}</table><p style="height:900px">More</div>
    <div style="height:80px;overflow:auto"><table id=part cellspacing=0 cellpadding=0>${rows}<tr style="height:1800px"><td></table></div>`);
  expect((await tab.json('table', '--selector', '#whole')).omitted).toBe(0);
  expect((await tab.json('table', '--selector', '#part')).omitted).toBe(90);
});

test.each([
  ['flex order', '<div style="display:flex"><p style="order:2">two<p>one<p style="order:3">three</div>'],
  ['a reversed column', '<div style="display:flex;flex-direction:column-reverse"><p>three<p>two<p>one</div>'],
  [
    'grid areas',
    '<div style="display:grid"><p style="grid-area:2/1">three<p style="grid-area:1/2">two<p style="grid-area:1/1">one</div>',
  ],
  [
    'a virtual list',
    '<style>p{position:absolute}</style><div><p style="translate:0 60px">three<p>one<p style="top:40px">two</div>',
  ],
])('what %s reorders is read as it is seen', async (_, html) => {
  await tab.show(html);
  expect([await tree(), await tab.out('text')]).toEqual(['text: one\ntext: two\ntext: three', 'one\ntwo\nthree']);
});

test('an editor that draws only some lines says so', async () => {
  await tab.show(
    '<div contenteditable aria-label=Log><div>first</div><div contenteditable=false style="height:900px"></div></div>',
  );
  expect(await tab.json('value', '--label', 'Log')).toMatchObject({ value: 'first', partial: true });
});

test('a box that is off does not read as on', async () => {
  await tab.show(
    '<label><input type=checkbox> Mail</label><label><input type=checkbox value=sms checked> Text</label><div role=switch aria-checked=true>Dark</div>',
  );
  expect((await tab.json('value', '--selector', 'input,div', '--all')).values).toEqual(['off', 'sms', 'on']);
  expect(await tab.out('forms')).toMatch(/Mail += "off" +unchecked\n.*Text += "sms" +checked/);
});

test('listeners in a frame of the same origin hide nothing', async () => {
  await tab.show(
    `<iframe srcdoc="<p id=a>Pick</p><div id=b><button onclick='parent.hit=1'>Send</button></div><script>for (const it of [a, b, b.firstChild]) it.addEventListener('click', () => {})</script>"></iframe>`,
  );
  expect(await tree()).toBe('iframe e\n  clickable "Pick" e\n  button "Send" e');
  await tab.out('click', '--text', 'Send');
  expect(await tab.page('hit')).toBe(1);
});

test("another site's frame that a hidden tab has added can be read", async () => {
  const { id } = await tab.json('page', 'open', '--url', site.page(''));
  const hidden = tab.with({ TABWIRE_ID: id });
  const src = site.page('<p>Inside', { host: 'ads' });
  await hidden.out(
    'eval',
    `new Promise((onload) => document.body.append(Object.assign(document.createElement('iframe'), { src: '${src}', onload })))`,
  );
  expect(await hidden.out('text', '--iframe', 'iframe')).toBe('Inside');
  await hidden.out('page', 'close');
});

const STRIPES = '<div style="height:1500px;background:#0f0"></div><div style="height:40px;background:#00f"></div>';
const PANE = `<body style="margin:0;display:flex;flex-direction:column;height:100vh"><main style="flex:1;overflow:auto"><section>
  <header style="position:sticky;top:0;height:30px;background:#f00"></header>${STRIPES}</section></main><footer style="flex:none;height:20px;background:#ff0"></footer>`;

test.each([
  ['an element in a pane', PANE, ['--selector', 'section'], 'f00×30 0f0×1500 00f×40'],
  ['a page that scrolls in a pane', PANE, ['--full-page'], 'f00×30 0f0×1500 00f×40 ff0×20'],
  [
    'an element in a frame',
    `<iframe srcdoc='<section>${STRIPES}</section>'></iframe>`,
    ['--iframe', 'iframe', '--selector', 'section'],
    '0f0×1500 00f×40',
  ],
])('a picture of %s has all of it', async (_, html, flags, stripes) => {
  await tab.show(html);
  await tab.out('screenshot', ...flags, '--out', 'all.png');
  const { width, height, data } = PNG.sync.read(readFileSync(tab.path('all.png')));
  const runs = [];
  for (let y = 0; y < height; y++) {
    const at = (y * width + 50) * 4;
    const colour = [...data.subarray(at, at + 3)].map((part) => (part >> 4).toString(16)).join('');
    if (runs.at(-1)?.[0] === colour) runs.at(-1)[1]++;
    else runs.push([colour, 1]);
  }
  expect(runs.map((run) => run.join('×')).join(' ')).toBe(stripes);
  expect(await tab.page('document.querySelector("main")?.scrollTop ?? 0')).toBeLessThan(900);
});

test('fields may be named after any member of a form', async () => {
  await tab.show(`<form id=f style="cursor:pointer"><label>Name <input></label><table><tr><td>1</table><button type=button>Go</button></form><script>
    const [form, names] = [f, []];
    for (const name in form) names.push(name);
    for (const name of names) HTMLFormElement.prototype.append.call(form, Object.assign(document.createElement('input'), { type: 'hidden', name }));
    for (const name of ['body', 'querySelectorAll', 'documentElement']) document.head.after(Object.assign(new Image(), { name, hidden: true }));
  </script>`);
  expect(await tree()).toMatch(/textbox "Name" e\n.*\n.*\n.*button "Go" e/);
  for (const line of [
    'text',
    'text --markdown',
    'html',
    'forms',
    'table',
    'dom tree',
    'dom info --selector form',
    'fill --label Name a',
    'click --text Go --diff',
    'hover --selector form',
    'screenshot --selector form',
    'scroll --selector form',
    'wait --stable',
    'dom modify style --selector form color=red',
    'dom modify class --selector form a',
    'submit --selector form',
  ])
    await tab.out(...line.split(' '));
});

test('rows and cards that differ only in their text can be told apart among the controls', async () => {
  await tab.show(`<table><tr><td><a href=#1>edit</a><td>admin<td>Ada<tr><td><a href=#2>edit</a><td>admin<td>Bob</table>
    <div><h3>Rug</h3><button>Buy</button></div><div><h3>Lamp</h3><button>Buy</button></div>`);
  expect(await tree('-i')).toBe(
    'row: link "edit" e | Ada\nrow: link "edit" e | Bob\nbutton "Buy" e in "Rug"\nbutton "Buy" e in "Lamp"',
  );
});

test("a dead ref's hint names its successor, but never the twin in the next row", async () => {
  await tab.show('<p id=a><input aria-label=Note></p><p id=b><button>Delete</button></p><p><button>Delete</button>');
  const { snapshot } = await tab.json('snapshot');
  await tab.page('a.innerHTML += ""; b.remove()');
  const { code, hint } = await tab.error('fill', '--ref', refIn(snapshot, 'textbox "Note"'), 'x');
  expect(code).toBe('stale_ref');
  await tab.out('fill', '--ref', /e\d+/.exec(hint)[0], 'x');
  expect((await tab.error('click', '--ref', refIn(snapshot, 'button "Delete"'))).hint).not.toMatch(/e\d+/);
});

test('Trusted Types do not keep HTML out', async () => {
  await tab.show('<p>a</p>', {
    headers: { 'content-security-policy': "require-trusted-types-for 'script'; trusted-types 'none'" },
  });
  await tab.out('dom', 'modify', 'html', '--selector', 'p', '<b>b</b>c');
  await tab.out('dom', 'add', '--selector', 'b', '--html', '<i>i</i><u>u</u>', '--position', 'after');
  expect(await tab.out('html', '--selector', 'p')).toBe('<p><b>b</b><i>i</i><u>u</u>c</p>');
});

test('--remove takes several names', async () => {
  await tab.show('<p a b c class="x y z"></p>');
  await tab.out('dom', 'modify', 'attr', '--selector', 'p', '--remove', 'a', 'b', 'd=1');
  await tab.out('dom', 'modify', 'class', '--selector', 'p', '--remove', 'x', 'y');
  expect(await tab.out('html', '--selector', 'p')).toBe('<p c="" class="z" d="1"></p>');
});
