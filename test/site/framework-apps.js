/** One small shop, written in each framework, and served by Vite with that framework's own plugin. */
import { mkdirSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { svelte } from '@sveltejs/vite-plugin-svelte';
import react from '@vitejs/plugin-react';
import vue from '@vitejs/plugin-vue';
import { build, createServer, preview } from 'vite';
import { scratch } from '../support/cli.js';

const page = (entry) =>
  `<!doctype html><title>Shop</title><div id="app"></div><script type="module" src="/src/${entry}"></script>`;

const REACT = {
  'index.html': page('main.jsx'),
  'node_modules/kit/package.json': '{"name":"kit","type":"module","main":"index.js"}',
  'node_modules/kit/index.js': `import { createElement } from 'react';
export function KitPanel({ children }) { return createElement(KitSurface, null, children); }
function KitSurface({ children }) { return createElement('section', null, children); }
export function KitButton({ onPress, children }) { return createElement('button', { onClick: () => onPress() }, children); }
`,
  'src/main.jsx': `import { createRoot } from 'react-dom/client';
import { App } from './App.jsx';
import './shop.css';

createRoot(document.querySelector('#app')).render(<App />);
`,
  'src/App.jsx': `import { KitButton, KitPanel } from 'kit';
import { Cart } from './Cart.jsx';

export function App() {
  const track = () => console.log('tracked');
  const help = () => console.log('helped');
  return (
    <main onClick={track}>
      <KitPanel>
        <Cart />
      </KitPanel>
      <KitButton onPress={help}>Help</KitButton>
    </main>
  );
}
`,
  'src/Cart.jsx': `import { memo } from 'react';
import styles from './cart.module.css';

export const Cart = memo(function Cart() {
  function buy() {
    console.log('bought');
  }
  return (
    <div>
      <button className={styles.buy} onClick={buy}>Buy</button>
    </div>
  );
});
`,
  'src/cart.module.css': `/* The cart. */

.buy {
  padding: 4px;
  color: tomato;
}
`,
};

const VUE = {
  'index.html': page('main.js'),
  'node_modules/kit/package.json': '{"name":"kit","type":"module","main":"index.js"}',
  'node_modules/kit/index.js': `import { h } from 'vue';
const KitSurface = { name: 'KitSurface', setup: (_, { slots }) => () => h('section', slots.default()) };
export const KitPanel = { name: 'KitPanel', setup: (_, { slots }) => () => h(KitSurface, slots.default) };
export const KitButton = { name: 'KitButton', emits: ['press'], setup: (_, { slots, emit }) => () => h('button', { onClick: () => emit('press') }, slots.default()) };
`,
  'src/main.js': `import { createApp } from 'vue';
import './shop.css';
import App from './App.vue';

createApp(App).mount('#app');
`,
  'src/App.vue': `<script setup>
import { KitButton, KitPanel } from 'kit';
import Cart from './Cart.vue';

const track = () => console.log('tracked');
const help = () => console.log('helped');
</script>

<template>
  <main @click.prevent="track">
    <KitPanel>
      <Cart />
    </KitPanel>
    <KitButton @press="help">Help</KitButton>
  </main>
</template>
`,
  'src/Cart.vue': `<script setup>
function buy() {
  console.log('bought');
}
</script>

<template>
  <div>
    <button class="buy" @click="buy">Buy</button>
  </div>
</template>

<style scoped>
.buy {
  padding: 4px;
  color: tomato;
}
</style>
`,
};

const SVELTE = {
  'index.html': page('main.js'),
  'node_modules/kit/package.json': '{"name":"kit","type":"module","exports":{"./*":{"svelte":"./*"}}}',
  'node_modules/kit/KitPanel.svelte': `<script>
  import KitSurface from './KitSurface.svelte';
  const { children } = $props();
</script>
<KitSurface>{@render children()}</KitSurface>`,
  'node_modules/kit/KitSurface.svelte':
    '<script>const { children } = $props();</script><section>{@render children()}</section>',
  'node_modules/kit/KitButton.svelte':
    '<script>const { children, onpress } = $props();</script><button onclick={onpress}>{@render children()}</button>',
  'src/main.js': `import { mount } from 'svelte';
import './shop.css';
import App from './App.svelte';

mount(App, { target: document.querySelector('#app') });
`,
  'src/App.svelte': `<script>
  import KitButton from 'kit/KitButton.svelte';
  import KitPanel from 'kit/KitPanel.svelte';
  import Cart from './Cart.svelte';

  const track = () => console.log('tracked');
  const help = () => console.log('helped');
</script>

<main onclick={track}>
  <KitPanel>
    <Cart />
  </KitPanel>
  <KitButton onpress={help}>Help</KitButton>
</main>
`,
  'src/Cart.svelte': `<script>
  function buy() {
    console.log('bought');
  }
  const peek = () => console.log('peeked');
</script>

<div>
  <button class="buy" onclick={buy} onmouseenter={peek}>Buy</button>
</div>

<style>
  .buy {
    padding: 4px;
    color: tomato;
  }
</style>
`,
};

const SHOP_CSS = `main {
  font-style: italic;
  letter-spacing: 1px;
}

button {
  color: navy;
  letter-spacing: inherit;
}
`;

/** `packages` gives the installed package that stands behind each name that the app imports. */
const FRAMEWORKS = {
  'React 18': { files: REACT, plugin: react, packages: { react: 'react', 'react-dom': 'react-dom' } },
  'React 19': { files: REACT, plugin: react, packages: { react: 'react19', 'react-dom': 'react-dom19' } },
  'Vue 3': { files: VUE, plugin: vue, packages: { vue: 'vue' } },
  'Svelte 5': {
    files: SVELTE,
    plugin: () => svelte({ configFile: false, onwarn: () => undefined }),
    packages: { svelte: 'svelte' },
  },
};

function project(framework, more) {
  const { files, plugin, packages } = FRAMEWORKS[framework];
  const root = realpathSync(scratch());
  const all = { 'package.json': '{"type":"module"}', 'src/shop.css': SHOP_CSS, ...files, ...more };
  for (const [path, content] of Object.entries(all)) {
    mkdirSync(join(root, path, '..'), { recursive: true });
    writeFileSync(join(root, path), content);
  }
  for (const [name, installed] of Object.entries(packages))
    symlinkSync(resolve('node_modules', installed), join(root, 'node_modules', name));
  const config = {
    root,
    configFile: false,
    logLevel: 'error',
    plugins: [plugin()],
    resolve: { dedupe: Object.keys(packages) },
  };
  /** The line of a file that has this text, counted from 1. */
  const lineOf = (path, text) => all[path].split('\n').findIndex((line) => line.includes(text)) + 1;
  return {
    config,
    lineOf,
    edit(path, change) {
      all[path] = change(all[path]);
      writeFileSync(join(root, path), all[path]);
    },
  };
}

/** Vite and its plugins go by NODE_ENV, which the test runner has set to `test`. */
async function inMode(mode, work) {
  const before = process.env.NODE_ENV;
  process.env.NODE_ENV = mode;
  try {
    return await work();
  } finally {
    if (before === undefined) delete process.env.NODE_ENV;
    else process.env.NODE_ENV = before;
  }
}

const LOOPBACK = { host: '127.0.0.1', port: 0 };

export function devApp(framework, { cssMaps = false, files } = {}) {
  return inMode('development', async () => {
    const { config, ...app } = project(framework, files);
    const server = await createServer({ ...config, css: { devSourcemap: cssMaps }, server: LOOPBACK });
    await server.listen();
    return { ...app, url: server.resolvedUrls.local[0], close: () => server.close() };
  });
}

export function builtApp(framework, { sourcemap = false } = {}) {
  return inMode('production', async () => {
    const { config, ...app } = project(framework);
    await build({ ...config, build: { sourcemap } });
    const server = await preview({ ...config, preview: LOOPBACK });
    return { ...app, url: server.resolvedUrls.local[0], close: () => server.close() };
  });
}
