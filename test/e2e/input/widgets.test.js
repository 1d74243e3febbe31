import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const tab = await rig.attached();

test('select guesses nothing between a value and a label, and the way out works', async () => {
  await tab.show(
    '<select id=n><option value=1>0<option value=0>1</select><select id=t><option>-<option value=a>Paris<option value=b>Paris<option>-</select>',
  );
  expect(await tab.error('select', '--selector', '#n', '1')).toMatchObject({
    code: 'ambiguous',
    hint: expect.stringContaining('--by label'),
  });
  await tab.out('select', '--selector', '#n', '1', '--by', 'label');
  expect((await tab.error('fill', '--selector', '#t', 'Paris')).message).toMatch(/value "a".*\n.*value "b"/);
  await tab.out('select', '--selector', '#t', '2', '--by', 'index');
  expect(await tab.page('[n.value, t.value]')).toEqual(['0', 'b']);
  expect(await tab.out('select', '--selector', '#t', '-')).toContain('in <select id="t"> e');
});

test('select waits until the list is enabled', async () => {
  await tab.show('<select id=s disabled><option>a<option>b</select>');
  expect((await tab.error('select', '--selector', '#s', 'b', '--timeout', '300ms')).message).toContain(
    'is disabled (waited',
  );
});

test('a choice that a drawn list does not take is an error', async () => {
  await tab.show(
    '<ul role=listbox aria-label=Size><li role=option onclick="this.ariaSelected = true">S<li role=option>M</ul>',
  );
  await tab.out('select', '--label', 'Size', 'S');
  expect((await tab.error('select', '--label', 'Size', 'M')).code).toBe('value_refused');
});

test('a mask that listens to keys alone is typed into and filled', async () => {
  await tab.show(`<input id=m value="__:__"><script>
    m.onfocus = () => m.setSelectionRange(0, 0);
    m.onbeforeinput = (event) => event.preventDefault();
    m.onkeydown = ({ key }) => { m.value = key === 'Backspace' ? '__:__' : /\\d/.test(key) ? m.value.replace('_', key) : m.value };
  </script>`);
  await tab.out('type', '--selector', '#m', '0930');
  expect(await tab.page('m.value')).toBe('09:30');
  await tab.out('fill', '--selector', '#m', '1745');
  expect(await tab.page('m.value')).toBe('17:45');
});

test('type keeps the text of a field that selects it on focus, and says when keys were dropped', async () => {
  await tab.show(
    '<input id=a value=old maxlength=5 onfocus="this.select()"><input id=b onkeydown="if (event.key === \',\') { this.value = \'\'; return false }">',
  );
  await tab.out('type', '--selector', '#a', 'e');
  expect((await tab.error('type', '--selector', '#a', 'rxy')).message).toContain('holds "older"');
  await tab.out('type', '--selector', '#b', 'tag,');
});

test.each([
  [
    'an EditContext',
    `<div id=e role=textbox tabindex=0 style="position:absolute;width:0;height:16px"></div><pre id=v aria-hidden=true>old</pre>
    <script>e.editContext = new EditContext({ text: 'old' }); e.editContext.ontextupdate = () => v.textContent = e.editContext.text</script>`,
  ],
  [
    'a hidden textarea',
    `<div style="position:relative"><textarea id=e style="position:absolute;width:1px;padding:0;border:0"></textarea><pre id=v aria-hidden=true>old</pre></div>
    <script>e.oninput = () => { v.append(e.value); e.value = '' }; e.onpaste = (event) => { event.preventDefault(); v.textContent = event.clipboardData.getData('text') }</script>`,
  ],
])('an editor that takes its input through %s is shown, replaced and typed into', async (_, html) => {
  await tab.show(html);
  expect(await tab.out('snapshot')).toMatch(/textbox e\d+ \(e\) = "old"/);
  await tab.out('fill', '--role', 'textbox', 'new');
  await tab.out('type', '--role', 'textbox', 's');
  expect([await tab.page('v.textContent'), await tab.out('value', '--role', 'textbox')]).toEqual(['news', 'news']);
});

test('a drag crosses the halves of its target as a hand does', async () => {
  await tab.show(`<body style="display:flex;gap:60px"><p draggable=true id=a style="width:90px">Card<p id=b style="width:90px;height:30px;margin-top:10px">Slot
    <script>b.ondragover = ({ offsetY }) => { if (offsetY < 14) b.append(a) }</script>`);
  await tab.out('drag', '--text', 'Card', '--to', '#b');
  expect(await tab.page('a.parentNode.id')).toBe('b');
});

test('scroll says when nothing moved, and finds the pane of a page that does not scroll', async () => {
  await tab.show(
    '<body style="margin:0"><main style="height:100vh;overflow:auto"><p style="height:3000px">Long</main>',
  );
  expect(await tab.json('scroll', '--by', '0,300')).toMatchObject({ y: 300, moved: true });
  await tab.out('scroll', '--to', '0,0');
  expect(await tab.out('scroll', '--by', '0,-300')).toMatch(/^nothing moved.*wheel/);
  expect((await tab.json('wheel', '--by', '0,-300')).moved).toBe(false);
  expect(await tab.error('scroll', '--text', 'Long', '--by', '300,0')).toMatchObject({ code: 'not_moved' });
});

test('a frame that may run no scripts takes input', async () => {
  await tab.show(
    '<iframe sandbox=allow-same-origin srcdoc="<input aria-label=Note><input type=checkbox aria-label=Tick>"></iframe>',
  );
  await tab.out('fill', '--label', 'Note', 'a');
  await tab.out('check', '--label', 'Tick');
  expect(await tab.page('[...frames[0].document.body.children].map((it) => it.checked || it.value)')).toEqual([
    'a',
    true,
  ]);
});

test('a file reaches an input that the page never added to the document', async () => {
  await tab.show(
    `<button onclick="Object.assign(document.createElement('input'), { type: 'file', onchange() { window.given = this.files[0].name } }).click()">Attach</button>`,
  );
  writeFileSync(tab.path('a.txt'), 'a');
  const [, advised] = /`tabwire (.*) <path>`/.exec(await tab.out('click', '--text', 'Attach'));
  await tab.out(...advised.split(' '), 'a.txt');
  expect(await tab.page('given')).toBe('a.txt');
});

test.each([
  [
    'a twin that is hidden from the snapshot',
    '<div aria-hidden=true><button>Go</button></div><button onclick="hit=1">Go</button>',
  ],
  [
    'a twin behind a modal dialog',
    '<button>Go</button><div aria-modal=true role=dialog style="position:fixed;inset:0;background:#fff"><button onclick="hit=1">Go</button></div>',
  ],
  [
    'a turned frame',
    '<div style="rotate:20deg;width:500px"><iframe style="margin:90px;transform:scale(.8) rotate(35deg)" srcdoc="<button onclick=parent.hit=1>Go</button><p><button>No</button>"></iframe></div>',
  ],
  [
    'text that lets the pointer through',
    '<a href=# onclick="hit=1"><p><span style="pointer-events:none">Go</span></p></a>',
  ],
  ['an icon button', '<button title=Go onclick="hit=1"><i>\ue001</i></button>'],
])('click is not misled by %s', async (_, html) => {
  await tab.show(html);
  await tab.out('click', '--text', 'Go');
  expect(await tab.page('hit')).toBe(1);
});

test('a title labels a field, a menu item can be checked, and seconds that are zero are the same time', async () => {
  await tab.show(`<input id=p title=Page><section aria-label="Page 1">a</section><input id=d type=datetime-local>
    <div role=menuitemradio onclick="this.ariaChecked = true">Wrap</div>`);
  await tab.out('fill', '--label', 'Page', '12');
  await tab.out('fill', '--selector', '#d', '2026-12-31T10:00:00');
  await tab.out('check', '--text', 'Wrap');
  expect(await tab.page('[p.value, d.value, document.querySelector("div").ariaChecked]')).toEqual([
    '12',
    '2026-12-31T10:00',
    'true',
  ]);
});

const RECORDING = `<input id=i aria-label=Pad><script>seen = [];
  onkeydown = onkeyup = (e) => { seen.push([e.type, e.key, e.code, e.location, e.shiftKey && 'shift', e.metaKey && 'meta'].filter(Boolean).join(' ')); history.replaceState(1, '') };
  onpointerdown = onpointerup = (e) => { seen.push([e.type, e.pressure, e.shiftKey && 'shift'].filter(Boolean).join(' ')) }</script>`;

test.each([
  ['Shift+3', 'keydown # Digit3 shift', '#'],
  ['?', 'keydown ? Slash shift', '?'],
  ['Digit3', 'keydown 3 Digit3', '3'],
  ['Meta', 'keydown Meta MetaLeft 1 meta', ''],
  ['NumpadEnter', 'keydown Enter NumpadEnter 3', ''],
  ['Numpad7', 'keydown 7 Numpad7 3', '7'],
  ['ShiftRight', 'keydown Shift ShiftRight 2 shift', ''],
])('%s is sent as a US keyboard sends it', async (key, event, text) => {
  await tab.show(RECORDING);
  await tab.page('i.focus()');
  expect(await tab.out('keydown', key)).toBe(`pressed ${key} on textbox "Pad"`);
  expect(await tab.page('[seen, i.value]')).toEqual([expect.arrayContaining([event]), text]);
});

test('a held key modifies a click, and what is held is let go when the watcher ends', async () => {
  const own = await rig.attached(rig.site.page(RECORDING));
  expect((await own.error('mouse', 'down')).message).toContain('where the pointer is');
  await own.out('key', 'down', 'Shift');
  await own.out('mouse', 'move', '--label', 'Pad');
  await own.out('mouse', 'down');
  expect((await own.error('click', '--label', 'Pad')).hint).toContain('mouse up');
  await own.out('watcher', 'stop');
  await expect
    .poll(() => own.page('seen'))
    .toEqual([
      'keydown Shift ShiftLeft 1 shift',
      'pointerdown 0.5 shift',
      'pointerup',
      expect.stringMatching(/^keyup Shift/),
    ]);
  await own.surface.close();
});
