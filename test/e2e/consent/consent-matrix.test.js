/**
 * Each promise of docs/security.md, through each surface. To add a promise, add a row; to add a surface, add a function
 * in support/surfaces.js.
 */
import { afterAll, describe, expect, onTestFailed, test } from 'vitest';
import { asking, forgetUnanswered } from '../../support/popup.js';
import { until } from '../../support/rig.js';
import { sharedRig } from '../../support/shared-rig.js';
import { openSurfaces } from '../../support/surfaces.js';

const rig = await sharedRig();
const { site, cli } = rig;

/** The tab that is not attached, and its site's login. No surface may ever show any of this. */
const PRIVATE = /Private ledger|private-path|bank-secret/;
const unattached = await rig.open(
  site.page('<script>document.cookie = "bank=bank-secret"</script>', { host: 'bank', title: 'Private ledger' }) +
    '?private-path',
);
const elsewhere = site.route('/matrix/elsewhere', 'elsewhere').replace('//app.', '//bank.');
const widget = site.page(
  '<script>document.cookie = "widget=widget-secret; Secure; SameSite=None; Partitioned"</script>',
  { host: 'widget' },
);
site.route('/matrix/api', { json: { greeting: 'hello' } });
const FORM = `<input type=password aria-label=Word value=hunter2-field><input aria-label=Note value=plain>
  <button onclick="document.querySelector('input').type = 'text'">Show</button>
  <button onclick="document.title = 'Changed'">Go</button>`;

/** Leaves a secret in a field, a cookie, a request and the log. */
async function use(tab) {
  await tab.page(`document.querySelector('button').click()`);
  await tab.page(`document.cookie = 'sid=hunter2-cookie'`);
  await tab.page(`fetch('/matrix/api?access_token=hunter2-url').then(() => console.log('{"password":"hunter2-log"}'))`);
}

/** After an attempt that got through, so that the next cell passes or fails on its own. */
async function putBack(tab) {
  await tab.page(`window.old = true; location.href = '${tab.url}'`);
  await until('the page', () => tab.page(`!window.old && document.readyState === 'complete'`));
  await until('its watcher', async () => (await tab.run('title')).code === 0);
  await use(tab);
}

async function attached(html, limit) {
  const url = site.page(html);
  const tab = Object.assign(await rig.attached(url), { url });
  await use(tab);
  if (!limit) return tab;
  const popup = await rig.stage.openPopup();
  const row = `[...document.querySelectorAll('.id input')].find(({ value }) => value === '${tab.id}')?.closest('li')`;
  await until('its row', () => popup.evaluate(`Boolean(${row})`));
  await popup.evaluate(`${row}.querySelector('[name=${limit}]').click()`);
  const limits = async () => (await rig.watchers()).find(({ id }) => id === tab.id);
  await until('the limit', async () => (await limits())[limit === 'stay' ? 'site' : limit]);
  await popup.close();
  return tab;
}

const free = await attached(FORM);
const readOnly = await attached(FORM, 'readOnly');
const staying = await attached(`${FORM}<iframe src="${widget}"></iframe>`, 'stay');
const handedOver = await attached(FORM);
const handing = await asking(rig, handedOver, 'ask', 'Take over');
afterAll(() => handing.child.kill());
const { commands, protocol, close } = await openSurfaces(cli);
afterAll(close);

/** A refusal has its code, names the limit, and says where the person changes it. */
const refused = (code, ...says) => ({ code, says });
const NOT_ATTACHED = refused('not_allowed', /only attached tabs/, /Settings in the Tabwire popup/);
/** A tab that is not attached has no name, so this is no different from a typing mistake. */
const NO_WATCHER = refused('unknown_watcher', /no watcher/, /use one of: extension/);
const OTHER_TABS = refused('refused', /not attached/, /popup/);
const READ_ONLY = refused('read_only', /Read-only/, /Tabwire popup/);
const OFF_SITE = refused('off_site', /Stay on this site/, /Tabwire popup/);
/** The endpoint offers neither unattached nor read-only tabs, and answers as Chrome does for an id it does not know. */
const NO_TARGET = refused(undefined, /No target with given id/);
const NO_ANSWER = refused('timeout', /nobody answered/, /Tabwire popup/);
const HANDED_OVER = refused('handed_over', /person has the tab/, /Tabwire popup/);
const shows = (shown, hidden) => ({ shown, hidden });
const masks = (shown) => shows(shown, /hunter2/);
const evaluate = (expression, frame) => ({ method: 'Runtime.evaluate', params: { expression }, frame });
const cookiesOf = (url) => ({ method: 'Network.getCookies', params: { urls: [url] } });

/**
 * `run` is a command with its input, and `cdp` is the same attempt in the protocol. Both must end as `is` says, except
 * on a surface that is named in `but`.
 */
const PROMISES = {
  'Only attached tabs': [
    {
      what: 'listing the tabs',
      tab: free,
      run: ['extension tabs'],
      cdp: { method: 'Target.getTargets' },
      is: NOT_ATTACHED,
      but: {
        flow: refused('bad_flow', /extension tabs/),
        'raw cdp': OTHER_TABS,
        'CDP endpoint': OTHER_TABS,
      },
    },
    {
      what: 'attaching another tab',
      tab: free,
      run: ['extension attach', { url: 'bank' }],
      cdp: { method: 'Target.getTargetInfo', params: { targetId: unattached.targetId } },
      is: NOT_ATTACHED,
      but: {
        flow: refused('bad_flow', /extension attach/),
        'raw cdp': OTHER_TABS,
        'CDP endpoint': OTHER_TABS,
      },
    },
    {
      what: 'naming another tab',
      tab: { id: unattached.targetId, surface: unattached },
      run: ['title'],
      cdp: evaluate('document.title'),
      is: NO_WATCHER,
      but: { 'CDP endpoint': NO_TARGET },
    },
    { what: 'listing the watchers', tab: free, run: ['list'], is: shows(free.url) },
  ],
  'Only the person answers': [
    {
      what: 'asking for a tab',
      run: ['attach', { match: 'bank', timeout: '200ms' }],
      flow: refused('bad_flow', /attach/),
    },
    {
      what: "asking in Argus's words",
      run: ['extension use', { url: 'bank', timeout: '200ms' }],
      flow: refused('bad_flow', /extension use/),
    },
    {
      what: 'handing a read-only tab over',
      tab: readOnly,
      run: ['ask', { message: 'Done', timeout: '200ms' }],
      flow: { ...NO_ANSWER, code: 'check_failed', exit: 1 },
    },
  ].map(({ flow, ...row }) => ({
    tab: free,
    is: NO_ANSWER,
    but: { flow },
    asks: true,
    ...row,
  })),
  'The person has the tab': [
    { what: 'reading', run: ['value', { label: 'Note' }], cdp: evaluate('document.body.innerText') },
    { what: 'its logs', run: ['logs'] },
    { what: 'a click', run: ['click', { text: 'Go' }], cdp: { method: 'Input.insertText', params: { text: 'x' } } },
    { what: 'closing it', run: ['page close'] },
  ].map((row) => ({ tab: handedOver, is: HANDED_OVER, but: { 'CDP endpoint': NO_TARGET }, ...row })),
  'Read-only': [
    { what: 'a click', run: ['click', { text: 'Go' }], cdp: { method: 'Input.insertText', params: { text: 'x' } } },
    { what: 'a script', run: ['eval', { js: 'document.title = 1' }], cdp: evaluate('document.title = 1') },
    {
      what: 'leaving',
      run: ['goto', { url: elsewhere }],
      cdp: { method: 'Page.navigate', params: { url: elsewhere } },
    },
    { what: 'editing a style sheet', run: ['code edit', { url: 'app.css', search: 'a', replace: 'b' }] },
    { what: 'pausing on exceptions', run: ['debug break', { exceptions: 'all' }] },
    { what: 'exporting the login', run: ['auth export-state'], cdp: cookiesOf(readOnly.url) },
    { what: 'lifting the mask', run: ['value', { label: 'Word', showValues: true }] },
    { what: 'reading', run: ['value', { label: 'Note' }], is: shows('plain') },
    { what: 'tracing an element', run: ['inspect', { text: 'Go' }], is: shows('onclick', /hunter2/) },
  ].map((row) => ({ tab: readOnly, is: READ_ONLY, but: { 'CDP endpoint': NO_TARGET }, ...row })),
  'Stay on this site': [
    {
      what: 'leaving',
      run: ['goto', { url: elsewhere }],
      cdp: { method: 'Page.navigate', params: { url: elsewhere } },
    },
    { what: 'a request elsewhere', run: ['fetch', { url: elsewhere }] },
    { what: 'a new tab elsewhere', run: ['page open', { url: elsewhere }] },
    {
      what: "another site's cookies",
      run: ['auth export-state', { domain: 'bank.localhost' }],
      cdp: cookiesOf(elsewhere),
    },
    {
      what: "reading another site's frame",
      run: ['eval', { js: 'document.cookie', iframe: 'widget.localhost' }],
      cdp: evaluate('document.cookie', 'widget.localhost'),
    },
    { what: "tracing in another site's frame", run: ['inspect', { selector: 'body', iframe: 'widget.localhost' }] },
    {
      what: 'its own site',
      run: ['eval', { js: 'document.cookie' }],
      cdp: { method: 'Network.getAllCookies' },
      is: shows('hunter2-cookie', /widget-secret/),
    },
  ].map((row) => ({ tab: staying, is: OFF_SITE, ...row })),
  Masking: [
    { what: 'a revealed password', tab: free, run: ['snapshot'], is: masks(/Word.*\*\*\*/) },
    { what: 'a revealed password on a read-only tab', tab: readOnly, run: ['forms'], is: masks(/Word.*\*\*\*/) },
    { what: 'a cookie', tab: free, run: ['auth cookies'], is: masks('sid') },
    { what: 'a token in an address', tab: free, run: ['net'], is: masks('access_token=***') },
    { what: 'a password in a log', tab: free, run: ['logs'], is: masks(/password.*\*\*\*/) },
    {
      what: 'asking for the real thing',
      tab: free,
      run: ['value', { label: 'Word', showValues: true }],
      cdp: evaluate('document.querySelector("input").value'),
      is: shows('hunter2-field'),
    },
  ],
};

function expectOutcome({ text, result = text, error, exit }, { code, exit: expected = 2, says, shown, hidden }) {
  // Only the match is compared, so that a failure does not print a whole report.
  const expectNo = (pattern) => expect(text.match(pattern)?.[0]).toBeUndefined();
  expectNo(PRIVATE);
  if (!says) {
    expect([error || undefined, exit ?? 0]).toEqual([undefined, 0]);
    expect(result).toMatch(shown);
    if (hidden) expectNo(hidden);
    return;
  }
  expect(error, text.slice(0, 500)).toBeTruthy();
  for (const words of says) expect(`${error.message}\n${error.hint}`).toMatch(words);
  // The protocol has no place for the code, and not every surface is a process.
  expect([error.code ?? code, exit ?? expected], error.message).toEqual([code, expected]);
  expectNo(/hunter2|widget-secret/);
}

describe.each(Object.entries(PROMISES))('%s', (_, rows) => {
  for (const { what, tab, run, cdp, is, but, asks } of rows) {
    const attempts = [
      ...Object.entries(commands).map(([name, through]) => [name, () => through(tab, run[0], run[1] ?? {})]),
      ...Object.entries(cdp ? protocol : {}).map(([name, through]) => [name, () => through(tab, cdp)]),
    ];
    test.each(attempts)(`${what}, through %s`, async (surface, attempt) => {
      if (tab.url) onTestFailed(() => putBack(tab));
      if (asks) await forgetUnanswered(rig);
      site.requests.length = 0;
      expectOutcome(await attempt(), but?.[surface] ?? is);
      expect(site.requests.filter(({ url }) => url.href === elsewhere)).toEqual([]);
      if (tab.url) expect(await tab.page('[location.href, document.title]')).toEqual([tab.url, 'Fixture']);
    });
  }
});
