// `debug break --exceptions`.
import { mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createServer } from 'vite';
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { scratch } from '../../support/cli.js';
import { until } from '../../support/rig.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { site } = rig;
let tab;
beforeEach(async () => {
  tab = await rig.freshTab();
});

const script = (path, body) => `<script src="${site.route(path, { type: 'text/javascript', body })}"></script>`;

/** Runs `code` as the page's own timer would, and returns the pause that it leads to. */
async function pauseOf(code) {
  await tab.page(`void setTimeout(() => { ${code} })`);
  const status = await until('a pause', async () => {
    const now = await tab.json('debug', 'status');
    return now.paused && now;
  });
  await tab.out('debug', 'continue');
  return status;
}

test('it pauses on what is uncaught or on all, never in its own scripts, and is cleared like a breakpoint', async () => {
  await tab.show(
    `<button onclick="caught(); pay(3)">Pay</button>${script(
      '/pay.js',
      `function pay(count) {
      const password = 'hunter2';
      throw new RangeError('too many: ' + count + ', token=hunter2hunter2');
    }
    function caught() { try { JSON.parse('{') } catch {} }
    function reject() { Promise.reject({ status: 402 }) }`,
    )}`,
  );
  for (const bad of [[], ['--exceptions', 'some'], ['--if', '1', '--exceptions', 'all']])
    expect((await tab.error('debug', 'break', ...bad)).code).toMatch(/bad_input|usage/);
  expect(await tab.out('debug', 'break', tab.id, '--exceptions', 'uncaught')).toBe(
    'breakpoint 1 on uncaught exceptions',
  );
  expect(await tab.out('click', 'Pay')).toContain('paused in the debugger');
  expect(await tab.out('debug', 'status')).toMatch(
    /^paused at \S+pay.js:3:7 in pay\nUncaught RangeError: too many: 3, token=\*\*\*\n {4}at pay .*\n {4}at onclick .*\nlocal\n {2}count = 3\n {2}password = "\*\*\*"\nbreakpoint 1 on uncaught exceptions$/,
  );
  await tab.out('debug', 'continue');
  expect(await pauseOf('reject()')).toMatchObject({
    reason: 'promiseRejection',
    exception: { text: '{status: 402}', uncaught: true },
  });

  await tab.out('debug', 'break', '--exceptions', 'all');
  expect(await pauseOf('caught()')).toMatchObject({
    exception: { text: expect.stringContaining('SyntaxError'), uncaught: false },
    breakpoints: [{ id: 2, exceptions: 'all' }],
  });
  // Another site gets another process.
  await tab.show(script('/pay.js', 'function pay() { null.x }'), { host: 'shop' });
  expect((await tab.error('eval', 'await 0; throw new Error("mine")')).code).toBe('page_exception');
  expect((await tab.error('text', '--selector', '[[')).code).not.toBe('paused');
  expect((await tab.error('eval', 'pay()')).code).toBe('paused');
  await tab.out('debug', 'break', 'pay.js:1');
  await tab.out('debug', 'clear', 2);
  await tab.out('debug', 'continue');
  expect((await tab.json('debug', 'status')).breakpoints).toMatchObject([{ id: 3, line: 1 }]);
  await tab.out('debug', 'clear');
  expect((await tab.error('eval', 'pay()')).code).toBe('page_exception');
});

test.each(['ignoreList', 'x_google_ignoreList'])('it skips the %s of a bundle that throws as it loads', async (key) => {
  await tab.out('debug', 'break', '--exceptions', 'all');
  const map = { version: 3, sources: ['vendor.js', 'app.ts'], mappings: 'AAAA;AACA;AACA;ACOA', [key]: [0] };
  site.route('/bundle.map', { json: map });
  await tab.show(
    script(
      '/bundle.js',
      `function probe() { try { null.x } catch {} }
      function check(n) { throw new Error('bad ' + n) }
      probe(); setTimeout(check);
      function order(n) { probe(); try { check(n) } catch {} }\n//# sourceMappingURL=bundle.map`,
    ),
  );
  await tab.page('new Promise((done) => setTimeout(done))');
  expect((await pauseOf('order(7)')).exception).toMatchObject({
    text: 'Error: bad 7',
    frame: 1,
    stack: [{ file: site.url('/vendor.js') }, { file: site.url('/app.ts'), line: 10 }, {}],
    scopes: [{ variables: [{ name: 'n', value: '7' }] }],
  });
});

test('a read-only tab refuses it, and shows no locals of an earlier pause', async () => {
  await tab.show(script('/pay.js', 'function pay(card) { null.x }'));
  await tab.out('debug', 'break', '--exceptions', 'uncaught');
  await tab.run('eval', 'setTimeout(pay, 0, "4242")');
  await expect.poll(() => tab.out('debug', 'status')).toContain('card = "4242"');
  const popup = await rig.stage.openPopup();
  await popup.click('Read-only');
  await until('the limit', async () => (await rig.watchers())[0].readOnly);
  await popup.close();
  expect((await tab.json('debug', 'status')).exception.scopes).toEqual([]);
  expect((await tab.error('debug', 'break', '--exceptions', 'all')).code).toBe('read_only');
});

test('it pauses in a worker that starts later', async () => {
  await tab.out('debug', 'break', '--exceptions', 'uncaught');
  const url = site.route('/worker.js', { type: 'text/javascript', body: 'null.x' });
  expect((await pauseOf(`window.worker = new Worker('${url}')`)).location.file).toBe(url);
});

test("on Vite's dev server it gives the TypeScript line, and skips a dependency", async () => {
  const root = realpathSync(scratch());
  const files = {
    'index.html': '<script type="module" src="/cart.ts"></script>',
    'node_modules/lib/package.json': '{"name":"lib","type":"module","main":"index.js"}',
    'node_modules/lib/index.js': `export function probe() { try { JSON.parse('{') } catch {} }
      export const load = () => new Promise((_, reject) => setTimeout(() => reject(new Error('offline'))));
      probe();`,
    'cart.ts': `import { load, probe } from 'lib';
      interface Cart {
        items?: string[];
      }
      function count(cart: Cart): number {
        probe();
        return cart.items!.length;
      }
      Object.assign(window, { count, refresh: async () => { await load() } });`,
  };
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  const options = { optimizeDeps: { include: ['lib'] }, server: { host: '127.0.0.1', port: 0 } };
  const server = await createServer({ root, configFile: false, logLevel: 'error', ...options });
  onTestFinished(() => server.close());
  const [url] = (await server.listen()).resolvedUrls.local;
  await tab.out('debug', 'break', '--exceptions', 'all');
  await tab.out('goto', url);
  expect(await pauseOf('count({ id: 4 })')).toMatchObject({
    location: { file: `${url}cart.ts`, line: 7 },
    exception: { text: expect.stringContaining('TypeError'), scopes: [{ variables: [{ value: '{id: 4}' }] }] },
  });
  await tab.out('debug', 'break', '--exceptions', 'uncaught');
  expect((await pauseOf('refresh()')).exception).toMatchObject({ text: 'Error: offline', uncaught: true });
});
