import { writeFileSync } from 'node:fs';
import { beforeEach, expect, test } from 'vitest';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const { site } = rig;
let tab;
beforeEach(async () => {
  const file = (path, type, body) => site.route(path, { headers: { 'content-type': type }, body });
  const css = file('/argus/Look.css', 'text/css', '#a { order: 1 } #b { order: 1 } /* end */');
  const js = file('/argus/app.js', 'text/javascript', 'window.all=["/api/cart","addToCart","Cart is empty"]');
  tab = await rig.freshTab(
    site.page(
      `<link rel=stylesheet href="${css}"><style>#c { order: 5 }</style><script src="${js}"></script><p id=a><p id=b><p id=c>`,
    ),
  );
  await tab.out('wait', '--load');
});
const orders = () => tab.page('[a, b, c].map((p) => getComputedStyle(p).order).join()');
const edit = (...words) => tab.out('code', 'edit', 'Look.css', '--id', tab.id, ...words);

test('code edit replaces the first match or all, and each edit builds on the last', async () => {
  await edit('--search', 'order: 1', '--replace', 'order: 2');
  expect(await orders()).toBe('2,1,5');
  expect(await edit('--search', '/order: (\\d)/', '--replace', 'order: $1$1', '--all')).toMatch(/2 replacements/);
  expect(await orders()).toBe('22,11,5');
  await edit('--search', '/* end */', '--replace', '/* $& */');
  expect(await tab.out('code', 'read', 'Look.css')).toBe('#a { order: 22 } #b { order: 11 } /* $& */');
});

test('code edit takes a whole sheet from a file or stdin, for a <style> element too', async () => {
  writeFileSync(tab.path('new.css'), '#b { order: 7 }');
  await edit('--file', 'new.css');
  const { files } = await tab.json('code', 'list', '--pattern', 'inline');
  expect(files).toMatchObject([{ kind: 'stylesheet' }]);
  await tab.out('code', 'edit', files[0].url, { input: '#c { order: 8 }' });
  expect(await orders()).toBe('0,7,8');
  await tab.out('code', 'edit', files[0].url, '--search', '8', '--replace', '9');
  expect(await orders()).toBe('0,7,9');
});

test('code edit changes nothing when it cannot do what was asked', async () => {
  for (const [says, ...words] of [
    [/does not have "ORDER"/, 'Look.css', '--search', 'ORDER', '--replace', 'x'],
    [/go together/, 'Look.css', '--search', 'order'],
    [/new text on stdin/, 'Look.css', { input: '' }],
    [/no style sheet/, 'app.js', '--search', 'cart', '--replace', 'x'],
    [/no file like/, 'inline-css://', '--search', '5', '--replace', '6'],
  ])
    expect(await tab.run('code', 'edit', ...words)).toMatchObject({ code: 2, stderr: expect.stringMatching(says) });
  expect(await orders()).toBe('1,1,5');
});

test('code ls, strings, grep and deminify take their filters and --id', async () => {
  expect((await tab.json('code', 'ls', tab.id, '--pattern', 'look')).files).toMatchObject([
    { url: site.url('/argus/Look.css') },
  ]);
  const { strings } = await tab.json(
    'code',
    'strings',
    '--kind',
    'url,identifier',
    '--match',
    '/cart/i',
    '--url',
    'app.js',
  );
  expect(strings.map(({ value }) => value)).toEqual(['/api/cart', 'addToCart']);
  expect(await tab.out('code', 'grep', 'addToCart', '--id', tab.id, '--pretty', '--url', 'app.js')).toMatch(/all = \[/);
  expect(await tab.out('code', 'deminify', 'app.js', '--id', tab.id)).toMatch(/all = \[/);
  const { matches } = await tab.json('code', 'grep', 'order: 5', '--url', 'inline');
  expect(await tab.out('code', 'deminify', matches[0].url)).toMatch(/^#c \{\n {2}order: 5;\n\}/);
});
