import { expect, onTestFinished, test } from 'vitest';
import { builtApp, devApp } from '../../site/framework-apps.js';
import { sharedRig } from '../../support/shared-rig.js';

const rig = await sharedRig();
const tab = await rig.freshTab();

async function open(starting) {
  const app = await starting;
  onTestFinished(() => app.close());
  await tab.out('goto', app.url);
  await tab.out('wait', '--text', 'Buy');
  return { ...app, at: (file, text) => ({ file, line: app.lineOf(file, text) }) };
}

const own = (items) => items.filter(({ library }) => !library);

test.each([
  ['React 18', 'jsx', false],
  ['React 19', 'jsx', true],
  ['Vue 3', 'vue', true],
  ['Svelte 5', 'svelte', false],
])(
  'on the dev server of %s, each place is the line to edit, also after a hot update',
  async (framework, type, cssMaps) => {
    const { at, edit } = await open(devApp(framework, { cssMaps }));
    const [cart, app] = [`src/Cart.${type}`, `src/App.${type}`];
    const sheet = type === 'jsx' ? 'src/cart.module.css' : cart;
    const expectBuy = async () => {
      const found = await tab.json('inspect', 'Buy');
      expect(found.components).toEqual([
        { name: 'Cart', ...at(cart, '<button') },
        { name: 'App', ...at(app, '<Cart') },
      ]);
      expect(found.listeners).toEqual([
        { type: 'click', name: 'buy', ...at(cart, 'function buy') },
        ...(type === 'svelte' ? [{ type: 'mouseenter', name: 'peek', ...at(cart, 'const peek') }] : []),
        { type: 'click', name: 'track', on: 'main', ...at(app, 'const track') },
      ]);
      expect(found.styles).toMatchObject([
        { property: 'color', value: 'tomato', wins: true, ...at(sheet, 'tomato') },
        { property: 'padding', wins: true, ...at(sheet, 'padding') },
        { property: 'letter-spacing', value: 'inherit', wins: true, ...at('src/shop.css', 'inherit') },
        { property: 'font-style', value: 'normal', browser: true, wins: true, file: null },
        { property: 'letter-spacing', inheritedFrom: 'main', wins: true, ...at('src/shop.css', '1px') },
        { property: 'color', value: 'navy', selector: 'button', wins: false, ...at('src/shop.css', 'navy') },
      ]);
      expect(found.missing).toEqual([]);
    };
    await expectBuy();

    const help = await tab.json('inspect', 'Help');
    expect(help.components).toMatchObject([
      { name: 'App', ...at(app, '<KitButton') },
      { name: 'KitButton', library: true },
    ]);
    expect(own(help.listeners)).toMatchObject([{ name: 'help', ...at(app, 'const help') }, { name: 'track' }]);
    expect(await tab.out('inspect', 'Help')).toMatch(
      /components\n {2}App {2}src\/App\.\w+:\d+\n {2}\+ 1 from libraries: KitButton\n/,
    );

    edit(cart, (text) => text.replace(/ *function buy/, '// One.\n// Two.\n$&').replace('<div>', '<div title="new">'));
    await tab.out('wait', '--selector', '[title=new]');
    await expectBuy();
    const { components, missing } = await tab.json('inspect', '[title=new]');
    // React 19 keeps the stack of an element's first render, and the line in it is no more.
    if (framework === 'React 19')
      expect([components[0].line, missing]).toEqual([null, [expect.stringContaining('has changed')]]);
    else expect(components[0]).toMatchObject(at(cart, '<div'));
    if (framework !== 'React 19') return;
    await tab.out('reload');
    expect((await tab.json('inspect', '[title=new]')).components[0]).toEqual({ name: 'Cart', ...at(cart, '<div') });
  },
);

test('where Vue leaves several tags possible they are all named, and a rewritten sheet gets no line', async () => {
  const files = {
    'src/Cart.vue': `<template>
  <!-- <p>{{ 1 }}</p> -->
  <p>{{ 'Buy' }}</p>
  <p>{{ 'Sell' }}</p>
  <p class="last">{{ 'Keep' }}</p>
  <p>Fixed</p>
  <div v-html="'<b>Raw</b>'" />
</template>`,
    'src/shop.css': '@import "./base.css";\np { top: 0 }',
    'src/base.css': 'p { left: 0 }',
  };
  await open(devApp('Vue 3', { files }));
  const found = await tab.json('inspect', 'Sell');
  expect(found.components[0]).toEqual({ name: 'Cart', file: 'src/Cart.vue', line: null, candidates: [3, 4] });
  expect(found.styles[0]).toMatchObject({ property: 'top', file: 'src/shop.css', line: null });
  expect(found.missing).toEqual([expect.stringContaining('css.devSourcemap')]);
  expect(await tab.out('inspect', 'Raw')).toMatch(/Cart\.vue:7\n[\s\S]*the components are those of div around it/);
});

test('a production build with maps gives the definitions and the handlers', async () => {
  const { at } = await open(builtApp('React 19', { sourcemap: true }));
  const { components, listeners, missing } = await tab.json('inspect', 'Buy');
  expect(components).toMatchObject([
    { name: 'Cart', definition: true, ...at('src/Cart.jsx', 'function Cart') },
    { name: 'App', definition: true, ...at('src/App.jsx', 'function App') },
    { name: 'KitSurface', library: true },
    { name: 'KitPanel', library: true },
  ]);
  expect(own(listeners)).toMatchObject([
    { name: 'buy', ...at('src/Cart.jsx', 'function buy') },
    { name: 'track', ...at('src/App.jsx', 'const track') },
  ]);
  expect(missing).toContainEqual(expect.stringContaining('production build of React'));
});

test.each(['React 18', 'Vue 3', 'Svelte 5'])(
  'a production build of %s without maps gives places in what was served',
  async (framework) => {
    await open(builtApp(framework));
    const { components, listeners, styles, missing } = await tab.json('inspect', 'Buy');
    expect(components.filter(({ served }) => !served)).toEqual([]);
    const codeAt = async ({ file, line, column }) =>
      (await (await fetch(file)).text()).split('\n')[line - 1].slice(column - 1, column + 30);
    expect(await Promise.all(listeners.map(codeAt))).toEqual(
      ['bought', ...(framework === 'Svelte 5' ? ['peeked'] : []), 'tracked'].map((word) =>
        expect.stringContaining(word),
      ),
    );
    expect(await codeAt(styles.find(({ property }) => property === 'color'))).toMatch(/^color:tomato/);
    expect(missing).toEqual(
      expect.arrayContaining([expect.stringContaining('no source map'), expect.stringContaining('production build')]),
    );
  },
);
