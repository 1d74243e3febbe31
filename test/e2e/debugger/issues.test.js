// `logs --issues`.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { expect, onTestFinished, test } from 'vitest';
import { startRig, until } from '../../support/rig.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { site } = rig;
const api = (path) => site.url(path, 'api');
const issuesOf = async (tab, ...flags) => (await tab.json('logs', '--issues', ...flags)).issues;
const fetchIn = (tab, url, init = {}) =>
  tab.page(`fetch('${url}', ${JSON.stringify(init)}).then((response) => response.text()).catch(() => {})`);
const ALLOW = 'access-control-allow-origin';
const origin = site.url('');

test('each cause of a CORS failure says what to change, beside the number of its request', async () => {
  const tab = await rig.freshTab();
  const [credentials, put] = [{ credentials: 'include' }, { method: 'PUT' }];
  const cases = [
    [
      'missing',
      {},
      {},
      `the response has no Access-Control-Allow-Origin; have the server send "Access-Control-Allow-Origin: ${origin}"`,
    ],
    ['other', { headers: { [ALLOW]: 'http://x.localhost' } }, {}, 'allows only http://x.localhost'],
    ['several', { headers: { [ALLOW]: `${origin}, *` } }, {}, 'allows several origins'],
    ['invalid', { headers: { [ALLOW]: 'app' } }, {}, '"app", which is no origin'],
    ['star', { headers: { [ALLOW]: '*' } }, credentials, 'does not cover a request with credentials'],
    ['login', { headers: { [ALLOW]: origin } }, credentials, 'Access-Control-Allow-Credentials: true'],
    ['preflight', {}, put, 'OPTIONS preflight has no Access-Control-Allow-Origin'],
    ['status', { status: 401, headers: { [ALLOW]: '*' } }, put, 'preflight got an error status'],
    ['moved', { status: 302, headers: { [ALLOW]: '*', location: '/' } }, put, 'preflight was redirected'],
    ['method', { headers: { [ALLOW]: '*' } }, put, 'does not allow PUT; add it to Access-Control-Allow-Methods'],
    ['header', { headers: { [ALLOW]: '*' } }, { headers: { 'x-app': '1' } }, 'does not allow the header x-app'],
    ['mode', {}, { mode: 'same-origin' }, 'use mode "cors"'],
  ];
  for (const [name, answer, init] of cases) {
    site.route(`/${name}`, answer);
    await fetchIn(tab, api(`/${name}`), init);
  }
  await fetchIn(tab, api('/missing?access_token=hunter2'));
  const issues = await issuesOf(tab);
  const { requests } = await tab.json('net');
  expect(issues).toHaveLength(cases.length);
  for (const [name, , , advice] of cases) {
    const own = requests.filter(({ url, method }) => url.startsWith(api(`/${name}`)) && method !== 'OPTIONS');
    expect(issues.find(({ url }) => url.startsWith(api(`/${name}`)))).toMatchObject({
      kind: 'cors',
      text: expect.stringContaining(advice),
      requests: own.map(({ id }) => id),
      count: own.length || 1,
    });
  }
  expect(await tab.out('logs', '--issues', '--match', '/missing')).toMatch(
    /^cors: requests \d+, \d+ \S+access_token=\*\*\*: the response .* ×2$/,
  );
  expect(await issuesOf(tab, '--match', 'hunter2')).toEqual([]);
  expect(await tab.json('logs', '--issues', '--limit', 2)).toMatchObject({ issues: [{}, {}], omitted: 10 });
  expect((await tab.error('logs', '--issues', '--since', '1m')).message).toContain('no time');
  const report = readFileSync(await tab.out('report', '--out', 'bug.html'), 'utf8');
  expect(report).toMatch(/12 issues on this page.*add it to Access-Control-Allow-Methods/s);
  expect(report).not.toContain('hunter2');
  await tab.show('');
  expect(await issuesOf(tab)).toEqual([]);
});

test('CSP violations and other kinds are listed, also those from before the attach', async () => {
  site.route('/app.js', {
    type: 'text/javascript',
    body: `try { eval('1') } catch {}\ndocument.body.append(document.createElement('p'));\ndocument.querySelector('p').innerHTML = 'x';\ntrustedTypes.createPolicy('mine', {});`,
  });
  const headers = {
    'content-security-policy': "script-src 'self'; img-src 'self'",
    'content-security-policy-report-only': "require-trusted-types-for 'script'; trusted-types app",
  };
  const html = `<label for=none>Name</label><input><script>1</script><img src="${api('/logo.png')}"><script src="/app.js"></script>`;
  const tab = await rig.freshTab(site.page(html, { headers }));
  await until('the load', () => tab.page('document.readyState === "complete"'));
  const text = await tab.out('logs', '--issues');
  expect(text).toMatch(/^csp: script-src-elem blocked an inline script; move it to a file/m);
  expect(text).toMatch(/^csp: script-src blocked eval\(\).*app\.js:1:\d+\)$/m);
  expect(text).toContain(`img-src blocked this address; add ${api('')} to the policy`);
  expect(await issuesOf(tab, '--levels', 'warning', '--source', 'app.js')).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ text: expect.stringContaining('(report-only) would block a plain string'), line: 3 }),
      expect.objectContaining({ reason: 'TrustedTypesPolicyViolation', line: 4 }),
    ]),
  );
  expect(await tab.out('logs', '--issues')).toBe(text);
  await tab.out('goto', site.route('/quirks', '<p>No doctype'));
  expect(await tab.out('logs', '--issues')).toMatch(/^other: \S+ Chrome reports quirks mode/);
  await tab.show(html, { headers });
  const [{ id }] = (await tab.json('net', '--page')).requests.filter(({ url }) => url.endsWith('logo.png'));
  expect(await issuesOf(tab, '--match', 'img-src')).toMatchObject([{ requests: [id] }]);
});

test('cookies, frames and workers are covered, on a read-only tab too, and a site limit hides other sites', async () => {
  const tab = await rig.freshTab();
  const setting = (...cookies) => ({
    headers: { 'set-cookie': cookies, [ALLOW]: origin, 'access-control-allow-credentials': 'true' },
  });
  site.route('/own', setting('insecure=hunter2; SameSite=None', 'astray=hunter2; Domain=elsewhere.localhost'));
  site.route('/theirs', setting('bank-plain=hunter2', 'bank-domain=hunter2; Domain=ü.localhost'));
  await tab.out(
    'goto',
    site.route('/login-first', setting('bank-strict=hunter2; SameSite=Strict')).replace('//app.', '//bank.'),
  );
  site.route('/worker.js', {
    type: 'text/javascript',
    headers: { 'content-security-policy': "script-src 'self'" },
    body: `try { eval('1') } catch {} fetch('${api('/from-worker')}').catch(() => postMessage(1))`,
  });
  const frame = site.page(
    `<script>fetch('${api('/bank-data')}', { method: 'PUT' }).catch(() => top.postMessage(1, '*'))</script>`,
    { host: 'bank' },
  );
  await tab.show(
    `<script>done = 0; worker = new Worker('/worker.js'); onmessage = worker.onmessage = () => done++</script><iframe src="${frame}"></iframe>`,
  );
  await until('the frame and the worker', () => tab.page('done === 2'));
  await fetchIn(tab, '/own');
  await fetchIn(tab, site.url('/theirs', 'bank'), { credentials: 'include' });
  const popup = await rig.stage.openPopup();
  await popup.click('Read-only');
  await until('the limit', async () => (await rig.watchers())[0].readOnly);
  const text = await tab.out('logs', '--issues');
  for (const line of [
    /^cookie: request \d+ \S+own: "insecure" was not stored, as it has SameSite=None without Secure; add Secure$/m,
    /^cookie: request \d+ \S+own: "astray" was not stored, as its Domain does not cover/m,
    /^cookie: request \d+ \S+theirs: "bank-plain" was not stored, as .*(no SameSite|third-party)/m,
    /^cookie: request \d+ \S+theirs: "bank-strict" was not sent, as it has SameSite=Strict/m,
    /^cors: request \d+ \S+from-worker: /m,
    /^csp: script-src blocked eval.*\[worker\]/m,
    /^cors: request \d+ \S+bank-data: .*\[iframe\]/m,
  ])
    expect(text).toMatch(line);
  expect(JSON.stringify(await issuesOf(tab))).not.toContain('hunter2');

  await popup.click('Stay on this site');
  await until('the limit', async () => (await rig.watchers())[0].site);
  await popup.close();
  const limited = await tab.run('logs', '--issues');
  expect(limited).toMatchObject({ stdout: expect.stringMatching(/from-worker.*"insecure"/s), stderr: '' });
  expect(limited.stdout).not.toContain('bank-');
  await tab.page('document.querySelector("iframe").remove()');
  expect(await tab.out('logs', '--issues')).not.toContain('bank-');
});

test('mixed content and blocked third-party cookies are explained', async () => {
  const rules = '--host-resolver-rules=MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1';
  const own = await startRig({
    args: [rules, '--no-proxy-server', '--ignore-certificate-errors', '--test-third-party-cookie-phaseout'],
  });
  onTestFinished(() => own.close());
  const [key, cert] = [own.cli.path('key.pem'), own.cli.path('cert.pem')];
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=shop.test'.split(' ');
  execFileSync('openssl', [...request, '-keyout', key, '-out', cert], { stdio: 'ignore' });
  const server = createServer({ key: readFileSync(key), cert: readFileSync(cert) }, ({ url }, response) => {
    const cookie = url === '/track' ? { 'set-cookie': 'visitor=hunter2; SameSite=None; Secure' } : {};
    response.writeHead(200, { 'content-type': 'text/html', ...cookie });
    response.end(
      `<!doctype html><script src="http://cdn.test:${port}/lib.js"></script><img src="http://cdn.test:${port}/a.png">`,
    );
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close().closeAllConnections());
  const { port } = server.address();
  const tab = await own.attached(`http://127.0.0.1:${site.port}/`);
  await tab.out('goto', `https://shop.test:${port}/`);
  await fetchIn(tab, `https://ads.test:${port}/track`, { mode: 'no-cors', credentials: 'include' });
  const text = await tab.out('logs', '--issues');
  expect(text).not.toContain('×');
  expect(text).toMatch(
    /^mixed-content: request \d+ \S+lib.js: an insecure script on an https page was blocked; change its address to https:/m,
  );
  expect(text).toMatch(/^mixed-content: request \d+ \S+a.png: an insecure image .* tried over https instead/m);
  expect(text).toMatch(
    /^cookie: request \d+ \S+track: "visitor" was not stored, as .*third-party cookie.*Partitioned/m,
  );
});
