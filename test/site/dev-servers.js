import { mkdirSync, readdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { scratch } from '../support/cli.js';

/** A build drops the blank line or adds lines of its own. */
const util = (version, linesAbove) => `${'// A remark.\n'.repeat(linesAbove)}import { rate } from './rate.js';

export function total(count) {
  const sum = count * rate;
  console.log('total ${version}', sum);
  return sum;
}
`;

function project(hot) {
  const root = realpathSync(scratch());
  mkdirSync(join(root, 'app'));
  const write = (path, text) => writeFileSync(join(root, path), text);
  write('app/rate.js', 'export const rate = Number(document.title.length);\n');
  // Used twice, because webpack's minifier leaves a function that it inlines out of the map.
  write(
    'app/main.js',
    `import { total } from './util.js';\nwindow.total = total;\nwindow.sum = total;\nwindow.loads = (window.loads ?? 0) + 1;\n${hot}?.accept();\n`,
  );
  write('app/util.js', util('first', 0));
  return { root, write, edit: (version, linesAbove) => write('app/util.js', util(version, linesAbove)) };
}

export async function viteDev() {
  const { createServer } = await import('vite');
  const { root, write, edit } = project('import.meta.hot');
  write('index.html', '<title>Shop</title><script type="module" src="/app/main.js"></script>');
  // The files are compiled as TypeScript, so that they have source maps.
  const server = await createServer({
    root,
    configFile: false,
    logLevel: 'error',
    oxc: { include: /app\/.*\.js$/, exclude: [], lang: 'ts' },
    server: { host: '127.0.0.1', port: 0 },
  });
  await server.listen();
  return { url: server.resolvedUrls.local[0], edit, close: () => server.close() };
}

const PAGE = '<title>Shop</title><script src="main.js"></script>';

/** With `eval-source-map` and a layer, modules are named as in Next.js: `webpack-internal:///(layer)/./app/util.js`. */
export async function webpackDev(devtool) {
  const [{ default: webpack }, { default: DevServer }] = await Promise.all([
    import('webpack'),
    import('webpack-dev-server'),
  ]);
  const { root, write, edit } = project('import.meta.webpackHot');
  write('index.html', PAGE);
  const compiler = webpack({
    mode: 'development',
    context: root,
    entry: { main: { import: './app/main.js', layer: 'app-pages-browser' } },
    output: { devtoolNamespace: '_N_E' },
    devtool,
    stats: 'none',
    infrastructureLogging: { level: 'none' },
  });
  const options = {
    host: '127.0.0.1',
    port: 0,
    static: { directory: root, watch: false },
    client: { logging: 'none' },
  };
  const server = new DevServer(options, compiler);
  await server.start();
  return { url: `http://127.0.0.1:${server.server.address().port}/`, edit, close: () => server.stop() };
}

export async function webpackBuild(site) {
  const { default: webpack } = await import('webpack');
  const { root } = project('import.meta.webpackHot');
  const path = join(root, 'dist');
  await promisify(webpack)({
    mode: 'production',
    context: root,
    entry: './app/main.js',
    devtool: 'source-map',
    output: { path },
  });
  for (const name of readdirSync(path))
    site.route(`/webpack/${name}`, { type: 'text/javascript', body: readFileSync(join(path, name)) });
  return { url: site.route('/webpack/', PAGE) };
}

export async function viteBuild(site) {
  const { build } = await import('vite');
  const { root, write } = project('import.meta.hot');
  write('index.html', '<title>Shop</title><script type="module" src="/app/main.js"></script>');
  const options = { write: false, sourcemap: true, modulePreload: false };
  const { output } = await build({ root, base: '/vite/', configFile: false, logLevel: 'error', build: options });
  for (const { fileName, code, source } of output)
    site.route(`/vite/${fileName}`, {
      type: fileName.endsWith('.html') ? 'text/html' : 'text/javascript',
      body: code ?? source,
    });
  return { url: site.url('/vite/index.html') };
}
