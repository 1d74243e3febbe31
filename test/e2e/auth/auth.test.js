import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { SESSION } from '../../site/login.js';
import { startProgram } from '../../support/cli.js';
import { launchPlaywright } from '../../support/playwright.js';
import { logIn } from '../../support/rig.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { site } = rig;

site.route('/widget', {
  body: '',
  headers: { 'set-cookie': 'chip=chip-secret; Secure; SameSite=None; Partitioned; Path=/' },
});
site.route('/echo-cookie', ({ headers }) => `<body>${headers.cookie}`);

const OPEN = (name, version = '', upgrade = '') =>
  `await new Promise((go) => { const r = indexedDB.open('${name}', ${version || undefined}); r.onupgradeneeded = () => { const db = r.result; ${upgrade} }; r.onsuccess = () => go(r.result) })`;
const GET = (name, store, key) =>
  `(async () => { const db = ${OPEN(name)}; const r = db.transaction('${store}').objectStore('${store}').get(${key}); await new Promise((go) => { r.onsuccess = go }); db.close(); return r.result })()`;
const RICH = `${GET('rich', 's', "[new Date(1), 'k']")}.then((v) => [v.when.getTime(), [...v.bytes], String(v.map.get(1))])`;

let cli;
let tab;
beforeEach(async () => {
  await rig.reset();
  cli = rig.cli;
  await rig.open(site.page('<script>document.cookie = "bank=bank-secret"</script>', { host: 'bank' }));
  tab = await rig.attached();
  await logIn(tab.surface, site);
  await tab.page(
    `new Promise((onload) => document.body.append(Object.assign(document.createElement('iframe'), { src: '${site.url('/widget', 'chat')}', onload })))`,
  );
  await tab.page(
    `(async () => (${OPEN(
      'rich',
      2,
      `const s = db.createObjectStore('s'); s.createIndex('byTag', 'tags', { multiEntry: true });
  s.put({ when: new Date(5), bytes: new Uint8Array([0, 255]), map: new Map([[1, 2n]]), tags: ['x'], none: undefined }, [new Date(1), 'k'])`,
    )}).close())()`,
  );
});

const exportState = () => tab.out('auth', 'export-state', '--out', 'state.json');

async function expectLoggedIn(other) {
  expect(await other.out('text', '--selector', 'h1')).toBe('Hello, Ada');
  expect((await other.json('eval', 'atStart')).result).toEqual({
    local: 'local-secret',
    session: 'session-storage-secret',
  });
  expect(await other.out('eval', `(await ${GET('vault', 'tokens', "'access'")}).value`)).toBe('idb-secret');
  expect((await other.json('eval', RICH)).result).toEqual([5, [0, 255], '2']);
  await other.out(
    'dom',
    'add',
    '--selector',
    'body',
    '--html',
    `<iframe src="${site.url('/echo-cookie', 'chat')}"></iframe>`,
  );
  await other.out('assert', '--text', 'chip=chip-secret');
  expect((await other.json('goto', site.url('/login'))).url).toMatch(/welcome|account/);
}

const started = [];
async function startBrowser(id, ...flags) {
  started.push(id);
  await cli.out('start', '--id', id, '--headless', '--detach', ...flags);
  return cli.with({ TABWIRE_ID: id });
}
afterEach(() => Promise.all(started.splice(0).map((id) => cli.run('watcher', 'stop', id))));

describe('a login that is exported from an extension tab', () => {
  test('holds its own sites and nothing else, with a summary and a warning about git', async () => {
    execFileSync('git', ['init', '-q'], { cwd: cli.cwd });
    const { stderr } = await tab.run('auth', 'export-state', '--out', 'state.json');
    expect(stderr).toMatch(
      /git would track state.json[\s\S]*exported 4 cookies \(app.localhost, chat.localhost, idp.localhost\), 1 localStorage and 1 sessionStorage keys, 2 databases; the login cookie refresh_token expires first/,
    );
    expect(statSync(cli.path('state.json')).mode & 0o777).toBe(0o600);
    expect(readFileSync(cli.path('state.json'), 'utf8')).not.toContain('bank');
    const wider = await tab.json('auth', 'export-state', '--domain', 'bank.localhost', '--no-indexeddb');
    expect([wider.cookies.length, wider.origins[0].indexedDB]).toEqual([5, []]);
  });

  test('arrives through start --auth-from, with one request for the page', async () => {
    site.requests.length = 0;
    const copy = await startBrowser('copy', '--auth-from', tab.id);
    expect(site.requests.map(({ url }) => url.pathname).filter((path) => path !== '/favicon.ico')).toEqual([
      '/account',
    ]);
    await expectLoggedIn(copy);
  });

  test('arrives through a pipe, past a service worker, and keeps other keys', async () => {
    const piped = await startBrowser('piped', '--url', site.url('/account'));
    site.route('/sw.js', {
      type: 'text/javascript',
      body: 'onfetch = (event) => event.respondWith(fetch(event.request))',
    });
    await piped.out(
      'eval',
      `localStorage.mine = 'kept'; navigator.serviceWorker.register('/sw.js'); void await navigator.serviceWorker.ready`,
    );
    const input = await tab.out('auth', 'export-state');
    site.requests.length = 0;
    await piped.out('auth', 'load-state', '--in', '-', { input });
    expect(site.requests.filter(({ url }) => !/sw.js|favicon/.test(url.pathname))).toHaveLength(1);
    expect(await piped.out('storage', 'local', 'get', 'mine')).toBe('kept');
    await expectLoggedIn(piped);
  });

  test('arrives through auth clone', async () => {
    const cloned = await startBrowser('cloned');
    const { code, stderr } = await cli.run('auth', 'clone', tab.id, '--to', 'cloned');
    expect([code, stderr]).toEqual([0, expect.not.stringContaining('Playwright')]);
    await expectLoggedIn(cloned);
  });

  test('arrives in Playwright, whose own file loads back', async () => {
    await exportState();
    const browser = await launchPlaywright();
    try {
      const context = await browser.newContext({ storageState: cli.path('state.json') });
      const page = await context.newPage();
      await page.goto(site.url('/account'));
      expect([await page.textContent('h1'), await page.evaluate('atStart.local'), await page.evaluate(RICH)]).toEqual([
        'Hello, Ada',
        'local-secret',
        [5, [0, 255], '2'],
      ]);
      const theirs = await context.storageState({ indexedDB: true, path: cli.path('playwright.json') });
      expect(theirs.cookies.find(({ name }) => name === 'chip').partitionKey).toBe('http://app.localhost');
    } finally {
      await browser.close();
    }
    await startBrowser('other');
    expect(
      (await cli.json('auth', 'load-state', 'other', '--in', 'playwright.json', '--url', site.url('/account'))).title,
    ).toBe('Account');
  });

  test('arrives in curl, and loads back from cookies.txt as PowerShell saves it', async () => {
    await tab.out('auth', 'export-cookies', '--format', 'netscape', '--out', 'cookies.txt');
    const curl = [
      '-s',
      '--noproxy',
      '*',
      '--resolve',
      `app.localhost:${site.port}:127.0.0.1`,
      '-b',
      cli.path('cookies.txt'),
      site.url('/api/me'),
    ];
    expect((await startProgram('curl', curl).done).stdout).toBe('{"user":"ada"}');
    expect(await tab.out('auth', 'export-cookies', '--format', 'header')).toBe(`sid=${SESSION}`);

    const odd = 'old.localhost\tFALSE\t/\tFALSE\t1000\tgone\t1\napp.localhost\tFALSE\t/\tFALSE\t0\t__Host-bad\t1\n';
    writeFileSync(
      cli.path('wide.txt'),
      Buffer.from(`\uFEFF${readFileSync(cli.path('cookies.txt'), 'utf8')}${odd}`.replaceAll('\n', '\r\n'), 'utf16le'),
    );
    const other = await startBrowser('other', '--auth-from', tab.id);
    await other.out('auth', 'cookies', 'clear', '--browser-context');
    expect((await other.json('reload')).title).toBe('Signed out');
    expect(await other.json('auth', 'load-state', '--in', 'wide.txt')).toMatchObject({
      title: 'Account',
      expired: ['gone (old.localhost/)'],
      rejected: ['__Host-bad (app.localhost/)'],
    });
  });
});

describe('in the real profile', () => {
  const cookieNames = async () => (await tab.json('auth', 'cookies')).cookies.map(({ name }) => name);
  const changed = (change) => {
    const state = JSON.parse(readFileSync(cli.path('state.json'), 'utf8').replaceAll('-secret', '-other'));
    change?.(state);
    return { input: JSON.stringify(state) };
  };

  test('replacing a login needs --yes, and a bad file changes nothing even with it', async () => {
    await exportState();
    const before = (await tab.json('auth', 'export-state')).origins;
    const refused = await tab.error('auth', 'load-state', '--in', '-', changed());
    expect(refused.code).toBe('needs_confirmation');
    for (const part of ['cookie sid', 'localStorage token', 'sessionStorage token', 'database vault'])
      expect(refused.message).toContain(part);
    const withoutKey = changed((state) => delete state.origins[0].indexedDB[1].stores[0].records[0].value.id);
    expect((await tab.error('auth', 'load-state', '--in', '-', '--yes', withoutKey)).message).toContain(
      'the database "vault"',
    );
    expect((await tab.json('auth', 'export-state')).origins).toEqual(before);
    expect(await tab.out('fetch', '/api/me')).toBe('{"user":"ada"}');
    await expect.poll(rig.watchers).toHaveLength(1);

    expect((await tab.json('auth', 'load-state', '--in', '-', '--yes', changed())).title).toBe('Signed out');
    expect(await tab.out('storage', 'indexeddb', 'dump', 'vault')).toContain('idb-other');
    expect((await tab.json('auth', 'load-state', '--in', 'state.json', '--yes')).title).toBe('Account');
  });

  test('a fault in a later record is found before anything changes, even where nothing is replaced', async () => {
    const origin = new URL(site.url('/')).origin;
    const unique = { name: 'mail', keyPath: 'to.mail', unique: true, multiEntry: false };
    const stateWith = (last) => {
      const records = [{ id: 1, to: { mail: 'a' } }, { id: 2, to: { mail: 'b' } }, last].map((value) => ({ value }));
      const stores = [{ name: 'people', autoIncrement: false, keyPath: 'id', indexes: [unique], records }];
      const origins = [
        { origin, localStorage: [{ name: 'added', value: '1' }], indexedDB: [{ name: 'new', version: 1, stores }] },
      ];
      return { input: JSON.stringify({ cookies: [], origins }) };
    };
    await tab.page('window.stayed = true');
    for (const last of [
      { id: 2, to: { mail: 'c' } },
      { id: 3, to: { mail: 'b' } },
      { id: true, to: { mail: 'c' } },
    ])
      expect((await tab.error('auth', 'load-state', '--in', '-', stateWith(last))).message).toContain(
        'the database "new"',
      );
    const badSchema = stateWith({ id: 3, to: { mail: 'c' } })
      .input.replace('"unique":true', '"unique":false')
      .replace('to.mail', 'to mail');
    expect((await tab.error('auth', 'load-state', '--in', '-', { input: badSchema })).message).toContain(
      'the database "new"',
    );
    expect(await tab.page('[window.stayed, localStorage.getItem("added")]')).toEqual([true, null]);
    await tab.out('auth', 'load-state', '--in', '-', stateWith({ id: 3, to: { mail: 'c' } }));
    const listed = await tab.out('storage', 'indexeddb', 'list');
    expect(listed).toContain('people: 3 records');
    expect(listed).not.toContain('tabwire-trial');
  });

  test('a database for which there is no room replaces no login', async () => {
    // An origin of its own, for Chrome remembers how much room IndexedDB had.
    const { origin } = new URL(await tab.show('', { host: 'cramped' }));
    const records = Array.from({ length: 20 }, (_, key) => ({ key, value: randomBytes(1e4).toString('hex') }));
    const indexedDB = [
      { name: 'large', version: 1, stores: [{ name: 'all', autoIncrement: false, indexes: [], records }] },
    ];
    const origins = [{ origin, localStorage: [{ name: 'token', value: 'another' }], indexedDB }];
    const { cdp, sessionId } = tab.surface;
    await tab.page('localStorage.token = "mine"');
    await cdp.send('Storage.overrideQuotaForOrigin', { origin, quotaSize: 1e5 }, sessionId);
    try {
      const input = JSON.stringify({ cookies: [], origins });
      expect((await tab.error('auth', 'load-state', '--in', '-', '--yes', { input })).message).toContain(
        'the database "large"',
      );
    } finally {
      await cdp.send('Storage.overrideQuotaForOrigin', { origin }, sessionId);
    }
    expect(await tab.page('localStorage.token')).toBe('mine');
  });

  test('a key that cannot be extracted gets a warning, and outlives a load of that export', async () => {
    await tab.page(
      `crypto.subtle.generateKey({ name: 'HMAC', hash: 'SHA-256' }, false, ['sign']).then(async (key) => (${OPEN('keys', 1, "db.createObjectStore('k').put(key, 1)")}).close())`,
    );
    expect((await tab.run('auth', 'export-state')).stderr).toContain(
      'warning: IndexedDB keys/k holds a key that cannot be extracted',
    );
    expect(await tab.out('storage', 'indexeddb', 'list')).toContain('vault (version 3)\n  tokens: 1 record');
    const input = await tab.out('auth', 'export-state');
    await tab.out('auth', 'load-state', '--in', '-', { input });
    const upgraded = JSON.parse(input);
    upgraded.origins[0].indexedDB.find(({ name }) => name === 'keys').version = 2;
    expect((await tab.error('auth', 'load-state', '--in', '-', { input: JSON.stringify(upgraded) })).message).toContain(
      'database keys',
    );
    expect(await tab.page(`${GET('keys', 'k', 1)}.then((key) => key.type)`)).toBe('secret');
  });

  test('fetch is binary-safe and takes the flags of curl', async () => {
    site.route('/mirror', ({ method, headers, body }) => ({
      body,
      headers: { 'x-seen': `${method} ${headers['x-mine']} ${headers.cookie}` },
    }));
    const bytes = Buffer.from(Array.from({ length: 3_000_000 }, (_, at) => (at * 7) % 256));
    expect((await tab.run('fetch', '/mirror', '-d', '@-', { input: bytes })).bytes.equals(bytes)).toBe(true);
    await tab.out('fetch', '-i', '-X', 'PUT', '-H', 'X-Mine: 1', '-d', 'a=1', '-o', 'answer.txt', '/mirror');
    expect(readFileSync(cli.path('answer.txt'), 'utf8')).toMatch(
      new RegExp(`^HTTP 200 OK\n[^]*x-seen: PUT 1 sid=${SESSION}\n\na=1$`),
    );
    expect(await tab.run('fetch', '/nowhere', '--fail')).toMatchObject({ code: 1, stdout: '' });
    expect(await tab.json('fetch', '/nowhere')).toMatchObject({ status: 404, body: 'not found' });
    expect((await tab.error('fetch', '/mirror', '-H', 'Cookie: a=1')).message).toContain('may not set');
  });

  test('storage commands, here and in another origin', async () => {
    for (const area of ['local', 'session']) {
      await tab.out('storage', area, 'set', 'theme', 'dark');
      expect((await tab.json('storage', area, 'list')).items).toEqual([
        { name: 'theme', value: 'dark' },
        { name: 'token', value: '***' },
      ]);
      await tab.out('storage', area, 'remove', 'theme');
      expect((await tab.run('storage', area, 'get', 'theme')).code).toBe(1);
      expect((await tab.error('storage', area, 'clear')).code).toBe('needs_confirmation');
      await tab.out('storage', area, 'clear', '--yes');
    }
    await tab.out('storage', 'local', 'set', 'a', '1', '--origin', site.url('', 'other'));
    expect(await tab.out('storage', 'local', 'get', 'a', '--origin', site.url('', 'other'))).toBe('1');
    expect(await tab.page('localStorage.length + sessionStorage.length')).toBe(0);
  });

  test('cookie commands mask values, and delete many only when told twice', async () => {
    const listed = await tab.out('auth', 'cookies', 'ls');
    expect(listed).toMatch(/\bsid\b.*\*\*\*/);
    expect(listed).not.toContain('secret');
    expect((await tab.json('auth', 'cookies', 'get', 'sid', '--show-values')).cookie.value).toBe(SESSION);
    await tab.out('auth', 'cookies', 'set', 'theme', 'dark', '--same-site', 'strict', '--expires', '7d');
    await tab.out('auth', 'cookies', 'set', 'theme', 'light', '--path', '/x');
    expect(await tab.page('document.cookie')).toBe('theme=dark');
    expect((await tab.error('auth', 'cookies', 'delete', 'theme')).code).toBe('ambiguous');
    await tab.out('auth', 'cookies', 'delete', 'theme', '--path', '/x');
    expect((await tab.error('auth', 'cookies', 'set', '__Host-x', '1')).code).toBe('cookie_rejected');
    expect((await tab.error('auth', 'cookies', 'set', 'sid', 'other')).code).toBe('needs_confirmation');
    expect((await tab.error('auth', 'cookies', 'clear')).message).toContain('exactly one scope');
    expect((await tab.error('auth', 'cookies', 'clear', '--site')).code).toBe('needs_confirmation');
    expect((await tab.json('auth', 'cookies', 'clear', '--for-origin', '--session-only', '--dry-run')).count).toBe(1);
    await tab.out('auth', 'cookies', 'clear', '--site', '--auth-only', '--yes');
    expect((await cookieNames()).sort()).toEqual(['chip', 'theme']);
    expect((await tab.json('auth', 'cookies', '--domain', 'bank.localhost')).cookies).toHaveLength(1);
  });
});
