import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bundledScript } from '../../site/bundle.js';
import { tablePage } from '../../site/table.js';
import { ROOT } from '../../support/cli.js';
import { sharedRig } from '../../support/shared-rig.js';
import { refIn, withoutRefs } from '../../support/snapshots.js';

const rig = await sharedRig();
const { site } = rig;
const tab = await rig.attached();
const tree = async (...flags) => (await tab.json('snapshot', ...flags)).snapshot;

test('is compact, with states, and masks passwords', async () => {
  await tab.show(`<div><div><nav aria-label="Main"><ul><li><a href="/a">Home</a><li><a href="/b" aria-current="page"><b>Or</b>ders</a></ul></nav></div></div>
    <h1>Title</h1><p>Some <em>flowing</em> text.</p><p hidden>Hidden</p><p>button "Fake" e1</p>
    <label>Email <input value="a@b.c" required></label><label for="p">Password</label><input id="p" type="password" value="hunter2">
    <label><input type="checkbox" checked> Remember</label><button disabled>Save</button><button aria-expanded="false">More</button>
    <select aria-label="Size"><option>S<option selected>M</select><details><summary>Help</summary>Inside</details>
    <div style="cursor:pointer"><span>Card</span></div><div id="plain">Listens</div>
    <table><tr><th>Item<th>Price<tr><td><a href="/t">Tea</a><td>3 | 4</table>
    <script>plain.addEventListener('click', () => {})</script>`);
  expect(withoutRefs(await tree())).toBe(`navigation "Main"
  list
    link "Home" e
    link "Orders" e [current]
heading "Title" [level 1]
text: Some flowing text.
text: "button \\"Fake\\" e"
textbox "Email" e [required] = "a@b.c"
textbox "Password" e [password] = "***"
checkbox "Remember" e [checked]
button "Save" e [disabled]
button "More" e [collapsed]
combobox "Size" e = "M" (of "S", "M")
button "Help" e [collapsed]
clickable "Card" e
clickable "Listens" e
table
  row: Item | Price
  row: link "Tea" e | "3 | 4"`);
  expect(await tree('--show-values')).toContain('hunter2');
  expect(await tree('--interactive')).not.toMatch(/text:|heading|navigation/);
  expect(await tree('--depth', 1)).toMatch(/^navigation "Main" …\nheading/);
  expect(withoutRefs(await tree('--selector', 'table'))).toMatch(/^table\n/);
});

test('a control without a name gets a clue', async () => {
  await tab.show('<button data-testid="settings"><svg width="9" height="9"></svg></button>');
  expect(withoutRefs(await tree())).toBe('button e (settings)');
});

test('finds the one listener that matters among hundreds', async () => {
  await tab.show(
    `${tablePage(100)}<p>Plain</p><p id="live">Live</p><script>for (const it of [live, ...document.links]) it.addEventListener('click', () => {})</script>`,
  );
  expect(withoutRefs(await tree())).toMatch(/text: Plain\nclickable "Live" e$/);
});

test('spans late, nested, cross-origin frames and closed shadow roots, and all of it can be clicked', async () => {
  const report = (name) =>
    `<button onclick="console.log('clicked ${name}', event.isTrusted); fetch('/from-${name}')">In ${name}</button>`;
  const inner = site.page(`<div style="height:400px"></div>${report('third')}`, { host: 'third' });
  const outer = site.page(`${report('ads')}<iframe src="${inner}" style="border:7px solid;padding:5px"></iframe>`, {
    host: 'ads',
  });
  await tab.show(`<div id="host"></div><x-box>Slotted</x-box><div style="height:1500px"></div><script>
    const root = host.attachShadow({ mode: 'closed' });
    root.innerHTML = '<span></span>';
    root.firstChild.attachShadow({ mode: 'closed' }).innerHTML = ${JSON.stringify(report('closed'))};
    document.querySelector('x-box').attachShadow({ mode: 'open' }).innerHTML = '<button onclick="console.log(\\'clicked slot\\', true)"><slot></slot></button>';
    setTimeout(() => document.body.append(Object.assign(document.createElement('iframe'), { src: '${outer}', id: 'late', width: 500, height: 300 })), 1000);
  </script>`);
  await tab.out('click', '--role', 'button', '--text', 'In third');
  const snapshot = await tree();
  expect(withoutRefs(snapshot)).toBe(
    'button "In closed" e\nbutton "Slotted" e\niframe e\n  button "In ads" e\n  iframe e\n    button "In third" e',
  );
  await tab.out('click', '--ref', refIn(snapshot, 'button "In closed"'));
  await tab.out('click', '--selector', 'x-box button');
  expect(await tab.out('click', '--iframe', '#late', '--selector', 'button')).toContain('/from-ads 404');
  const logged = (await tab.json('logs', '--match', '^clicked')).entries.map(({ text }) => text);
  expect(logged).toEqual(['third', 'closed', 'slot', 'ads'].map((name) => `clicked ${name} true`));
  expect((await tab.json('page', 'ls')).frames).toMatchObject([
    { depth: 0 },
    { url: outer, depth: 1 },
    { url: inner, depth: 2 },
  ]);

  await tab.out('extension', 'select', '--iframe', 'third.localhost');
  expect(await tab.out('eval', 'location.href')).toBe(inner);
  const popup = await rig.stage.openPopup();
  await expect
    .poll(() => popup.evaluate('document.querySelector(".attached .frame select").value'))
    .toBe('third.localhost');
  await popup.evaluate(
    '{ const it = document.querySelector(".attached .frame select"); it.selectedIndex = 1; it.dispatchEvent(new Event("change")) }',
  );
  await expect.poll(() => tab.out('eval', 'location.href')).toBe(outer);
  await popup.close();
  await tab.out('extension', 'select', '--page');
  expect((await tab.error('eval', '1', '--iframe', '.localhost')).code).toBe('ambiguous_frame');
});

test('a ref is the same element or an error, and numbers are never reused', async () => {
  await tab.show(
    '<body onclick="document.title = event.target.textContent"><button>Keep</button><button>Remove</button>',
  );
  const first = await tree();
  const [keep, remove] = ['Keep', 'Remove'].map((name) => refIn(first, `button "${name}"`));
  await tab.page(
    'document.body.insertAdjacentHTML("afterbegin", "<button>New</button>"); document.body.lastChild.remove()',
  );
  expect(withoutRefs(await tree('--diff'))).toBe('+ button "New" e\n- button "Remove" e');
  expect(refIn(await tree(), 'button "Keep"')).toBe(keep);
  await tab.out('click', '--ref', keep);
  expect(await tab.page('document.title')).toBe('Keep');
  expect((await tab.error('click', '--ref', remove)).code).toBe('stale_ref');

  await tab.out('reload');
  expect((await tab.error('click', '--ref', keep)).code).toBe('stale_ref');
  expect(Number(refIn(await tree(), 'button "Keep"').slice(1))).toBeGreaterThan(Number(remove.slice(1)));
  expect((await tab.error('click', '--ref', keep)).code).toBe('stale_ref');
  expect((await tab.error('click', '--ref', 'e99999999')).code).toBe('unknown_ref');
  expect(await tab.page('document.title')).toBe('Fixture');
});

test('flooded output is capped, with a last line that says how to get the rest', async () => {
  await tab.show(`${tablePage(5000)}<script>console.log('x'.repeat(1e6))</script>`);
  for (const command of ['snapshot', 'text', 'html', 'table', 'logs']) {
    const shown = await tab.out(command);
    expect(Buffer.byteLength(shown)).toBeLessThan(51_000);
    expect(shown.split('\n').at(-1)).toMatch(/--full|--limit 0/);
  }
  expect((await tree('--full')).match(/ e\d+/g).length).toBeGreaterThanOrEqual(10_000);
  expect((await tab.json('logs', '--full', '--limit', 1)).entries[0].text).toHaveLength(1e6);
});

const CONTROLS =
  /^(button|link|textbox|searchbox|checkbox|radio|switch|combobox|listbox|slider|spinbutton|tab|menuitem\w*|treeitem)$/;

async function expectAgreementWithChrome(atLeast) {
  const { cdp, sessionId } = tab.surface;
  const { nodes } = await cdp.send('Accessibility.getFullAXTree', {}, sessionId);
  const chrome = nodes
    .filter(({ ignored, role }) => !ignored && CONTROLS.test(role.value))
    .map(({ role, name }) => `${role.value} ${name.value.replace(/\s+/g, ' ').trim()}`.trim());
  const ours = [...(await tree('--full')).matchAll(/(\w+)(?: ("(?:[^"\\]|\\.)*"))? e\d+/g)]
    .filter(([, role]) => CONTROLS.test(role))
    .map(([, role, name = '""']) => `${role} ${JSON.parse(name)}`.trim());
  expect(ours.sort()).toEqual(chrome.sort());
  expect(ours.length).toBeGreaterThanOrEqual(atLeast);
}

test("roles and names agree with Chrome's own tree", async () => {
  await tab.show(`<style>.pre::before { content: "Go " } .icon::after { content: "x" / "Close" }</style>
    <span id="a">First</span><span id="b" hidden>second</span><button aria-labelledby="a b">no</button>
    <button class="pre">on</button><button class="icon"></button><button title="Tip"></button><button><img alt="Print" src="data:,"> page</button>
    <button><svg width="9" height="9"><title>Search</title></svg></button><button>Shown<span hidden>not</span><span aria-hidden="true">*</span></button>
    <a href="/"><div>Two</div><div>blocks</div></a><a>Not a link</a><a href="/" role="button">As button</a><button role="none">Still</button>
    <input placeholder="Hint"><input title="Titled" placeholder="p"><input type="submit"><input type="reset"><input type="button" value="Val">
    <input type="image" alt="Pic"><input type="search" aria-label="Find"><input type="number" aria-label="N"><input type="range" aria-label="R">
    <label><input type="checkbox"> Every <input value="3" aria-label="days"> days</label><label for="t">One</label><label for="t">Two</label><textarea id="t">text</textarea>
    <input list="l" aria-label="Listed"><datalist id="l"><option>x</datalist><select multiple aria-label="Many"></select>
    <div role="tablist"><div role="tab">Tab</div></div><div role="switch" aria-checked="true">Wi-Fi</div><div role="menu"><div role="menuitem">Item</div></div>
    <ul role="tree"><li role="treeitem" aria-expanded="true">Root<ul role="group"><li role="treeitem">Leaf</ul></ul>
    <div inert><button>Inert</button></div><div aria-hidden="true"><button>Aria</button></div><button style="visibility:hidden">Unseen</button>`);
  await expectAgreementWithChrome(28);
});

test('they agree on Shoelace components', async () => {
  const parts =
    'button input checkbox switch radio radio-group range textarea tab tab-group tab-panel select option details menu menu-item tree tree-item rating'.split(
      ' ',
    );
  const script = await bundledScript(
    site,
    parts.map((name) => `import '@shoelace-style/shoelace/dist/components/${name}/${name}.js';`).join('\n'),
  );
  await tab.show(`<sl-button>Save</sl-button><sl-button href="/x">Docs</sl-button><sl-input label="Name"></sl-input><sl-checkbox>Agree</sl-checkbox>
    <sl-switch checked>Dark</sl-switch><sl-radio-group label="Size" value="s"><sl-radio value="s">Small</sl-radio><sl-radio value="l">Large</sl-radio></sl-radio-group>
    <sl-range label="Volume"></sl-range><sl-textarea label="Notes"></sl-textarea><sl-select label="Pet"><sl-option value="c">Cat</sl-option></sl-select>
    <sl-tab-group><sl-tab slot="nav" panel="a">One</sl-tab><sl-tab slot="nav" panel="b">Two</sl-tab><sl-tab-panel name="a">A</sl-tab-panel><sl-tab-panel name="b"><button>Behind</button></sl-tab-panel></sl-tab-group>
    <sl-menu><sl-menu-item>Undo</sl-menu-item></sl-menu><sl-tree><sl-tree-item>Oak</sl-tree-item></sl-tree><sl-rating label="Stars"></sl-rating>${script}`);
  await tab.out('wait', '--stable');
  await expectAgreementWithChrome(14);
  await tab.out('fill', '--label', 'Name', 'Ada');
  await tab.out('check', '--role', 'checkbox', '--text', 'Agree');
  await tab.out('click', '--text', 'Two');
  expect(
    await tab.page('[document.querySelector("sl-input").value, document.querySelector("sl-checkbox").checked]'),
  ).toEqual(['Ada', true]);
  await tab.out('assert', '--text', 'Behind');
});

test('they agree on Bootstrap components', async () => {
  const file = (path) => readFileSync(join(ROOT, 'node_modules/bootstrap/dist', path));
  site.route('/bootstrap.css', { type: 'text/css', body: file('css/bootstrap.min.css') });
  site.route('/bootstrap.js', { type: 'text/javascript', body: file('js/bootstrap.bundle.min.js') });
  await tab.show(`<link rel="stylesheet" href="/bootstrap.css"><script src="/bootstrap.js"></script>
    <div class="dropdown"><button class="btn dropdown-toggle" data-bs-toggle="dropdown">Menu</button><ul class="dropdown-menu"><li><a class="dropdown-item" href="#">Action</a></ul></div>
    <div class="form-floating"><input class="form-control" id="e" placeholder="x"><label for="e">Email</label></div>
    <input type="checkbox" class="btn-check" id="c"><label class="btn" for="c">Toggle</label><button class="btn-close" aria-label="Close"></button>
    <div class="form-check form-switch"><input class="form-check-input" type="checkbox" role="switch" id="s"><label for="s">Switch</label></div>
    <a href="#" class="btn">Inbox <span class="badge">9<span class="visually-hidden">unread</span></span></a>`);
  await tab.out('click', '--text', 'Menu');
  await expectAgreementWithChrome(7);
  await tab.out('keydown', '--key', 'Escape');
  await tab.out('fill', '--label', 'Email', 'a@b.c');
  await tab.out('check', '--label', 'Toggle');
  expect(await tab.page('[e.value, c.checked]')).toEqual(['a@b.c', true]);
});
