import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { site } = rig;
const tab = await rig.attached();
const SOON = ['--timeout', '900ms'];
const RECORD = `<script>window.seen = []; for (const type of ['click', 'dblclick', 'contextmenu']) addEventListener(type, (e) => seen.push([type, e.target.id, e.shiftKey ? 'shift' : '', e.isTrusted ? '' : 'fake'].join(' ').trim()))</script>`;
const seen = () => tab.page('seen.splice(0)');

describe('click', () => {
  test('by every way of naming an element', async () => {
    await tab.show(
      `${RECORD}<button id="a" data-testid="go" name="n">Save</button><button id="b">Save as</button><label>Agree <input id="c" type="checkbox"></label>`,
    );
    const ways = [
      ['--selector', '#a'],
      ['--xpath', '//button[1]'],
      ['--testid', 'go'],
      ['--name', 'n'],
      ['--text', 'Save'],
      ['--role', 'button', '--text', '/^save$/i'],
      ['--selector', 'button', '--nth', 0],
    ];
    for (const way of ways) expect(await tab.out('click', ...way)).toMatch(/^clicked button "Save" e\d+$/);
    expect(await seen()).toEqual(ways.map(() => 'click a'));
    await tab.out('dom', 'click', '--label', 'agree');
    await tab.out('click', '--role', 'button', '--all');
    await tab.out('locate', 'role', 'button', '--name', 'as', '--action', 'click');
    expect(await seen()).toEqual(['click c', 'click a', 'click b', 'click b']);
    expect((await tab.json('locate', 'text', 'sav', '--all')).elements).toHaveLength(2);
    expect(await tab.out('locate', 'label', 'Agree', '--exact')).toMatch(/^checkbox "Agree" e\d+$/);
  });

  test('with other buttons, twice, held, with modifiers and at a place', async () => {
    await tab.show(
      `${RECORD}<div id="a" style="width:200px;height:90px" onmousedown="window.at = [event.offsetX, event.offsetY]; window.down = event.timeStamp" onmouseup="window.held = event.timeStamp - down"></div>`,
    );
    await tab.out('click', '--selector', '#a', '--double');
    await tab.out('click', '--selector', '#a', '--modifiers', 'shift', '--pos', '10,20', '--hold', '200ms');
    expect(await tab.page('[at, held >= 190]')).toEqual([[10, 20], true]);
    await tab.out('click', '--pos', '30,30');
    await tab.out('click', '--selector', '#a', '--button', 'right');
    expect(await seen()).toEqual(['click a', 'click a', 'dblclick a', 'click a shift', 'click a', 'contextmenu a']);
  });

  test('bad input leaves the page untouched', async () => {
    await tab.show(`${RECORD}<button>One</button><button>Two</button>`);
    expect((await tab.error('click', '--selector', 'a[')).message).toContain('not a valid CSS selector');
    expect((await tab.error('click')).message).toBe('no element is named');
    expect(await tab.error('click', '--text', 'Three', ...SOON)).toMatchObject({
      code: 'no_match',
      message: 'nothing matches --text "Three" (waited 900ms)',
    });
    expect((await tab.error('click', '--role', 'button')).message).toMatch(
      /^2 elements match --role "button":\n {2}button "One" e\d+\n {2}button "Two" e\d+$/,
    );
    expect(await seen()).toEqual([]);
  });

  test('names what is in the way', async () => {
    await tab.show(`${RECORD}<style>@keyframes slide { to { margin-left: 600px } }</style><button id="a">Save</button>
      <div id="over" class="cookie-banner" style="position:fixed;inset:0 0 auto;height:40px"><p style="margin:0;height:40px">We use cookies</p></div>
      <p style="margin-top:80px"><button disabled>Off</button><button hidden id="h">Hidden</button><p><button style="animation:slide 3s linear infinite">Moving</button>`);
    expect(await tab.error('click', '--text', 'Save', ...SOON)).toMatchObject({
      code: 'covered',
      message: 'button "Save" is covered by <div id="over" class="cookie-banner"> (waited 900ms)',
    });
    for (const [text, code] of [
      ['Off', 'disabled'],
      ['Hidden', 'not_visible'],
      ['Moving', 'moving'],
    ])
      expect((await tab.error('click', '--text', text, ...SOON)).code).toBe(code);
    expect(await seen()).toEqual([]);
    await tab.out('click', '--text', 'Save', '--force');
    // The banner's paragraph gets it, and has no id.
    expect(await seen()).toEqual(['click']);
  });

  test.each([
    [
      'moving',
      'let at = 0; (function step() { a.style.marginLeft = `${(at += 0.5)}px`; requestAnimationFrame(step) })()',
    ],
    ['moving', 'a.animate({ marginLeft: [0, "600px"] }, 9000)'],
    ['covered', 'document.body.insertAdjacentHTML("beforeend", "<div style=position:fixed;inset:0></div>")'],
    ['disabled', 'a.disabled = true'],
    ['not_visible', 'a.style.visibility = "hidden"'],
  ])('an element that was ready when last seen, and is now %s, is not clicked: %s', async (code, change) => {
    await tab.show(`${RECORD}<button id="a">Go</button>`);
    await tab.out('snapshot');
    await tab.out('click', 'Go');
    await tab.page(`{ ${change} }`);
    expect((await tab.error('click', 'Go', ...SOON)).code).toBe(code);
    expect(await seen()).toEqual(['click a']);
  });

  test('an element that has changed places since the snapshot is clicked where it is now', async () => {
    await tab.show(`${RECORD}<button id="a">One</button><button id="b">Two</button><div style="height:3000px"></div>`);
    await tab.out('snapshot');
    for (const change of ['b.after(a)', 'scrollTo(0, 2000)']) {
      await tab.page(change);
      await tab.out('click', 'One');
    }
    expect(await seen()).toEqual(['click a', 'click a']);
  });

  test('waits for its element, and scrolls it out from under a sticky header', async () => {
    await tab.show(`${RECORD}<header style="position:sticky;top:0;height:100px;background:red"></header><div style="height:900px"></div><button id="a" disabled>Go</button><div style="height:2000px"></div>
      <script>scrollTo(0, a.offsetTop - 20); setTimeout(() => { a.disabled = false }, 600)</script>`);
    await tab.out('click', '--text', 'Go');
    expect(await seen()).toEqual(['click a']);
  });

  test('withholds a click that something slips under at the last moment', async () => {
    await tab.show(
      `<button onmouseover="trap.hidden = false">Go</button><button id="trap" hidden style="position:fixed;inset:0;width:100%;height:100%" onclick="window.trapped = true">Delete all</button>`,
    );
    expect((await tab.error('click', '--text', 'Go', ...SOON)).code).toBe('covered');
    expect(await tab.page('window.trapped')).toBeUndefined();
  });

  test('does not click through something that covers a frame', async () => {
    await tab.show(
      `<iframe src="${site.page('<button>Pay</button>', { host: 'pay' })}"></iframe><div class="veil" style="position:fixed;inset:0"></div>`,
    );
    expect((await tab.error('click', '--text', 'Pay', ...SOON)).message).toContain('covered by <div class="veil">');
  });

  test('holds under a strict CSP with Trusted Types and replaced built-ins, and adds nothing to the page', async () => {
    await tab.show(
      `<button id="a">Go</button><input aria-label="Name"><script nonce="n">a.onclick = () => { document.title = 'done' };
      window.keys = Object.keys(window).length + 1; window.changes = 0;
      new MutationObserver(() => changes++).observe(a.parentNode, { subtree: true, childList: true, attributes: true });
      Element.prototype.getBoundingClientRect = document.querySelectorAll = document.elementFromPoint = Array.prototype.map = JSON.stringify = requestAnimationFrame = () => { throw 1 };
      keys = Object.keys(window).length</script>`,
      {
        headers: {
          'content-security-policy': "default-src 'none'; script-src 'nonce-n'; require-trusted-types-for 'script'",
        },
      },
    );
    expect(await tab.out('snapshot')).toContain('button "Go"');
    await tab.out('fill', '--label', 'Name', 'Ada');
    await tab.out('click', '--text', 'Go');
    expect(await tab.page('[document.title, changes, Object.keys(window).length - keys]')).toEqual(['done', 0, 0]);
  });
});

describe('an action reports what it caused', () => {
  test('a navigation, errors, failed requests and the change in the snapshot', async () => {
    site.route('/broken', { status: 500 });
    const next = site.page('<h1>Next</h1>', { host: 'other' });
    await tab.show(`<a href="${next}">Leave</a><button onclick="fetch('/broken').then(() => { this.after('It failed'); console.error('could not save') })">Save</button>
      <button onclick="setTimeout(() => fetch('/broken'), 150)">Later</button>`);
    expect(await tab.out('click', '--text', 'Save', '--diff')).toMatch(
      /^clicked .*\n {2}console error: could not save\n {2}request \d+ failed: GET .*\/broken 500\n\+ text: It failed$/,
    );
    expect((await tab.json('click', '--text', 'Later', '--settle', '600ms')).failedRequests).toHaveLength(1);
    expect((await tab.json('click', '--text', 'Leave')).navigation).toEqual({ url: next, status: 200 });
    expect(await tab.out('text')).toBe('Next');
  });

  test('a dialog, which blocks other commands by name and is never answered for the user', async () => {
    await tab.show(
      `<button onclick="window.answer = confirm('Sure?')">Delete</button><button onclick="window.answer = prompt('Name?')">Ask</button>`,
    );
    expect(await tab.out('click', '--text', 'Delete')).toContain('opened a dialog: confirm "Sure?"');
    for (const command of [['eval', '1'], ['snapshot'], ['screenshot'], ['reload']]) {
      expect(await tab.error(...command)).toMatchObject({
        code: 'dialog_open',
        message: 'a dialog is open: confirm "Sure?"',
      });
    }
    for (const command of ['logs', 'list', 'url']) await tab.out(command);
    expect((await tab.json('dialog', 'status')).dialog).toMatchObject({ type: 'confirm' });
    await tab.out('dialog', 'dismiss');
    expect(await tab.out('eval', 'answer')).toBe('false');
    await tab.out('click', '--text', 'Ask');
    await tab.out('dialog', 'accept', '--text', 'Ada');
    expect(await tab.out('eval', 'answer')).toBe('Ada');
    expect((await tab.error('dialog', 'accept')).code).toBe('no_dialog');
  });

  test('a beforeunload dialog', async () => {
    const here = await tab.show(
      '<a href="/account">Leave</a><script>onbeforeunload = (event) => event.preventDefault()</script>',
    );
    expect((await tab.json('click', '--text', 'Leave')).dialog.type).toBe('beforeunload');
    await tab.out('dialog', 'dismiss');
    expect(await tab.out('eval', 'location.href')).toBe(here);
    expect((await tab.error('goto', '/account')).code).toBe('dialog_open');
    await tab.out('dialog', 'accept');
    await tab.out('wait', '--url', '/account', '--load');
  });

  test('a popup, which becomes a watcher and may close itself', async () => {
    const login = site.page('<button onclick="opener.postMessage(1, \'*\'); window.close()">Allow</button>', {
      host: 'idp',
    });
    await tab.show(
      `<button onclick="window.open('${login}', 'sso', 'width=400,height=400')">Log in</button><script>onmessage = () => { document.title = 'In' }</script>`,
    );
    const { tabs } = await tab.json('click', '--text', 'Log in');
    expect(tabs).toEqual([{ id: 'extension-2', url: login }]);
    await tab.out('click', 'extension-2', '--text', 'Allow');
    await tab.out('assert', '--title', 'In');
    await expect.poll(rig.watchers).toHaveLength(1);
  });

  test('a popup that Chrome refuses to attach while its first page commits', async () => {
    // Chrome does so only by a race.
    await rig.stage.inWorker(`{
      const send = chrome.debugger.sendCommand;
      chrome.debugger.sendCommand = (...args) => {
        if (args[1] !== 'Page.getNavigationHistory') return send(...args);
        chrome.debugger.sendCommand = send;
        return Promise.reject(new Error('Not attached to an active page'));
      };
    }`);
    await tab.show(`<a target="_blank" href="${site.page('', { host: 'idp' })}">Log in</a>`);
    expect((await tab.json('click', '--text', 'Log in')).tabs).toMatchObject([{ id: 'extension-2' }]);
    await tab.out('page', 'close', 'extension-2');
  });

  test('a download', async () => {
    const bytes = Buffer.from(Array.from({ length: 70_000 }, (_, at) => at % 251));
    site.route('/export', {
      body: bytes,
      type: 'application/octet-stream',
      headers: { 'content-disposition': 'attachment; filename=orders.bin' },
    });
    await tab.show('<a href="/export">Export</a><button>Nothing</button>');
    expect(await tab.out('click', '--text', 'Export')).toMatch(/^clicked .*\n {2}started a download: orders.bin$/);
    await tab.out('download', '--text', 'Export', '--out', 'copy.bin');
    expect(readFileSync(tab.path('copy.bin')).equals(bytes)).toBe(true);
    expect((await tab.error('download', '--text', 'Nothing', ...SOON)).message).toContain('started no download');
  });

  test('a file chooser, and upload needs no access to files', async () => {
    await tab.show(
      '<input type="file" id="f" multiple hidden onchange="window.changed = true"><button onclick="f.click()">Attach</button>',
    );
    const { fileChooser } = await tab.json('click', '--text', 'Attach');
    writeFileSync(tab.path('a.txt'), 'é漢');
    writeFileSync(tab.path('empty.png'), '');
    expect(
      (await tab.error('dom', 'set-file', '--ref', fileChooser, '--file', 'a.txt', '--file', 'gone')).message,
    ).toBe('cannot read gone: there is no such file');
    expect(await tab.page('f.files.length')).toBe(0);
    await tab.out('dom', 'set-file', '--ref', fileChooser, '--file', 'a.txt', '--file', 'empty.png');
    expect(await tab.page('Promise.all([changed, f.files[0].text(), f.files[1].type, f.files[1].size])')).toEqual([
      true,
      'é漢',
      'image/png',
      0,
    ]);
  });
});

test('hover, drag with the mouse, and drag and drop', async () => {
  await tab.show(`<style>#menu a { display: none } #menu:hover a { display: inline } div { height: 60px }</style><div id="menu">Products <a href="#x">Lamps</a></div>
    <div id="knob" onpointerdown="window.from = id"></div><div id="end" onpointerup="window.moved = from"></div>
    <div draggable="true" ondragstart="event.dataTransfer.setData('text', 'card')">Card</div><div style="height:2000px"></div>
    <div id="bin" ondragover="event.preventDefault()" ondrop="window.dropped = event.dataTransfer.getData('text')"></div>`);
  // An earlier test may have left the pointer where the menu is.
  await tab.out('hover', '--selector', '#knob');
  expect((await tab.run('visible', '--text', 'Lamps')).code).toBe(1);
  await tab.out('hover', '--selector', '#menu');
  await tab.out('visible', '--text', 'Lamps');
  await tab.out('drag', '--selector', '#knob', '--to', '#end');
  await tab.out('drag', '--text', 'Card', '--to', '#bin');
  expect(await tab.page('[moved, dropped]')).toEqual(['knob', 'card']);
});

describe('nothing goes astray, or counts as done when it is not', () => {
  test('an element that is replaced at the last moment is looked up again', async () => {
    await tab.show(`<p><input type="date"></p><script>const swap = () => {
      const [old] = document.querySelectorAll('input'); if (!old.value) { old.replaceWith(old.cloneNode()); setTimeout(swap, window.pause++ % 40) } }; window.pause = 0; swap()</script>`);
    await tab.out('fill', '--selector', 'input', '2026-12-31', '--timeout', '20s');
    expect(await tab.page('document.querySelector("input").value')).toBe('2026-12-31');
  });

  test('a drag whose target has gone is an error', async () => {
    await tab.show('<p id="from" onpointerdown="to.remove()">From</p><p id="to">To</p>');
    expect((await tab.error('drag', '--selector', '#from', '--to', '#to', ...SOON)).message).toContain('broke off');
  });

  test('typing goes on through a change of address, and stops at a new page', async () => {
    const next = site.page('<input autofocus>');
    await tab.show(
      `<form action="${next}"><input oninput="history.pushState(0, '', '?q=' + value); location.hash = value"></form>`,
    );
    await tab.out('type', '--selector', 'input', 'abcdef', '--delay', '40ms');
    expect((await tab.error('type', '--selector', 'input', `\n${'x'.repeat(100)}`, '--delay', '40ms')).message).toMatch(
      /left after \d+ of 101 keys/,
    );
    expect(await tab.page('[location.pathname, document.querySelector("input").value]')).toEqual([
      new URL(next).pathname,
      '',
    ]);
  });

  test('--iframe holds for a position and for keys', async () => {
    const inner = site.page(
      '<input style="position:fixed;inset:0"><script>clicks = []; onclick = ({ x, y }) => clicks.push([x, y])</script>',
      { host: 'pay' },
    );
    await tab.show(
      `<input autofocus style="position:fixed;inset:0;height:30px"><iframe style="margin:60px" src="${inner}"></iframe>`,
    );
    expect((await tab.error('type', 'a', '--iframe', 'iframe')).code).toBe('not_focusable');
    await tab.out('click', '--iframe', 'iframe', '--pos', '5,5');
    expect(await tab.out('eval', '--iframe', 'iframe', 'clicks.join(" ")')).toBe('5,5');
    await tab.out('type', 'b', '--iframe', 'iframe');
    expect([
      await tab.out('value', '--selector', 'input'),
      await tab.out('value', '--selector', 'input', '--iframe', 'iframe'),
    ]).toEqual(['', 'b']);
  });

  test('a click at a position follows a frame that has just scrolled, also into a frame inside it', async () => {
    const counter = '<script>onclick = () => top.postMessage(location.hostname, "*")</script>';
    const nested = `<iframe style="position:fixed;left:50px;top:0" src="${site.page(counter, { host: 'bank' })}"></iframe>`;
    await tab.show(`<body style="height:3000px"><script>heard = []; onmessage = ({ data }) => heard.push(data)</script>
      <iframe id="pay" style="margin:400px 60px" src="${site.page(counter + nested, { host: 'pay' })}"></iframe>`);
    // In one process, so that each click comes before Chrome has drawn the scroll.
    const rounds = Array.from(
      { length: 40 },
      (_, n) => `eval scrollTo(0,${n % 2 ? 0 : 300})\nclick --iframe "#pay" --pos 5,5`,
    );
    await tab.out('batch', { input: rounds.join('\n') });
    await tab.out('click', '--iframe', '#pay', '--pos', '70,20');
    await expect.poll(() => tab.page('heard')).toEqual([...Array(40).fill('pay.localhost'), 'bank.localhost']);
  });

  test('--gone turns a condition on the address around', async () => {
    await tab.show('');
    expect((await tab.error('wait', '--url', '/page/', '--gone', ...SOON)).message).toContain('still matches');
    await tab.out('wait', '--url', '/login', '--gone');
  });
});
