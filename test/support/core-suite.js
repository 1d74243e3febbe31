import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { PNG } from 'pngjs';
import { beforeEach, describe, expect, test } from 'vitest';

export const readPng = (path) => PNG.sync.read(readFileSync(path));
export const pixelAt = ({ data, width }, x, y) => [...data.subarray((y * width + x) * 4, (y * width + x) * 4 + 3)];

/** What must hold for a watcher on any connection. */
export function coreSuite(tab, site) {
  // Some tests leave an error page, or one with broken built-ins.
  beforeEach(() => tab.show(''));

  describe('eval', () => {
    test('prints strings bare and the rest as JSON', async () => {
      await tab.show('<p id="a" class="b">hi</p>');
      expect(await tab.out('eval', '"a\\n" + "b"')).toBe('a\nb');
      expect(await tab.out('eval', '{a: [1]}')).toBe('{\n  "a": [\n    1\n  ]\n}');
      expect(await tab.out('eval', 'void 0')).toBe('undefined');
      const script = `const o = { map: new Map([['k', 1]]), set: new Set([1]), big: 2n ** 70n, node: a, nan: NaN, date: new Date(0),
        error: new RangeError('no'), rect: new DOMRect(1, 2), list: document.querySelectorAll('p') }; o.self = o; o // done`;
      const node = '<p id="a" class="b">hi</p>';
      expect((await tab.json('eval', script)).result).toMatchObject({
        map: { k: 1 },
        set: [1],
        big: '1180591620717411303424n',
        node,
        nan: 'NaN',
        date: '1970-01-01T00:00:00.000Z',
        error: { name: 'RangeError', message: 'no' },
        rect: { x: 1, y: 2 },
        list: [node],
        self: '[Circular]',
      });
    });

    test('takes statements, await, return, a repeated const, arguments, a file and stdin', async () => {
      for (const n of [1, 2]) expect(await tab.out('eval', `const n = await ${n}; n * 2`)).toBe(String(n * 2));
      expect(await tab.out('eval', 'Promise.resolve(n)')).toBe('2');
      expect(await tab.out('eval', 'if (n) return 5; return 6')).toBe('5');
      expect((await tab.json('eval', 'if (n) { ({ n }) }')).result).toEqual({ n: 2 });
      expect(await tab.out('eval', '--arg', 'q=a"b=`c', 'args.q')).toBe('a"b=`c');
      expect(await tab.out('eval', 'typeof args')).toBe('undefined');
      expect(await tab.out('eval', '--stdin', { input: '6 * 7' })).toBe('42');
      writeFileSync(tab.path('s.js'), Buffer.from('\uFEFF"é"\r\n', 'utf16le'));
      await tab.out('eval', '--file', 's.js', '--out', 'result.txt');
      expect(readFileSync(tab.path('result.txt'), 'utf8')).toBe('é');
    });

    test('a script that throws, never settles or spins is an error, and the tab carries on', async () => {
      expect(await tab.run('eval', 'throw new TypeError("boom")')).toMatchObject({
        code: 2,
        stdout: '',
        stderr: expect.stringMatching(/^error: TypeError: boom\nhint: /),
      });
      expect((await tab.error('eval', 'Promise.reject("plain")')).message).toBe('plain');
      expect((await tab.error('eval', '1 +')).message).toMatch(/^SyntaxError/);
      for (const script of ['new Promise(() => {})', 'while (true);']) {
        expect(await tab.error('eval', script, '--timeout', '300ms')).toMatchObject({
          code: 'timeout',
          message: 'the script did not finish (waited 300ms)',
        });
      }
      expect(await tab.out('eval', '1')).toBe('1');
    });

    test('holds in a page that has replaced built-ins and forbids eval', async () => {
      await tab.show(
        `<script>JSON.stringify = () => '0'; Array.prototype.toJSON = () => 'no'; Object.keys = Array.isArray = null; Object.prototype.extra = 1; Promise = null</script>`,
        { headers: { 'content-security-policy': "script-src 'unsafe-inline'; require-trusted-types-for 'script'" } },
      );
      expect((await tab.json('eval', '({ a: ["x\\"\\n", 2] })')).result).toEqual({ a: ['x"\n', 2] });
    });

    test('runs in a late, nested, cross-origin frame', async () => {
      const inner = site.page('<script>console.log("from the third site")</script>', { host: 'third' });
      const outer = site.page(`<iframe src="${inner}"></iframe>`, { host: 'ads' });
      await tab.show('');
      await tab.out(
        'eval',
        `await new Promise((onload) => document.documentElement.append(Object.assign(document.createElement('iframe'), { src: '${outer}', onload })))`,
      );
      expect(await tab.out('eval', '--iframe', 'third.localhost', 'location.href')).toBe(inner);
      expect(await tab.out('logs')).toContain('from the third site');
    });
  });

  describe('logs', () => {
    test('hold console messages, errors, rejections, browser warnings and workers', async () => {
      site.route('/worker.js', { type: 'text/javascript', body: 'console.info("from a worker")' });
      const after = (await tab.json('logs')).entries.at(-1)?.id ?? 0;
      const url = await tab.show(`<img src="/missing.png"><script>
console.warn('careful'); new Worker('/worker.js'); Promise.reject(new Error('rejected')); throw new Error('thrown')</script>`);
      const texts = async (...filters) =>
        (await tab.json('logs', '--after', after, ...filters)).entries.map(({ text }) => text);
      await expect.poll(texts).toHaveLength(5);
      expect((await texts('--levels', 'error')).sort()).toEqual([
        expect.stringContaining('404'),
        'Uncaught (in promise) Error: rejected',
        'Uncaught Error: thrown',
      ]);
      expect(await texts('--source', 'worker')).toEqual(['from a worker']);
      expect(await texts('--since', '0ms')).toEqual([]);
      expect(await tab.json('logs', '--match', '^CARE')).toMatchObject({
        entries: [{ level: 'warning', text: 'careful', file: url, line: 2, column: 9 }],
        dropped: 0,
      });
      expect(await tab.out('logs', '--after', after, '--limit', 2)).toMatch(
        /3 earlier entries not shown; --limit 0 shows all$/,
      );
      expect((await tab.error('logs', '--match', '(')).code).toBe('bad_input');
      expect((await tab.error('logs', '--levels', 'loud')).message).toContain('not a log level');
    });

    test('escape control characters, and mask secrets unless asked', async () => {
      await tab.out('eval', 'console.log("\\x1b[2Jwiped /cb?token=t0ps3cret", { password: "t0ps3cret" })');
      expect(await tab.out('logs', '--limit', 1)).toContain("\\u001b[2Jwiped /cb?token=*** {password: '***'}");
      expect(await tab.out('logs', '--limit', 1, '--show-values')).toContain("{password: 't0ps3cret'}");
    });

    test('tail follows across a navigation, and a closed pipe is no error', async () => {
      const tail = tab.start('logs', 'tail', '--json');
      await expect.poll(() => tail.stderr).toContain('following');
      await tab.show('<script>console.log("first"); onpagehide = () => console.log("leaving")</script>');
      await tab.show('<script>console.log("second")</script>', { host: 'other' });
      await expect
        .poll(() =>
          tail.stdout
            .trim()
            .split('\n')
            .map((line) => JSON.parse(line).text),
        )
        .toEqual(expect.arrayContaining(['first', 'second']));
      tail.child.stdout.destroy();
      await tab.out('eval', 'console.log("unread")');
      expect((await tail.done).code).toBe(0);
    });
  });

  describe('navigation', () => {
    test('goto, back, forward, reload, url and title', async () => {
      site.route(
        '/slow.js',
        () => new Promise((resolve) => setTimeout(resolve, 200, { body: 'document.title = "Loaded"' })),
      );
      site.route('/late', '<script async src="/slow.js"></script>');
      const first = await tab.show('', { title: 'First' });
      expect(await tab.json('goto', '/late')).toMatchObject({ url: site.url('/late'), title: 'Loaded', status: 200 });
      expect(await tab.json('back')).toMatchObject({ url: first, title: 'First' });
      expect((await tab.json('forward')).url).toBe(site.url('/late'));
      expect((await tab.error('forward')).code).toBe('no_history');
      expect((await tab.json('goto', '#part')).url).toBe(site.url('/late#part'));
      expect((await tab.json('back')).url).toBe(site.url('/late'));
      await tab.out('eval', 'window.mark = 1');
      await tab.out('reload', '--ignore-cache');
      expect(await tab.out('eval', 'window.mark')).toBe('undefined');
      expect(await tab.out('title')).toBe('Loaded');
      await tab.out('goto', `localhost:${site.port}/late?token=abc`);
      expect(await tab.out('url')).toBe(`http://localhost:${site.port}/late?token=***`);
    });

    test('a failed navigation is reported', async () => {
      site.route('/reset', (_, response) => void response.destroy());
      site.route('/empty', { status: 204 });
      expect(await tab.error('goto', site.url('/reset'))).toMatchObject({
        code: 'navigation_failed',
        message: expect.stringContaining('ERR_EMPTY_RESPONSE'),
      });
      expect((await tab.error('reload')).code).toBe('navigation_failed');
      expect(await tab.run('goto', site.url('/nowhere'))).toMatchObject({
        code: 0,
        stderr: expect.stringContaining('404'),
      });
      expect((await tab.error('goto', '/empty')).code).toBe('navigation_failed');
    });
  });

  describe('screenshot', () => {
    test('takes the viewport, the whole page or a part, in the format of the name', async () => {
      await tab.show(
        '<body style="margin:0;background:#f00"><div style="height:3000px"></div><div id="end" style="width:80px;height:50px;background:#00f"></div>',
      );
      const view = readPng(await tab.out('screenshot'));
      expect([view.width, view.height]).toEqual((await tab.json('eval', '[innerWidth, innerHeight]')).result);
      expect(pixelAt(view, 5, 5)).toEqual([255, 0, 0]);
      const whole = readPng(await tab.out('screenshot', '--full-page', '--out', 'whole.png'));
      expect([whole.height, pixelAt(whole, 5, 3040)]).toEqual([3050, [0, 0, 255]]);
      expect(readPng(await tab.out('screenshot', '--clip', '1,2,30,20'))).toMatchObject({ width: 30, height: 20 });
      const element = readPng(await tab.out('screenshot', '--selector', '#end'));
      expect([element.width, element.height, pixelAt(element, 0, 0), pixelAt(element, 79, 49)]).toEqual([
        80,
        50,
        [0, 0, 255],
        [0, 0, 255],
      ]);
      expect(readFileSync(await tab.out('screenshot', '--out', 'a.jpg')).toString('hex', 0, 2)).toBe('ffd8');
      expect(readFileSync(await tab.out('screenshot', '--out', 'a.webp')).toString('latin1', 8, 12)).toBe('WEBP');
      expect(PNG.sync.read((await tab.run('screenshot', '--out', '-')).bytes).width).toBe(view.width);
    });

    test('an unwritable path is an error that leaves nothing behind', async () => {
      expect(await tab.error('screenshot', '--out', 'no/such.png')).toMatchObject({
        code: 'file_error',
        message: expect.stringContaining('does not exist'),
      });
      expect((await tab.error('screenshot', '--out', 'a.bmp')).code).toBe('bad_input');
      expect(existsSync(tab.path('no'))).toBe(false);
      expect(readdirSync(tab.cwd).filter((name) => name.endsWith('.tmp'))).toEqual([]);
    });
  });

  test('cdp sends a raw command', async () => {
    expect((await tab.json('cdp', 'Runtime.evaluate', '{"expression":"1+1"}')).result.result.value).toBe(2);
    expect((await tab.error('cdp', 'No.such')).code).toBe('cdp_error');
    expect((await tab.error('cdp', 'Runtime.evaluate', '{')).message).toContain('not valid JSON');
  });
}
