/**
 * Flows for the exported test to agree with `run` on. Each is `[steps, page that passes, page that fails]`. `hit` is
 * how a page tells the last step that the one before it did its work.
 */
const HIT = { assert: 'window.hit' };
const on = (event, condition = 'true') => `on${event}="if (${condition}) window.hit = true"`;
const button = (attributes) => `<button ${attributes} style="width:80px;height:40px">Go</button>`;
const frame = (html) => `<iframe id=f srcdoc='${html}'></iframe>`;
const late = (script, ms = 300) => `<script>setTimeout(() => { ${script} }, ${ms})</script>`;

/** An action on a page where it has its effect, and on one where its element ignores it. */
const acts = (step, html, ...more) => [[step, ...more, HIT], html, html.replace(/window\.hit = true/g, '0')];
const SLIDER = `<p id=a style="position:absolute;left:0;margin:0;width:50px">Card</p><p id=b style="margin:0 0 0 200px">Slot</p>
  <script>onpointermove = (e) => { if (e.buttons) a.style.left = e.x + 'px' }; onpointerup = (e) => { if (e.x > 100) window.hit = true }</script>`;
const DRAWN_LIST = `<button role=combobox aria-label=Size aria-expanded=false aria-controls=l id=c onclick="l.hidden = false; c.ariaExpanded = true">-</button>
  <ul id=l role=listbox hidden onclick="c.textContent = event.target.textContent; l.hidden = true; c.ariaExpanded = false"><li role=option>S<li role=option>M</ul>`;

export const VERDICT_CASES = [
  [[{ assert: { js: 'document.title', expected: 'Orders' } }], '<script>document.title = "Orders"</script>', ''],
  [[{ assert: { js: 'document.forms.length', expected: '0' } }], '', '<form></form>'],
  [
    [
      {
        assert: {
          js: 'const n = await 1; return { n: n + Number(args.by), of: frames.length }',
          arg: 'by=1',
          expected: '{"n":2,"of":0}',
        },
      },
    ],
    '',
    frame(''),
  ],
  [[{ assert: { file: 'script.js', iframe: '#f' } }], frame('<p>'), frame('')],
  [[{ assert: { text: '/error \\d+/i', gone: true } }], '<p>Error none<p hidden>error 1', '<p>ERROR 42'],
  [[{ assert: { url: '/page', text: 'saved' } }], '<p>All saved', '<p>No'],
  [[{ assert: { url: '#login', gone: true } }], '', '<script>location.hash = "login"</script>'],
  [[{ assert: { title: 'Ord*s' } }], '<script>document.title = "Orders"</script>', ''],
  [[{ assert: { text: 'Late', once: true } }], '<p>Late', late('document.body.append("Late")', 2500)],
  [[{ assert: { text: 'Save' } }], '<p>Save draft', '<p hidden>Save</p><p>Save draft'],
  [[{ assert: { text: 'Save', exact: true } }], frame('<p>Save'), '<p>save'],
  [[{ assert: { selector: 'li', text: 'b', nth: 1 } }], '<li>b<li>a<li>b', '<li>b<li>a'],
  [
    [{ assert: { xpath: '//p[@id]' } }, { assert: { testid: 'a' } }, { assert: { name: 'n' } }],
    '<p id=p data-cy=a>a<input name=n>',
    '<p id=p data-cy=a>a<input>',
  ],
  [
    [{ assert: { role: 'button', label: 'Close', iframe: '#f' } }],
    frame('<button aria-label=Close>x'),
    `${frame('')}<button aria-label=Close>x`,
  ],
  [[{ exists: { selector: 'p' } }], '<p hidden>', ''],
  [[{ visible: { selector: 'p' } }], '<p>a', '<p hidden>a'],
  [[{ wait: { js: 'window.ready === args.is', arg: 'is=yes', interval: '20ms' } }], late('ready = "yes"', 100), ''],
  [[{ wait: { file: 'script.js', iframe: '#f', title: '/^$/', url: 'srcdoc' } }], frame('<p>'), frame('')],
  [[{ wait: { text: 'Busy', gone: true, load: true } }], `<p id=p>Busy${late('p.remove()', 100)}`, '<p>Busy'],
  [[{ wait: { idle: true, timeout: '1500ms' } }], '', '<script>setInterval(() => fetch("/"), 100)</script>'],
  [
    [{ wait: { stable: true, timeout: '1500ms' } }],
    '',
    '<p><script>setInterval(() => document.body.append("."), 100)</script>',
  ],
  [
    [{ eval: { js: 'go(args.a)', arg: 'a=1' } }, { eval: { file: 'script.js', iframe: '#f' } }],
    `${frame('')}<script>go = () => {}</script>`,
    frame(''),
  ],
  acts({ eval: { text: 'Go', js: 'const own = el; own.click()' } }, button(on('click'))),
  [[{ sleep: '400ms' }, HIT], late('hit = true', 200), ''],
  acts(
    { click: { text: 'Go', modifiers: 'shift', button: 'left', settle: '50ms' } },
    button(on('click', 'event.shiftKey')),
  ),
  acts(
    { click: { role: 'button', text: 'go', double: true, pos: '5,5' } },
    button(on('dblclick', 'event.offsetX < 9')),
  ),
  acts(
    { click: { pos: '30,25', count: 3, modifiers: 'Alt' } },
    button(on('click', 'event.detail === 3 && event.altKey')),
  ),
  acts(
    { click: { text: 'Go', hold: '150ms', force: true } },
    button(`aria-disabled=true onmousedown="t = Date.now()" ${on('mouseup', 'Date.now() - t > 100')}`),
  ),
  [[{ click: 'Go' }], button(''), button('') + button('')],
  [
    [{ click: { text: 'Go', wait: '400ms' } }, { fill: { selector: 'input', value: 'a', wait: '400ms' } }],
    `${button('')}<input>`,
    `${button('')}<input id=i hidden>${late('i.hidden = false', 3000)}`,
  ],
  [[{ reload: { param: 'a=1' } }, HIT], '<script>hit = location.search === "?a=1"</script>', ''],
  acts(
    { dblclick: { target: 'button', modifiers: 'Shift', pos: '5,5', force: true } },
    button(on('dblclick', 'event.shiftKey')),
  ),
  [
    [{ fill: { target: 'email', value: 'a' } }],
    '<p>Email</p><input aria-label=Email>',
    '<p>Email</p><input aria-label=Name>',
  ],
  [[{ click: 'Go' }], '<button aria-label=Go>x</button>', button('disabled')],
  acts({ hover: { text: 'Go', pos: '5,5', force: true } }, button(on('mousemove', 'event.offsetX < 9'))),
  [
    [{ fill: { label: 'mail', value: 'a@b.c', force: true } }],
    '<label>Email address <input></label>',
    '<label>Email <input oninput="this.value = \'\'"></label>',
  ],
  [
    [{ fill: { label: 'Terms', valueFile: 'value.txt' } }],
    '<label>Terms <input type=checkbox></label>',
    '<label>Terms <input type=checkbox onclick="return false"></label>',
  ],
  [
    [{ type: { label: 'Note', value: 'b', delay: '1ms' } }, { assert: { js: 'i.value', expected: 'ab' } }],
    '<input id=i title=Note value=a>',
    '<input id=i title=Note value=a maxlength=1>',
  ],
  [[{ paste: { label: 'Note', value: 'b' } }], '<input placeholder=Note value=a>', '<input placeholder=Note readonly>'],
  acts(
    { keydown: { selector: 'input', key: '3', modifiers: 'Shift' } },
    `<input ${on('keydown', "event.key === '#'")}>`,
  ),
  acts({ 'dom focus': { selector: 'input' } }, `<input ${on('keydown', "event.key === 'Escape'")}>`, {
    keydown: 'esc',
  }),
  [
    [{ check: { label: 'On', force: true } }, { uncheck: { label: 'On', force: true } }],
    '<label><input type=checkbox>On</label>',
    '<label><input type=checkbox onclick="this.checked = true">On</label>',
  ],
  [
    [{ select: { label: 'Size', value: '1', by: 'label', force: true } }, { assert: { js: 's.value', expected: 'b' } }],
    '<select id=s aria-label=Size><option value=1>0<option value=b>1</select>',
    '<select id=s aria-label=Size><option value=1>0</select>',
  ],
  [[{ select: { label: 'Size', value: 'M' } }], DRAWN_LIST, DRAWN_LIST.replace('>M', '>L')],
  [[{ submit: { selector: 'form' } }], '<form onsubmit="return false"><input></form>', '<form><input required></form>'],
  acts(
    { 'dom set-file': { text: 'Go', file: 'value.txt' } },
    `${button('onclick="i.click()"')}<input id=i type=file hidden ${on('change')}>`,
  ),
  [[{ drag: { text: 'Card', to: '#b', pos: '5,5' } }, HIT], SLIDER, SLIDER.replace('e.buttons', '0')],
  acts({ drag: { text: 'Card', by: '150,0' } }, SLIDER),
  acts(
    { 'mouse move': { text: 'Card', pos: '5,5' } },
    SLIDER,
    { 'mouse down': { button: 'left' } },
    { 'mouse move': { to: '200,5' } },
    'mouse up',
  ),
  acts({ 'key down': 'Shift' }, button(on('click', 'event.shiftKey')), { click: 'Go' }, { 'key up': 'Shift' }),
  acts({ wheel: { text: 'Go', by: '0,50', pos: '5,5', modifiers: 'Shift' } }, button(on('wheel', 'event.shiftKey')), {
    sleep: '100ms',
  }),
  [
    [
      { goto: { url: '/second', waitUntil: 'commit' } },
      { reload: { waitUntil: 'commit' } },
      { back: { waitUntil: 'commit' } },
      { forward: { waitUntil: 'load' } },
      'back',
      { reload: { waitUntil: 'load' } },
      HIT,
    ],
    '<script>hit = true</script>',
    '',
  ],
  [
    [{ click: 'Go' }, { 'dialog accept': { text: 'Ada' } }, HIT],
    button(on('click', "prompt() === 'Ada'")),
    button(on('click')),
  ],
  [
    [{ click: 'Go' }, { tab: 1 }, { assert: { url: '/second' } }, { tab: 0 }, { assert: { text: 'Go' } }],
    button(`onclick="window.open('/second')"`),
    button(`onclick="window.open('/other')"`),
  ],
];
