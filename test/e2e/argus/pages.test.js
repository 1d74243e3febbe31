import { readFileSync, writeFileSync } from 'node:fs';
import { beforeEach, expect, test } from 'vitest';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { site } = rig;
let tab;
beforeEach(async () => {
  tab = await rig.freshTab();
});
/** Runs a line as Argus's manual has it, where `app` is the id. */
const line = (words, how = 'out') => tab[how](...words.split(' ').map((word) => (word === 'app' ? tab.id : word)));

test('other words for a command or a group run it', async () => {
  await tab.show('<button onclick="window.answer = prompt()">Ask</button><script>console.log("hello")</script>');
  expect(await line('js app 1+1')).toBe('2');
  for (const word of ['log', 'console']) expect(await line(`${word} app`)).toContain('hello');
  for (const word of ['network', 'requests']) expect(await line(`${word} app`)).toContain('/page/');
  expect(await line('snap app --interactive')).toContain('button "Ask"');
  await line('locate role app button --name Ask --action click');
  expect(await line('dialogs status app')).toContain('prompt');
  await line('dialog prompt app --text Ada');
  expect(await tab.page('answer')).toBe('Ada');
  await line('tab emu set app --width 500 --height 400');
  expect(await tab.page('innerWidth')).toBe(500);
  expect(await line('page emu status app')).toContain('500');
  expect(await line('browser ls')).toContain('no browser');
  expect(await line('watcher clean --dry-run')).toContain('would remove');

  await tab.page('localStorage.a = 1');
  await line('auth export app --out state.json');
  await tab.page('localStorage.clear()');
  await line('auth load app --in state.json --yes');
  expect(await tab.page('localStorage.a')).toBe('1');

  await line('page new --url /second --as second');
  expect(await line('watcher ping second')).toContain('attached');
  await line('watcher kill second');
  expect(await line('watchers ls')).not.toContain('second');
  await line('watcher detach app');
  expect(await rig.watchers()).toEqual([]);
});

test('a plugin keeps a word that is now an alias', async () => {
  writeFileSync(
    tab.path('p.mjs'),
    `export default { apiVersion: 1, name: 'p', register: ({ program }) => program.command('tab').action(() => console.log('mine')) }`,
  );
  expect(await tab.out('tab', { env: { TABWIRE_PLUGINS: './p.mjs' } })).toBe('mine');
});

test('cookies are listed for the host alone, and without trackers', async () => {
  await tab.out('goto', site.page('', { host: 'www.app' }));
  await tab.page('for (const name of ["_ga_X1", "_ym_uid", "_game", "sid"]) document.cookie = name + "=1"');
  await line('auth cookies set app other 1 --domain api.app.localhost --path /');
  const names = async (flags) =>
    (await line(`auth cookies ls app${flags}`, 'json')).cookies.map((it) => it.name).sort();
  expect(await names('')).toEqual(['_ga_X1', '_game', '_ym_uid', 'other', 'sid']);
  expect(await names(' --for-origin --exclude-tracking')).toEqual(['_game', 'sid']);
});

test('--wait is how long click and fill wait for their element', async () => {
  await tab.show('<button id=b hidden onclick="window.hit = true">Go</button><input id=i hidden>');
  expect((await line('click app --selector #b --wait 200ms', 'error')).message).toContain('waited 200ms');
  expect((await line('fill app --selector #i a --wait 1m --timeout 300ms', 'error')).message).toContain('waited 300ms');
  // Later than the usual five seconds.
  await tab.page('setTimeout(() => b.hidden = false, 6000)');
  await line('click app --selector #b --wait 1m');
  expect(await tab.page('hit')).toBe(true);
});

test('classes are added, removed and toggled by their signs', async () => {
  await tab.show('<p id=p class="b c hidden">Text');
  await line('dom modify class app --selector #p +a -b ~c ~d -hidden');
  expect(await tab.page('p.className')).toBe('a d');
  await line('dom modify class #p -a');
  await line('dom modify class --selector #p --add -mt-2');
  await line('dom modify class --selector #p -- -ml-1');
  expect(await tab.page('p.className')).toBe('d -mt-2 -ml-1');
});

test('reload --param sets the query, and leaves the rest of the address alone', async () => {
  const url = site.page('');
  await tab.out('goto', `${url}?a=1&keep=x%20y~&a=2#part`);
  for (const more of ['', '', ' --ignore-cache']) {
    await tab.page('window.old = true');
    await line(`page reload --id app --param a=3 --param b=c&d${more}`);
    expect(await tab.page('[location.href, "old" in window]')).toEqual([`${url}?a=3&keep=x%20y~&b=c%26d#part`, false]);
  }
  await line('reload --param a=4 --ignore-cache');
  const last = site.requests.findLast((request) => request.url.searchParams.get('a') === '4');
  expect(last.headers['cache-control']).toBe('no-cache');
  expect((await line('reload --param token=***', 'error')).code).toBe('bad_input');
});

test('a trace holds only the categories that were asked for', async () => {
  await line('trace start app --categories blink.user_timing');
  await tab.page('performance.mark("here"); document.body.append("a"); document.body.offsetHeight');
  await line('trace stop app --out trace.json');
  const names = JSON.parse(readFileSync(tab.path('trace.json'), 'utf8')).traceEvents.map(({ name }) => name);
  expect(names).toContain('here');
  expect(names).not.toContain('Layout');
});

test('frames are listed by type or as a tree, and selected by address, title or size', async () => {
  const game = site.page('', { host: 'game', title: 'Big Game' });
  const advert = site.page('', { host: 'ads', title: 'Advert' });
  site.route('/worker.js', { type: 'text/javascript', body: 'onmessage = () => {}' });
  await tab.show(
    `<iframe class=localhost src="${advert}"></iframe><iframe width=600 src="${game}"></iframe><script>w = new Worker('/worker.js')</script>`,
  );
  expect((await line('page ls --id app --type iframe', 'json')).frames.map(({ url }) => url)).toEqual([advert, game]);
  expect(await line('tab ls --type page')).toMatch(/^page \S+$/);
  await expect.poll(() => line('page targets --type worker')).toMatch(/^worker .*worker\.js$/);
  expect(await line('ext targets app --tree')).toMatch(/^page \S+ \w{32}\n├─ iframe .*\n├─ iframe .*\n└─ worker /);

  for (const [flags, title] of [
    ['--iframe-url game.localhost', 'Big Game'],
    ['--iframe-title advert', 'Advert'],
    ['--page', 'Fixture'],
    ['--iframe auto', 'Big Game'],
  ]) {
    await line(`ext select app ${flags}`);
    expect(await line('js document.title')).toBe(title);
  }
  await line('reload');
  expect(await line('js document.title')).toBe('Big Game');
  // As a selector, this would find one of them.
  expect((await line('ext select --iframe-url .localhost', 'error')).code).toBe('ambiguous_frame');
  expect((await line('ext select --iframe-url a --iframe-title b', 'error')).code).toBe('bad_input');
});
