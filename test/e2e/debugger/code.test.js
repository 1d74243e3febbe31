import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { beforeEach, describe, expect, test } from 'vitest';
import { viteApp } from '../../site/vite-app.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { site } = rig;
let tab;
beforeEach(async () => {
  tab = await rig.freshTab();
});
const app = await viteApp(site, 'shop', true);
const newest = async (...flags) => (await tab.json('logs', '--limit', 1, ...flags)).entries[0];

/** One line of code, with an inline map to that line of a.ts. */
function built(code, line) {
  const map = { version: 3, sources: ['a.ts'], names: [], mappings: `AA${'ACEGIKMOQS'[line - 1]}A` };
  return `${code}\n//# sourceMappingURL=data:application/json;base64,${btoa(JSON.stringify(map))}`;
}

describe('logs', () => {
  test('read like the console', async () => {
    await tab.out(
      'eval',
      `console.log('%s has %d items%c, 100%%', 'Ada', 2.7, 'color: red', [1, 'a'], new Map([['k', { a: 1 }]]), new (class Cart { n = 1 })());
      console.group('outer'); console.warn({ deep: { er: 1 } }); console.groupEnd(); for (let n = 0; n < 3; n++) console.log('again'); console.assert(false, 'no')`,
    );
    expect((await tab.out('logs')).split('\n').map((line) => line.slice(13))).toEqual([
      "log     Ada has 2 items, 100% [1, 'a'] Map(1) {'k' => {a: 1}} Cart {n: 1}",
      'log     outer',
      'warning   {deep: {…}}',
      'log     again ×3',
      'error   Assertion failed: no',
    ]);
  });

  test.each([
    ['behind the login', true],
    ['inline', 'inline'],
  ])('are mapped by a source map that is %s, past ignored frames', async (_, sourcemap) => {
    await tab.out('goto', sourcemap === true ? app : await viteApp(site, 'inline', sourcemap));
    expect(await newest('--match', 'shop is open')).toMatchObject({
      file: expect.stringMatching(/src\/main.ts$/),
      line: 5,
    });
    await tab.out('click', '--text', 'Buy');
    expect((await newest('--source', 'exception')).stack).toMatchObject([
      { file: expect.stringMatching(/src\/cart.ts$/), line: 5 },
      { line: 6 },
    ]);
  });

  test('a broken or missing map is a warning', async () => {
    site.route('/bad.map', { body: '{"version":3,' });
    for (const [name, problem] of [
      ['bad', 'is not valid'],
      ['gone', 'cannot be loaded (HTTP 404)'],
    ]) {
      site.route(`/${name}.js`, {
        type: 'text/javascript',
        body: `console.log('${name}')\n//# sourceMappingURL=${name}.map`,
      });
      await tab.show(`<script src="/${name}.js"></script>`);
      expect(await tab.run('logs', '--limit', 1)).toMatchObject({
        code: 0,
        stdout: expect.stringContaining(`${name}.js:1:9`),
        stderr: expect.stringContaining(problem),
      });
    }
  });

  test('are mapped in evaluated modules, never by a later build, and no page is fetched again for its map', async () => {
    const evaluated = `${built('console.log("evaluated")', 6)}\n//# sourceURL=webpack-internal:///./a.js`;
    await tab.show(`<script>eval(${JSON.stringify(evaluated)})</script>`);
    expect(await newest('--source', 'a.ts')).toMatchObject({ text: 'evaluated', line: 6 });

    for (const line of [3, 8]) {
      site.route('/live.js', { type: 'text/javascript', body: built(`console.log("build ${line}")`, line) });
      await tab.show('<script src="/live.js"></script>');
    }
    expect((await tab.json('logs', '--match', '^build')).entries).toMatchObject([
      { file: site.url('/live.js'), line: 1 },
      { file: site.url('/a.ts'), line: 8 },
    ]);

    site.route('/logout', '<script>console.log("bye")</script>');
    await tab.show('<iframe src="/logout"></iframe>');
    await tab.show('');
    await tab.out('net', 'clear');
    expect((await newest()).text).toBe('bye');
    expect(site.requests.filter(({ url }) => url.pathname === '/logout')).toHaveLength(1);
  });

  test('go to files that rotate on navigation, of which five are kept', async () => {
    await tab.out('watcher', 'config', '--artifacts', 'logs');
    await tab.show('');
    expect(readdirSync(tab.cwd)).not.toContain('logs');
    for (let n = 1; n <= 7; n++) await tab.show(`<script>console.log('page ${n} ?token=t0ps3cret')</script>`);
    const contents = () => readdirSync(tab.path('logs')).map((name) => readFileSync(tab.path(`logs/${name}`), 'utf8'));
    await expect
      .poll(contents)
      .toEqual(
        [3, 4, 5, 6, 7].map((n) =>
          expect.stringMatching(
            new RegExp(`^# Tabwire log of extension\n# Page: http[^]*\n.* page ${n} \\?token=\\*\\*\\* .*\n$`),
          ),
        ),
      );
    await tab.out('watcher', 'config', '--artifacts', '');
  });

  test('watcher config trims places, bounds the buffer, injects a script and marks the page', async () => {
    writeFileSync(tab.path('inject.js'), 'window.injected = document.readyState');
    await tab.out(
      'watcher',
      'config',
      '--ignore',
      'cart',
      '--strip-prefix',
      site.url('/'),
      '--buffer-size',
      3,
      '--inject',
      'inject.js',
      '--page-indicator',
    );
    await tab.out('eval', 'for (let n = 0; n < 20; n++) console.log(n)');
    await tab.out('goto', app);
    await tab.out('click', '--text', 'Buy');
    expect((await newest('--source', 'exception')).file).toBe('src/main.ts');
    const { entries, dropped } = await tab.json('logs');
    expect([entries.length, dropped >= 20]).toEqual([3, true]);
    const state = '[window.injected, getComputedStyle(document.documentElement, "::after").content]';
    expect(await tab.page(state)).toEqual(['loading', '"Tabwire"']);
    await tab.out(
      'watcher',
      'config',
      '--ignore',
      '',
      '--strip-prefix',
      '',
      '--buffer-size',
      1000,
      '--inject',
      '',
      '--no-page-indicator',
    );
    await tab.out('reload');
    expect(await tab.page(state)).toEqual([null, 'none']);
  });
});

test('code lists, reads, searches and formats what the page loaded', async () => {
  await tab.out('goto', app);
  const { files } = await tab.json('code', 'ls');
  expect(files.map(({ kind }) => kind).sort()).toEqual(['original', 'original', 'original', 'script', 'stylesheet']);
  expect(await tab.out('code', 'read', 'cart.ts', '--offset', 1, '--limit', 1)).toBe(
    '  const cart = { count, total: count * 25 };',
  );
  expect(await tab.out('code', 'read', '.css')).toContain('tomato');
  expect((await tab.json('code', 'grep', 'declined')).matches).toMatchObject([{ line: 5 }, { line: 1 }]);
  const pretty = (await tab.out('code', 'deminify', files[0].url)).split('\n');
  const { line } = (await tab.json('code', 'grep', 'declined', '--pretty')).matches[1];
  expect([pretty.length > 10, pretty[line - 1]]).toEqual([true, expect.stringContaining('declined')]);
  expect((await tab.json('code', 'strings', '--kind', 'url')).strings).toMatchObject([{ value: '/api/orders' }]);
  expect((await tab.json('code', 'strings', '--url', 'assets', '--match', 'card')).strings).toMatchObject([
    { kind: 'message' },
  ]);
  expect((await tab.json('code', 'ls', '--url', 'cart')).files).toHaveLength(1);
  expect(readFileSync(await tab.out('code', 'read', 'cart.ts', '--out', 'cart.ts'), 'utf8')).toContain('crunchNumbers');
  expect((await tab.error('code', 'read', '.ts')).code).toBe('ambiguous');
  expect((await tab.error('code', 'grep', '[')).code).toBe('bad_input');
  expect(await tab.out('eval', 'debugger; "not frozen"')).toBe('not frozen');
});

test('the debugger stops at an original line, also after a reload, and other commands say so', async () => {
  await tab.out('goto', app);
  expect((await tab.error('debug', 'break', 'cart.ts:500')).code).toBe('no_code');
  await tab.out('debug', 'break', 'src/cart.ts:3');
  await tab.out('debug', 'break', 'src/cart.ts:4', '--if', 'false');
  await tab.out('reload');
  expect((await tab.json('click', '--text', 'Buy')).paused).toBe(true);
  expect((await tab.error('snapshot')).code).toBe('paused');
  expect(await tab.out('debug', 'status')).toMatch(/^paused at .*cart.ts:3:\d+.*\nbreakpoint \d at/);
  expect(await tab.out('debug', 'stack')).toMatch(/^0 .*cart.ts:3.*\n1 .*main.ts:6/);
  expect(await tab.out('debug', 'source', '--context', 1)).toContain(">    3    console.log('checking out', cart);");
  const { name } = (await tab.json('debug', 'vars')).scopes[0].variables.find(({ value }) => value === '4');
  expect((await tab.json('debug', 'eval', `({ twice: ${name} * 2 })`)).result).toEqual({ twice: 8 });
  expect(await tab.out('debug', 'step-over')).toContain('cart.ts:4');
  expect(await tab.out('debug', 'step-into')).toContain('cart.ts:5');
  expect(await tab.out('debug', 'continue')).toBe('running');
  await tab.out('debug', 'clear');
  expect((await tab.json('click', '--text', 'Buy')).paused).toBeUndefined();

  await tab.out(
    'eval',
    'function inner() { window.ticks = 1 }; window.timer = setInterval(function outer() { inner(arguments); window.after = 1 }, 20)',
  );
  expect(await tab.out('debug', 'pause')).toMatch(/^paused.* in outer/);
  expect(await tab.out('debug', 'step-into')).toContain('in inner');
  expect(await tab.out('debug', 'eval', 'arguments.callee.name', '--frame', 1)).toBe('outer');
  expect(await tab.out('debug', 'step-out')).toContain('in outer');
  await tab.out('debug', 'clear');
  expect(await tab.out('eval', 'clearInterval(timer); debugger; 1')).toBe('1');
  expect((await tab.error('debug', 'vars')).code).toBe('not_paused');
});

test('a trace names the long task and the hot function, and vitals are read', async () => {
  await tab.out('goto', app);
  await tab.out('trace', 'start');
  await tab.out('click', '--text', 'Spin');
  expect((await tab.error('trace', 'stop', '--out', 'no/trace.json')).code).toBe('file_error');
  const { longTasks, hottest } = await tab.json('trace', 'stop', '--out', 'trace.json');
  expect(longTasks.length).toBeGreaterThan(0);
  expect(hottest[0]).toMatchObject({ file: expect.stringMatching(/cart.ts$/), line: 8 });
  expect(JSON.parse(readFileSync(tab.path('trace.json'), 'utf8')).traceEvents.map(({ name }) => name)).toContain(
    'TracingStartedInBrowser',
  );
  expect(await tab.out('trace', '--duration', '100ms', '--out', 'short.json')).toContain('long task');
  const vitals = await tab.json('vitals');
  expect([vitals.lcp > 0, vitals.inp >= 50, vitals.ttfb > 0, vitals.cls]).toEqual([true, true, true, 0]);
});

test('inline scripts on one line are read as they run', async () => {
  await tab.show('<script>window.a = () => "/first/"</script><script>window.b = () => "/second/"</script>');
  expect((await tab.json('code', 'strings')).strings).toMatchObject([{ value: '/first/' }, { value: '/second/' }]);
});

test('a breakpoint takes a column and a condition, and follows its source into a new build', async () => {
  const serve = async (name, blankLines) => {
    const map = { version: 3, sources: ['b.ts'], names: [], mappings: `${';'.repeat(blankLines + 1)}AACA` };
    site.route(`/${name}.map`, { json: map });
    const body = `${'\n'.repeat(blankLines)}function work(n) {\nwindow.a = n; window.b = n }\n//# sourceMappingURL=${name}.map`;
    site.route(`/${name}.js`, { type: 'text/javascript', body });
    await tab.show(`<script src="/${name}.js"></script>`);
  };
  const stop = async (n) => {
    await tab.run('eval', `work(${n})`);
    const { location } = await tab.json('debug', 'status');
    if (location) await tab.out('debug', 'continue');
    return location;
  };
  await serve('one', 0);
  const { breakpoint } = await tab.json('debug', 'break', 'one.js:2:15', '--if', 'n > 1');
  await tab.out('debug', 'break', 'b.ts:2', '--if', 'n === 0');
  expect(await stop(1)).toBeUndefined();
  await tab.run('eval', 'work(2)');
  expect(await tab.out('debug', 'eval', '[window.a, window.b].join()')).toBe('2,1');
  await tab.out('debug', 'continue');
  await tab.out('debug', 'clear', breakpoint.id);
  expect(await stop(2)).toBeUndefined();
  await serve('two', 3);
  await expect.poll(() => stop(0)).toMatchObject({ file: site.url('/b.ts'), line: 2 });
  await tab.out('debug', 'clear');
});

test('a page and its worker that pause together are both let go', async () => {
  site.route('/both.js', {
    type: 'text/javascript',
    body: 'self.onmessage = function both() {\nconsole.log("went on") }',
  });
  await tab.show('<script src="/both.js"></script><script>const worker = new Worker("/both.js")</script>');
  await tab.out('debug', 'break', 'both.js:2');
  await tab.out('eval', 'worker.postMessage(1)');
  await expect.poll(() => tab.out('debug', 'status')).toMatch(/^paused/);
  await tab.run('eval', 'onmessage()');
  expect([await tab.out('debug', 'continue'), await tab.out('debug', 'continue')]).toEqual([
    expect.stringMatching(/^paused/),
    'running',
  ]);
  await expect.poll(() => newest()).toMatchObject({ text: 'went on', count: 2 });
  await tab.out('debug', 'clear');
});
