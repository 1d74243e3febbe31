import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'vite';
import { scratch } from '../support/cli.js';

const FILES = {
  'index.html':
    '<title>Shop</title><button id="buy">Buy</button><button id="spin">Spin</button><script type="module" src="/src/main.ts"></script>',
  'node_modules/logger/index.js': 'export function say(text) {\n  console.info(text);\n}\n',
  'src/main.ts': `import { say } from 'logger';
import { checkout, crunchNumbers } from './cart.ts';
import './style.css';

say('shop is open');
document.querySelector('#buy')!.addEventListener('click', () => checkout(Number(document.title.length)));
document.querySelector('#spin')!.addEventListener('click', crunchNumbers);
// Keeps the minifier from inlining them.
Object.assign(window, { say, checkout });
`,
  'src/cart.ts': `export function checkout(count: number): void {
  const cart = { count, total: count * 25 };
  console.log('checking out', cart);
  fetch('/api/orders');
  throw new Error('the card was declined');
}

export function crunchNumbers(): void {
  let sum = 0;
  for (let at = 0; at < 2e8; at++) sum += at % 7;
  document.title = String(sum);
}
`,
  'src/style.css': '#buy { color: tomato }',
};

/** Builds a small TypeScript app with Vite, and serves it. Its source maps need the cookie that its page sets. */
export async function viteApp(site, name, sourcemap) {
  const root = scratch();
  for (const [path, content] of Object.entries(FILES)) {
    mkdirSync(join(root, path, '..'), { recursive: true });
    writeFileSync(join(root, path), content);
  }
  const { output } = await build({
    root,
    base: `/${name}/`,
    configFile: false,
    logLevel: 'error',
    build: { write: false, sourcemap, modulePreload: false },
  });
  for (const { fileName, code, source } of output) {
    const type = { js: 'text/javascript', css: 'text/css', html: 'text/html' }[fileName.split('.').at(-1)];
    const answer = {
      type,
      body: code ?? source,
      headers: { 'set-cookie': 'staff=1; HttpOnly; SameSite=Strict; Path=/' },
    };
    site.route(`/${name}/${fileName}`, ({ headers }) =>
      fileName.endsWith('.map') && !headers.cookie?.includes('staff=1') ? { status: 401 } : answer,
    );
  }
  return site.url(`/${name}/index.html`);
}
