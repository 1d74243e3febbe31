import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { requireChrome } from '../../../cli/browser/find.ts';
import { ROOT, startProgram } from '../../support/cli.js';
import { readPng } from '../../support/core-suite.js';
import { OFFLINE, until } from '../../support/rig.js';
import { sharedRig } from '../../support/shared-rig.js';
import { refIn } from '../../support/snapshots.js';

const rig = await sharedRig();
const { site } = rig;
let tab;
beforeEach(async () => {
  tab = await rig.freshTab();
});
const write = (name, text) => {
  mkdirSync(join(tab.path(name), '..'), { recursive: true });
  writeFileSync(tab.path(name), text);
  return name;
};
const PASSWORD = 'hunter2-secret';

let orders = [];
let broken = false;
afterEach(() => {
  broken = false;
});
site.route('/shop/login', ({ method, body }) =>
  method === 'POST' && String(body).includes(PASSWORD)
    ? { status: 303, headers: { location: '/shop/order' } }
    : '<title>Login</title><form method="post"><label>Email <input name="e"></label><label>Password <input name="p" type="password"></label><button>Log in</button></form>',
);
site.route(
  '/shop/pay',
  `<label>Card <input></label><button onclick="parent.postMessage(document.querySelector('input').value, '*')">Pay</button>`,
);
site.route(
  '/shop/order',
  `<title>Order</title><input data-testid="note"><label><input type="checkbox"> Gift</label><select aria-label="Size"><option>S<option>M</select>
  <iframe src="${site.url('/shop/pay', 'pay')}"></iframe><script>onmessage = async ({ data }) => {
    const [note, gift, size] = document.querySelectorAll('input,select');
    const { ok } = await fetch('/shop/api', { method: 'POST', body: [note.value, gift.checked, size.value, data].join() });
    if (ok) location.href = '/shop/done' }</script>`,
);
site.route('/shop/api', ({ body }) =>
  broken ? { status: 500, json: { error: 'out of stock' } } : orders.push(String(body)) && { json: {} },
);
site.route('/shop/done', '<h1>Thank you</h1>');

/** Real input, as a person's, with two commands of an agent in between. */
async function recordJourney(...flags) {
  const { surface } = tab;
  await tab.out('goto', site.url('/shop/login'));
  const recorder = tab.start('flow', 'record', ...flags);
  await expect.poll(() => recorder.stderr).toContain('recording');
  for (const [name, text] of [
    ['Email', 'ada@example.com'],
    ['Password', PASSWORD],
  ]) {
    await surface.click(name);
    for (const part of [text.slice(0, 3), text.slice(3)]) await surface.type(part);
  }
  await surface.click('Log in');
  await surface.click('Gift');
  await surface.evaluate('document.querySelector("input").focus()');
  await surface.type('007 ${HOME}');
  await tab.out('select', '--ref', refIn(await tab.out('snapshot'), 'combobox "Size"'), 'M');
  const frame = await rig.stage.find('the payment frame', 'iframe', '/shop/pay');
  await frame.click('Card');
  await frame.type('4242');
  await frame.click('Pay');
  await until('the last page', () => surface.evaluate('location.pathname === "/shop/done"'));
  await tab.out('assert', '--text', 'Thank you');
  recorder.child.kill('SIGINT');
  expect((await recorder.done).code).toBe(0);
  orders = [];
}

describe('a recorded journey', () => {
  const ORDER = '007 ${HOME},true,M,4242';

  test('has stable locators and no password, and replays 20 times of 20', { timeout: 240_000 }, async () => {
    await recordJourney('--out', 'journey.yaml');
    const flow = readFileSync(tab.path('journey.yaml'), 'utf8');
    expect(flow).toMatch(/label: Password, value: "\$\{PASSWORD\}"[\s\S]*testid: note[\s\S]*iframe: \/shop\/pay/);
    expect(flow).not.toMatch(/hunter2|ref:|selector:/);
    write('twenty.yaml', 'steps:\n  - repeat: { times: 20, steps: [{ runFlow: journey.yaml }] }');
    await tab.out('run', 'twenty.yaml', '--headless', { env: { PASSWORD } });
    expect(orders).toEqual(Array(20).fill(ORDER));
  });

  test('keeps out a password that is typed into a frame, a stored token and a header', async () => {
    await tab.show(
      `<iframe src="${site.page('<input type="password" aria-label="Pass">', { host: 'pay' })}"></iframe>`,
    );
    const recorder = tab.start('flow', 'record', '--out', 'secrets.yaml');
    await expect.poll(() => recorder.stderr).toContain('recording');
    await tab.out('click', '--label', 'Pass');
    await tab.out('type', PASSWORD);
    await tab.out('locate', 'role', 'textbox', '--name', 'Pass', '--action', 'fill', '--value', PASSWORD);
    await tab.out('storage', 'session', 'set', 'token', PASSWORD);
    await tab.out('fetch', '/shop/done', '-H', `X-Api-Key: ${PASSWORD}`);
    recorder.child.kill('SIGINT');
    await recorder.done;
    const flow = readFileSync(tab.path('secrets.yaml'), 'utf8');
    expect([flow.includes('hunter2'), flow.match(/\$\{PASSWORD/g).length]).toEqual([false, 3]);
    expect(flow).toContain('X-Api-Key: ${X_API_KEY_SECRET}');
  });

  test('fails with evidence that points at the failed request when the app breaks', async () => {
    await recordJourney('--out', 'journey.yaml');
    broken = true;
    write('quick.yaml', `timeout: 2s\n${readFileSync(tab.path('journey.yaml'), 'utf8')}`);
    const { code, stdout } = await tab.run(
      'run',
      'quick.yaml',
      '--env',
      `PASSWORD=${PASSWORD}`,
      '--junit',
      'junit.xml',
      '--json',
    );
    const { evidence } = JSON.parse(stdout).flows[0];
    const files = readdirSync(tab.path(evidence));
    expect([code, files]).toEqual([
      1,
      [
        'console.txt',
        'dom.html',
        'network.har',
        'report.html',
        'reproduce.sh',
        'screenshot.png',
        'snapshot.txt',
        'steps.json',
        'summary.md',
      ],
    ]);
    const read = (name) => readFileSync(tab.path(join(evidence, name)), 'utf8');
    expect(read('summary.md')).toMatch(
      /## Failed requests[^#]*POST +500 .*\/shop\/api[\s\S]*tabwire run .*quick.yaml --env PASSWORD="\$PASSWORD"/,
    );
    expect(stdout + files.map(read).join()).not.toContain(PASSWORD);
    expect(readFileSync(tab.path('junit.xml'), 'utf8')).toContain('tests="1" failures="1" errors="0"');
  });

  test('passes under Playwright in that form', async () => {
    await recordJourney('--format', 'playwright', '--out', 'journey.spec.mjs');
    symlinkSync(join(ROOT, 'node_modules'), tab.path('node_modules'));
    write(
      'playwright.config.mjs',
      `export default ${JSON.stringify({ use: { launchOptions: { executablePath: requireChrome(), args: [OFFLINE] } } })}`,
    );
    const result = await startProgram(process.execPath, [join(ROOT, 'node_modules/@playwright/test/cli.js'), 'test'], {
      cwd: tab.cwd,
      env: { PASSWORD },
    }).done;
    expect([result.stdout, orders]).toEqual([expect.stringContaining('1 passed'), [ORDER]]);
  });
});

describe('run', () => {
  test('a download that breaks off leaves nothing behind, and does not spoil the next', async () => {
    site.route('/cut', (_, response) => {
      response.writeHead(200, { 'content-length': 9e6 }).write(Buffer.alloc(5e6), () => response.destroy());
    });
    const steps = ['/cut', '/shop/done'].map((url) => `  - fetch: { url: ${url}, out: kept/page.html, include: true }`);
    const flow = write('kept/flow.yaml', `url: ${site.url('/shop/done')}\nsteps:\n${steps.join('\n')}`);
    expect((await tab.run('run', flow, '--on-error', 'continue')).code).toBe(1);
    expect(readFileSync(tab.path('kept/page.html'), 'utf8')).toMatch(/^HTTP[^\0]*<h1>Thank you<\/h1>$/);
    expect(readdirSync(tab.path('kept')).sort()).toEqual(['flow.yaml', 'page.html']);
  });

  const form = new URL(
    site.page('<input><button onclick="(window.all ??= []).push(this.previousSibling.value)">Add</button>'),
  ).pathname;

  test('has variables that stay data, conditions, loops and includes, whatever the encoding', async () => {
    write('_add.yaml', 'steps:\n  - fill: { selector: input, value: "${WHAT}" }\n  - click: Add');
    const text = `url: http://elsewhere.test${form}
steps:
  - when: { text: Accept cookies, steps: [{ click: Accept cookies }] }
  - runFlow: { file: _add.yaml, env: { WHAT: 007 } }
  - runFlow: { file: _add.yaml, env: { WHAT: no } }
  - repeat: { times: 2, steps: [{ runFlow: { file: _add.yaml, env: { WHAT: "1.\${INDEX}0" } } }] }
  - sleep: 1ms
  - eval: all.length
    as: COUNT
  - eval: all.push(\${COUNT} + 1, '\${EVIL}', \`\${EVIL}\`, \${EVIL}, '\${random.email}')
`;
    const EVIL = `'); alert(1); //\`"\n- reload`;
    write('wide.yaml', Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le'));
    expect(await tab.out('run', 'wide.yaml', '--base-url', site.url(''), '--env', `EVIL=${EVIL}`)).toMatch(
      /\n {2}skip when[\s\S]*1 of 1 flow passed$/,
    );
    expect(await tab.page('all')).toEqual([
      '007',
      'no',
      '1.10',
      '1.20',
      5,
      EVIL,
      EVIL,
      EVIL,
      expect.stringMatching(/@example.com$/),
    ]);
  });

  test('takes else, repeats while a condition holds, and finds files beside the flow', async () => {
    write('nested/words/de.txt', 'Hallo');
    write('nested/start.js', 'window.started = true');
    write('nested/started.js', 'started');
    const flow = `url: ${site.url(form)}
env: { TONGUE: de }
steps:
  - when: { text: Missing, steps: [{ eval: window.wrong = true }], else: [{ fill: { selector: input, valueFile: "words/\${TONGUE}.txt" } }] }
  - repeat: { while: { js: "(window.all ?? []).length < 3" }, steps: [{ click: Add }] }
  - watcher config: { inject: start.js }
  - assert: { file: started.js }
  - watcher config: { inject: '' }
`;
    await tab.out('run', write('nested/loop.yaml', flow));
    expect(await tab.page('[window.wrong, all]')).toEqual([null, ['Hallo', 'Hallo', 'Hallo']]);
  });

  test("runs a folder against the project's dev server, and tells a failed check from a flow that could not run", async () => {
    write('package.json', JSON.stringify({ scripts: { dev: `vite --port ${site.port}` } }));
    write(
      'suite/a.yaml',
      `steps:\n  - goto: ${form}\n  - assert: { text: Missing, timeout: 200ms }\n  - assert: { url: "//localhost:" }`,
    );
    await tab.out('flow', 'init', 'suite/b.yaml');
    site.route('/', '<title>Home</title>Hello');
    const { code, stdout } = await tab.run('run', 'suite', '--on-error', 'continue', '--json');
    const statuses = JSON.parse(stdout).flows.map(({ steps }) => steps.map(({ status }) => status[0]).join(''));
    expect([code, statuses]).toEqual([1, ['ppfp', 'pssppp']]);
    expect((await tab.run('run', write('down.yaml', 'url: http://localhost:1\nsteps: [reload]'))).code).toBe(2);
  });

  test.each([
    ['  - clik: Save', 'bad.yaml:3: there is no step "clik"', 'click'],
    ['  - fill: { lable: A, value: b }', 'bad.yaml:3: there is no key "lable" here', 'label'],
    ['  - goto: ${NAEM}\nenv: { NAME: a }', 'bad.yaml:3: there is no variable NAEM', 'NAME'],
    ['  - runFlow: bad.yaml', 'bad.yaml:3: bad.yaml includes itself: bad.yaml → bad.yaml', 'repeat'],
    ['  - sleep: soon', 'bad.yaml:3: "soon" is not a duration', '500ms'],
    ['version: 2', 'bad.yaml:3: this Tabwire reads flows of version 1', 'update'],
  ])('refuses %j by file and line, before any step', async (line, message, hint) => {
    write('bad.yaml', `steps:\n  - eval: window.ran = true\n${line}`);
    for (const command of [['run'], ['flow', 'validate']])
      expect(await tab.error(...command, 'bad.yaml')).toMatchObject({ message, hint: expect.stringContaining(hint) });
    expect(await tab.out('eval', 'window.ran')).toBe('undefined');
  });
});

test('visual checks still animations, take masks and a tolerance, and work as steps', async () => {
  const look = (
    colour,
  ) => `<style>@keyframes spin { to { rotate: 1turn } } div { width: 60px; height: 60px; background: teal; overflow: hidden }</style>
    <div style="animation: spin 1s infinite"></div><div id="clock"></div><div style="background:${colour}"></div><script>clock.textContent = Math.random()</script>`;
  const flags = ['--size', '300x300', '--mask', '#clock'];
  const [red, blue] = [site.page(look('red')), site.page(look('blue'))];
  await tab.out('goto', red);
  expect((await tab.error('diff', 'screenshot', '--baseline', 'shots/a.png')).code).toBe('no_baseline');
  await tab.out('diff', 'screenshot', '--baseline', 'shots/a.png', '--update', ...flags);
  await tab.out(
    'run',
    write(
      'look.yaml',
      `url: ${red}\nsteps:\n  - diff screenshot: { baseline: shots/a.png, size: 300x300, mask: ["#clock"] }`,
    ),
  );
  expect([existsSync(tab.path('shots/a.diff.png')), await tab.page('innerWidth > 300')]).toEqual([false, true]);
  await tab.out('goto', blue);
  expect(await tab.run('diff', 'screenshot', '--baseline', 'shots/a.png', ...flags)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('3600 pixels differ (4%)'),
  });
  expect(readPng(tab.path('shots/a.diff.png')).width).toBe(300);
  await tab.out('diff', 'screenshot', '--baseline', 'shots/a.png', '--tolerance', '5%', ...flags);
  expect([
    (await tab.run('diff', 'url', red, red, ...flags)).code,
    (await tab.run('diff', 'url', red, blue, '--selector', 'body')).code,
  ]).toEqual([0, 1]);
  expect(await rig.watchers()).toHaveLength(1);
});
