import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { site } = rig;
const tab = await rig.attached();
const read = (name) => readFileSync(tab.path(name), 'utf8');
let requests = [];
site.route('/echo', (request) => {
  requests.push({
    query: Object.fromEntries(new URL(request.url, site.url()).searchParams),
    body: String(request.body),
    key: request.headers['x-api-key'],
  });
  return '<title>Echo</title>';
});

async function record(file, work, ...flags) {
  const recorder = tab.start('flow', 'record', '--out', file, ...flags);
  await expect.poll(() => recorder.stderr).toContain('recording');
  await work();
  await tab.out('eval', '"last"');
  await expect.poll(() => read(file)).toContain('last');
  recorder.child.kill('SIGINT');
  await recorder.done;
  expect(statSync(tab.path(file)).mode & 0o777).toBe(0o600);
  return read(file);
}

test('secrets that are typed become variables, however short and however they are typed', async () => {
  await tab.show(`<input type=password id=a aria-label=Word><button onclick="a.type='text'">Show</button>
    <input id=b aria-label=PIN><p>${'<input maxlength=1 oninput="this.nextSibling?.focus()">'.repeat(4)}</p>
    <button onclick="window.answer = prompt('Your PIN')">Ask</button>`);
  await tab.surface.click('Show');
  const flow = await record('typed.yaml', async () => {
    await tab.surface.click('Word');
    await tab.surface.type('hunter2');
    await expect.poll(() => read('typed.yaml')).toContain('fill');
    for (const key of '79') await tab.out('keydown', key, '--label', 'PIN');
    await tab.out('click', '--selector', 'p > :first-child');
    for (const key of '7997') await tab.out('keydown', key);
    await tab.run('click', '--text', 'Ask');
    await tab.out('dialog', 'accept', '--text', '797');
  });
  expect(flow.replace(/^url: .*/m, '')).not.toMatch(/hunter2|[79]|\*\*\*/);
  const env = { PASSWORD: 'other', PASSWORD_2: '1', PASSWORD_3: '2468', PASSWORD_4: '55' };
  await tab.out('run', 'typed.yaml', { env });
  expect(await tab.page(`[...document.querySelectorAll('input')].map((it) => it.value) + ',' + answer`)).toBe(
    'other,1,2,4,6,8,55',
  );
});

test('secrets in addresses, bodies and headers become variables that are escaped on replay', async () => {
  await tab.out('goto', site.url('/echo?token=hunter2-a'));
  const flow = await record('sent.yaml', async () => {
    await tab.out('goto', '/echo?key=PROJ-12');
    await tab.out('fetch', '-d', '{"user":"ada","password":"hunter2-b"}', '-H', 'X-Api-Key: hunter2-c', '/echo');
    await tab.out('fetch', '-d', 'user=ada&password=hunter2-b', '/echo');
  });
  expect(flow).not.toMatch(/hunter2|\*\*\*/);
  requests = [];
  const odd = 'a&b="c" #+\\';
  await tab.out('run', 'sent.yaml', {
    env: { TOKEN: odd, PASSWORD: odd, X_API_KEY_SECRET: 'k', KEY_SECRET: 'PROJ-12' },
  });
  expect(requests.slice(0, 2).map(({ query }) => query)).toEqual([{ token: odd }, { key: 'PROJ-12' }]);
  expect([JSON.parse(requests[2].body), requests[2].key]).toEqual([{ user: 'ada', password: odd }, 'k']);
  expect(new URLSearchParams(requests[3].body).get('password')).toBe(odd);
  const exported = await record('sent.spec.js', () => tab.out('goto', '/echo?token=hunter2'), '--format', 'playwright');
  expect([exported.includes('hunter2'), exported]).toEqual([
    false,
    expect.stringContaining('encodeURIComponent(process.env.TOKEN)'),
  ]);
});

test('a flow never sends a mask', async () => {
  await tab.show('<input type=password value=hunter2 id=a><input id=b>');
  requests = [];
  for (const flow of [
    `url: ${site.url('/echo?token=***')}\nsteps: [reload]`,
    'steps:\n  - fetch: /echo\n  - goto: /echo?a=1&token=***',
    'steps:\n  - value: { selector: "#a" }\n    as: HELD\n  - fill: { selector: "#b", value: "${HELD}" }',
    'steps:\n  - value: { selector: "#a" }\n    as: HELD\n  - dialog accept: { text: "${HELD}" }',
  ]) {
    writeFileSync(tab.path('masked.yaml'), flow);
    expect(await tab.run('run', 'masked.yaml')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('holds the mask'),
    });
  }
  expect([requests, await tab.page('b.value')]).toEqual([[], '']);
});

test.each(['739', '1'])('the secret %s shows nowhere in a failed run, and its files stay whole', async (PIN) => {
  const url = site.page(
    `<input oninput="console.error('wrong: ' + value + ' in v1.2'); out.textContent = 'wrong: ' + value"><p id=out>`,
  );
  writeFileSync(
    tab.path('pin.yaml'),
    `url: ${url}\nsteps:\n  - fill: { selector: input, value: "\${PIN}" }\n  - eval: throw new Error(out.textContent)`,
  );
  const { stdout, stderr } = await tab.run(
    'run',
    'pin.yaml',
    '--env',
    `PIN=${PIN}`,
    '--junit',
    'pin.xml',
    '--evidence',
    `e${PIN}`,
  );
  const folder = `e${PIN}/${readdirSync(tab.path(`e${PIN}`))[0]}`;
  const files = readdirSync(tab.path(folder)).map((name) => read(`${folder}/${name}`));
  expect([stdout, stderr, read('pin.xml'), ...files].join().includes(`wrong: ${PIN}`)).toBe(false);
  expect(read(`${folder}/summary.md`)).toMatch(/pin.yaml:4[\s\S]*wrong: \*\*\* in v1\.2/);
  expect(JSON.parse(read(`${folder}/network.har`)).log.version).toBe('1.2');
});

test('page text stays text in JUnit and in the summary', async () => {
  const text = '</failure>]]>&"\n```\n# Heading\r<img src=x>\0\x1b\uffff\u2028';
  const url = site.page(`<script>function fail() { throw new Error(${JSON.stringify(text)}) }</script>`);
  writeFileSync(tab.path('text.yaml'), `name: "<img src=x> [a](b)"\nurl: ${url}\nsteps:\n  - eval: fail()`);
  const { stdout } = await tab.run('run', 'text.yaml', '--junit', 'text.xml', '--json');
  const parsed = await tab.page(
    `[...new DOMParser().parseFromString(${JSON.stringify(read('text.xml'))}, 'text/xml').querySelectorAll('*')].map((it) => it.getAttribute('message') ?? it.localName)`,
  );
  expect(parsed).toEqual([
    'testsuites',
    'testsuite',
    'testcase',
    expect.stringContaining('</failure>]]>&"\n```'),
    'system-out',
  ]);
  const outside = read(`${JSON.parse(stdout).flows[0].evidence}/summary.md`).replace(
    /^(`{3,})text\n[\s\S]*?^\1`*$/gm,
    '',
  );
  expect(outside).not.toMatch(/Heading|(?<!\\)[<[]/);
});
