import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { builtLibrary } from '../../support/cli.js';
import { connectMcp, startServe } from '../../support/programs.js';
import { until } from '../../support/rig.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
let tab;
beforeEach(async () => {
  tab = await rig.freshTab();
});

function write(files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(tab.path(name)), { recursive: true });
    writeFileSync(tab.path(name), text);
  }
}
const jsonLines = (text) => text.trim().split('\n').map(JSON.parse);
const COUNT = 'window.n = (window.n ?? 0) + 1';

async function fails(code, says, ...words) {
  const result = await tab.run(...words);
  expect(result.stderr).toMatch(says);
  expect(result.code).toBe(code);
}

describe('eval', () => {
  test('runs --inject first, with --args under --arg', async () => {
    write({ 'hooks.js': 'const greet = () => args.word + args.n\n// end', 'a.json': '{"word":"no","n":3}' });
    const flags = ['--inject', 'hooks.js', '--args', 'a.json', '--arg', 'word=hi'];
    expect(await tab.json('js', '--stdin', ...flags, { input: '[greet(), args.n]' })).toEqual({
      ok: true,
      result: ['hi3', '3'],
    });
    expect(await tab.out('wait', 'greet()', ...flags)).toBe('hi3');
    await fails(2, /\(line 2\)/, 'eval', '1\nmissing()', ...flags);
    write({ 'hooks.js': '\nmissing()', 'a.json': '{"deep":{}}' });
    await fails(2, /line 2 of --inject/, 'eval', '1', '--inject', 'hooks.js');
    await fails(2, /"deep" in a.json/, 'eval', '1', '--args', 'a.json');
  });

  test('bundles a module with its files and packages, and leaves no names in the page', async () => {
    write({
      'src/main.ts': `import { twice } from '../lib/math.js'; import data from './data.json'; import tag from 'tag';
        const total: number = await twice(data.n + Number(args.more)); export const unused = 1; tag(total)`,
      'src/data.json': '{"n":20}',
      'lib/math.ts': 'export const twice = async (n: number) => n * 2',
      'node_modules/tag/package.json': '{"name":"tag","exports":{"node":"./no.js","browser":"./web.js"}}',
      'node_modules/tag/web.js': 'module.exports = (n) => require("old") + n',
      'node_modules/old/package.json': '{"name":"old","main":"lib"}',
      'node_modules/old/lib/index.js': 'module.exports = "#"',
    });
    expect(await tab.out('eval', '--file', 'src/main.ts', '--arg', 'more=1')).toBe('#42');
    expect(await tab.page('typeof total + typeof twice')).toBe('undefinedundefined');
    await fails(2, /SyntaxError/, 'eval', '--file', 'src/main.ts', '--no-bundle');
  });

  test('bundles a plain script only when told to', async () => {
    write({ 'a.js': 'const { n } = require("./b.js");\nn', 'b.js': 'exports.n = 7', 'c.js': '\nimport "node:fs"' });
    await fails(2, /require is not defined/, 'eval', '--file', 'a.js');
    expect(await tab.out('wait', '--file', 'a.js', '--bundle')).toBe('7');
    await fails(2, /c\.js:2: "node:fs" is a part of Node/, 'eval', '--file', 'c.js');
    await fails(2, /--bundle needs --file/, 'eval', '1', '--bundle');
  });

  test("over HTTP, bundles the request's files and none of the server's, and streams polled values", async () => {
    const server = await startServe(tab);
    onTestFinished(() => server.stop());
    const post = async (input) => {
      const response = await fetch(`${server.http}/v1/eval`, {
        method: 'POST',
        headers: { authorization: `Bearer ${server.token}` },
        body: JSON.stringify({ id: tab.id, ...input }),
      });
      return jsonLines(await response.text());
    };
    write({ 'own.js': 'export default 1' });
    const files = {
      'a.js': btoa('import n from "./lib/b"; export default () => n'),
      'lib/b.js': btoa('export default 5'),
    };
    expect(await post({ file: 'a.js', files })).toEqual([{ ok: true, result: 5 }]);
    const [refused] = await post({ file: 'a.js', files: { 'a.js': btoa(`import n from "${tab.path('own.js')}"; n`) } });
    expect(refused.error.message).toMatch(/cannot find or read/);
    const values = await post({
      js: COUNT,
      interval: 1,
      until: 'typeof process === "undefined" && result === 2',
      count: 3,
    });
    expect(values.map(({ result }) => result)).toEqual([1, 2]);
  });

  test('polls until a count, a condition or a time', async () => {
    expect(await tab.out('eval', COUNT, '--interval', '5ms', '--count', 3)).toBe('1\n2\n3');
    expect(jsonLines(await tab.out('eval', COUNT, '--interval', 5, '--until', 'result === 5', '--json'))).toEqual([
      { ok: true, result: 4, iteration: 1 },
      { ok: true, result: 5, iteration: 2, matched: true },
    ]);
    await fails(
      0,
      /before --until came true/,
      'eval',
      '1',
      '--interval',
      20,
      '--until',
      'false',
      '--total-timeout',
      100,
    );
    await fails(2, /--count needs --interval/, 'eval', COUNT, '--count', 2);
    await fails(2, /--until is not/, 'eval', COUNT, '--interval', 5, '--until', 'result ===');
    const client = await builtLibrary().connect({ home: rig.home, id: tab.id });
    onTestFinished(() => client.close());
    const items = [];
    const last = await client.eval({ js: COUNT, interval: 1, count: 2 }, { onItem: (item) => items.push(item) });
    expect([...items, last].map(({ result }) => result)).toEqual([6, 7]);
  });

  test('polling outlasts --timeout and a navigation, and its file outlasts Ctrl-C', async () => {
    const run = tab.start('eval', 'document.title', '--interval', 50, '--timeout', '1s', '--out', 'poll.ndjson');
    const saved = async () =>
      readdirSync(tab.path('.')).includes('poll.ndjson') ? readFileSync(tab.path('poll.ndjson'), 'utf8') : '';
    await until('a value', saved);
    await tab.show('', { title: 'Second' });
    await until('more than a second of values', async () => (await saved()).split('"Second"').length > 25);
    run.child.kill('SIGINT');
    await run.done;
    expect(jsonLines(await saved())[0]).toEqual({ ok: true, result: 'Fixture', iteration: 1 });
  });

  test('over MCP, where nothing can press Ctrl-C, polling ends by itself', async () => {
    const mcp = await connectMcp(tab);
    onTestFinished(() => mcp.close());
    const { content } = await mcp.callTool({
      name: 'run',
      arguments: { command: 'eval document.title --interval 1h' },
    });
    expect(content[0].text).toContain('Fixture');
  });

  test('--rotate writes a file for each value', async () => {
    await tab.out('eval', COUNT, '--interval', 1, '--count', 2, '--out', 'v.json', '--rotate');
    const names = readdirSync(tab.path('.')).sort();
    expect(names).toEqual(['v.0001.json', 'v.0002.json']);
    expect(names.map((name) => JSON.parse(readFileSync(tab.path(name))).result)).toEqual([1, 2]);
  });

  test('--iframe-timeout limits the wait for the frame and for its answer', async () => {
    await tab.show(`<iframe id=game src="${rig.site.page('', { host: 'widget', title: 'Game' })}"></iframe>`);
    expect(await tab.out('eval', 'document.title', '--iframe', '#game', '--iframe-timeout', '20s')).toBe('Game');
    await fails(2, /waited 300ms/, 'eval', 'new Promise(() => {})', '--iframe', '#game', '--iframe-timeout', 300);
    await fails(2, /waited 300ms/, 'eval', '1', '--iframe', '#none', '--iframe-timeout', 300);
  });
});

describe('wait', () => {
  test('--count limits the tries, and --verbose shows them', async () => {
    await fails(
      1,
      /still gives false \(tried 3 times\)/,
      'eval-until',
      `(${COUNT}) > 4`,
      '--count',
      3,
      '--interval',
      1,
    );
    expect(await tab.page('n')).toBe(3);
    expect(await tab.out('wait', `(${COUNT}) > 4`, '--count', 3, '--verbose')).toBe(
      'try 1: the script still gives false\ntrue',
    );
  });

  test('--total-timeout is the whole wait, and --timeout then one run', async () => {
    await fails(2, /waited 300ms/, 'wait', 'false', '--total-timeout', 300, '--interval', '1m');
    await fails(2, /waited 300ms/, 'wait', 'new Promise(() => {})', '--total-timeout', 300);
    await fails(2, /waited 200ms/, 'wait', 'new Promise(() => {})', '--total-timeout', '1m', '--timeout', 200);
    expect(await tab.out('wait', `(${COUNT}) > 5`, '--interval', 200, '--timeout', '1s', '--total-timeout', '1m')).toBe(
      'true',
    );
  });
});
