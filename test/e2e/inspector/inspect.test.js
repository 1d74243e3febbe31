import { readFileSync } from 'node:fs';
import { transform } from 'lightningcss';
import { expect, test } from 'vitest';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { site } = rig;
const tab = await rig.freshTab();

const script = (path, body) => site.route(path, { type: 'text/javascript', body });

test("plain listeners, jQuery's, and those that the event rises to", async () => {
  script('/node_modules/jquery.js', readFileSync('node_modules/jquery/dist/jquery.min.js'));
  const file = script(
    '/shop.js',
    `function save() { return 1; }
    go.addEventListener('click', save.bind(null));
    $(go).on('keydown', function typed() { return 2; });
    $(document).on('click', '#go', function delegated() { return 3; }).on('click', '#other', () => 4);
    document.forms[0].addEventListener('focus', () => 5);
    document.forms[0].addEventListener('blur', function left() { return 6; }, true);
    addEventListener('resize', () => 7);`,
  );
  const url = await tab.show(`<form><input name="parentNode"><input name="id">
    <button id="go" onmouseover="void 0">Go</button></form><script src="/node_modules/jquery.js"></script><script src="/shop.js"></script>`);
  const { listeners, components } = await tab.json('inspect', 'Go');
  expect(components).toEqual([]);
  expect(listeners.filter(({ library }) => !library)).toMatchObject([
    { type: 'keydown', name: 'typed', file, line: 3, served: true },
    { type: 'mouseover', file: url, line: 2 },
    { type: 'click', name: 'save', file, line: 1 },
    { type: 'blur', name: 'left', on: 'form', capture: true, line: 6 },
    { type: 'click', name: 'delegated', on: 'document', line: 4 },
  ]);
});

test('a linked sheet is mapped, and the text names the winner, what it beats and its variable', async () => {
  const code = Buffer.from(
    ':root {\n  --brand: red;\n}\n@layer base {\n  #go {\n    color: blue;\n  }\n}\n.go {\n  margin: 1px;\n  color: var(--brand);\n}\n',
  );
  const built = transform({ filename: 'styles/shop.css', code, minify: true, sourceMap: true });
  site.route('/shop.css', { type: 'text/css', body: `${built.code}\n/*# sourceMappingURL=shop.css.map */` });
  site.route('/shop.css.map', { type: 'application/json', body: built.map });
  await tab.show('<link rel="stylesheet" href="/shop.css"><p id="go" class="go" style="margin-top: 0">Go</p>');
  expect(
    (await tab.out('inspect', 'Go', '--style', 'color')).replace(/ e\d+\n/, ' e1\n'),
  ).toBe(`<p id="go" class="go"> "Go" e1
Styles for color, computed as rgb(255, 0, 0)
  color: var(--brand)  .go    styles/shop.css:11
  --brand: red         :root  styles/shop.css:2   from html
  color: #00f          #go    styles/shop.css:6   overridden, @layer base`);
  expect(await tab.json('inspect', 'Go', '--style=--brand')).toMatchObject({ computed: 'red', styles: [{ line: 2 }] });
  expect(await tab.out('inspect', 'Go')).toMatch(/margin: 1px .* but for margin-top/);
  expect(await tab.error('inspect', 'Go', '--style', 'colour')).toMatchObject({
    code: 'bad_input',
    message: expect.stringContaining('colour'),
  });
  expect((await tab.error('inspect')).code).toBe('bad_input');
});

test('rules that a script has made get no line, and animations and parts take their rank', async () => {
  const url = await tab.show(`<style id="changed">p { top: 1px }</style><style>
    @keyframes slide { from, to { left: 7px } }
    p { left: 1px; animation: slide 1000s }
    div::part(inner) { color: green }</style><p>Go</p>
    <div><template shadowrootmode="closed"><b part="inner" style="color: red">Part</b></template></div>
    <style id="replaced">p { bottom: 0 }</style>
    <script>changed.sheet.insertRule('p { right: 2px }'); replaced.textContent = '\\n\\np { bottom: 3px }'</script>`);
  const { styles, missing } = await tab.json('inspect', 'Go');
  expect(styles.find(({ property }) => property === 'right')).toMatchObject({ wins: true, file: null, line: null });
  expect(styles.find(({ property }) => property === 'bottom')).toMatchObject({ value: '3px', line: null });
  expect(missing).toContainEqual(expect.stringContaining('a script may have made'));
  expect(styles.filter(({ property }) => property === 'left')).toMatchObject([
    { selector: '@keyframes slide', value: '7px', wins: true, file: url, line: 2 },
    { selector: 'p', wins: false, file: url, line: 3 },
  ]);
  expect(
    (await tab.json('inspect', 'Part', '--style', 'color')).styles.map(({ value, wins }) => [value, wins]),
  ).toEqual([
    ['green', true],
    ['red', false],
  ]);
});

test.each(['app', 'widget'])(
  'an element in a shadow root in a frame of %s is traced, and is `el` to eval',
  async (host) => {
    const file = site.page(
      `<div id="box"></div><script>
      const root = box.attachShadow({ mode: 'open' });
      root.innerHTML = '<button>Deep</button>';
      root.firstChild.mine = 'own world';
      box.addEventListener('click', function outer() { return 1; });
    </script><style>div {  visibility: visible }</style>`,
      { host },
    );
    await tab.show(`<iframe src="${file}"></iframe>`);
    const { ref, listeners, styles } = await tab.json('inspect', 'Deep', '--style', 'visibility');
    expect(listeners).toMatchObject([{ name: 'outer', on: 'div#box', file, line: 5 }]);
    expect(styles).toMatchObject([{ inheritedFrom: 'div#box', wins: true, file, line: 6 }]);
    expect(await tab.out('eval', '--ref', ref, 'el.mine + location.hostname')).toBe(`own world${host}.localhost`);
  },
);

test('it leaves nothing on, asks the debugger once, and keeps a breakpoint', async () => {
  script('/once.js', 'function save() {\n  return 1;\n}\ndocument.body.onclick = save;');
  await tab.show(
    '<p style="--api-token: hunter2hunter2; content: var(--api-token)">Go</p><script src="/once.js"></script>',
  );
  const traced = async () => tab.run('inspect', 'Go', { env: { TABWIRE_DEBUG: '1' } });
  const globals = await tab.page('Reflect.ownKeys(window).length');
  site.requests.length = 0;
  const [first, second] = [await traced(), await traced()];
  for (const domain of ['Debugger', 'CSS', 'DOM']) expect(first.stderr).toContain(`${domain}.disable`);
  expect(second.stderr).not.toContain('Debugger.enable');
  expect(second.stdout).toBe(first.stdout);
  expect(first.stdout).toContain('--api-token: ***');
  expect(await tab.page('Reflect.ownKeys(window).length')).toBe(globals);
  expect(site.requests.map(({ url }) => url.pathname)).toEqual([]);

  await tab.out('reload');
  await tab.out('debug', 'break', 'once.js:2');
  await Promise.all([tab.out('inspect', 'Go'), tab.out('inspect', 'Go'), tab.out('code', 'ls')]);
  expect((await tab.error('eval', 'save()')).code).toBe('paused');
  await tab.out('debug', 'clear');
});

test('a page that was loaded before the attach has the lines of its <style> too', async () => {
  const file = site.page('<p>Go</p>\r\n<style>\r\np { top: 0 }</style>');
  const late = await rig.attached(file);
  expect((await late.json('inspect', 'Go')).styles).toMatchObject([{ property: 'top', file, line: 3 }]);
});

test('pick adds the source of each element that is clicked', async () => {
  const file = await tab.show(
    '<button onclick="void 0">One</button><button>Two</button>\n<style>button { color: red }</style>',
  );
  const pick = tab.start('pick', '--many', '--json');
  await expect.poll(() => pick.stderr).toContain('Escape ends');
  const { cdp, sessionId } = tab.surface;
  // This must not end the pick.
  await tab.out('inspect', 'Two');
  await cdp.send('Input.dispatchMouseEvent', { type: 'mouseMoved', x: 20, y: 18 }, sessionId);
  await tab.surface.click('One');
  await cdp.send('Input.dispatchKeyEvent', { type: 'rawKeyDown', key: 'Escape', windowsVirtualKeyCode: 27 }, sessionId);
  expect(JSON.parse((await pick.done).stdout).elements).toMatchObject([
    {
      styles: { color: 'rgb(255, 0, 0)' },
      listeners: [{ type: 'click', file, line: 1 }],
      rules: [{ property: 'color', selector: 'button', wins: true, file, line: 2 }],
    },
  ]);
});

test('eval gives the script its element as `el`, and leaves no trace of it', async () => {
  await tab.show('<p id="el">One</p><p>Two</p>', { headers: { 'content-security-policy': "script-src 'none'" } });
  const globals = await tab.page('Reflect.ownKeys(window).length');
  expect(
    await tab.out('eval', '--text', 'Two', '--arg', 'end=!', 'const own = await el.textContent; own + args.end'),
  ).toBe('Two!');
  expect((await tab.json('eval', '--selector', 'p', '--all', 'el.textContent')).result).toEqual(['One', 'Two']);
  expect(await tab.out('eval', '--text', 'Two', 'const nothing = el')).toBe('undefined');
  expect(await tab.out('eval', 'el.textContent')).toBe('One');
  expect((await tab.error('eval', '--text', 'Two', 'el.(')).code).toBe('page_exception');
  expect((await tab.error('eval', '#el')).code).toBe('page_exception');
  expect((await tab.error('eval', '--selector', 'p', 'el')).code).toBe('ambiguous');
  expect((await tab.error('eval', '--all', '1')).code).toBe('bad_input');
  expect(await tab.page('Reflect.ownKeys(window).length')).toBe(globals);
});
