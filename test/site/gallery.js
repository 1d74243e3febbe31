import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'vite';
import { ROOT } from '../support/cli.js';

const FOLDER = join(ROOT, 'test/site/gallery');
const CACHE = join(ROOT, 'node_modules/.cache/gallery');

export const LIBRARIES = readdirSync(FOLDER).map((file) => file.replace(/\.jsx?$/, ''));

/** Bundling the large libraries takes seconds each, so the result is kept until the page or a package changes. */
async function bundle(name, folder) {
  const entry = ['js', 'jsx'].map((ending) => join(folder, `${name}.${ending}`)).find(existsSync);
  const hash = createHash('sha1')
    .update(readFileSync(entry))
    .update(readFileSync(join(ROOT, 'package-lock.json')));
  const cached = join(CACHE, `${name}-${hash.digest('hex')}.json`);
  if (existsSync(cached)) return JSON.parse(readFileSync(cached, 'utf8'));
  const [{ output }] = await build({
    configFile: false,
    logLevel: 'error',
    define: { 'process.env.NODE_ENV': '"production"' },
    oxc: { jsx: { development: false } },
    build: { write: false, minify: false, lib: { entry, formats: ['iife'], name: 'gallery', cssFileName: 'style' } },
  });
  const files = { js: output[0].code, css: output.find(({ fileName }) => fileName.endsWith('.css'))?.source ?? '' };
  mkdirSync(CACHE, { recursive: true });
  writeFileSync(cached, JSON.stringify(files));
  return files;
}

/** Serves the page of a real library, and returns its URL. Each page keeps the library's own state in `window.app`. */
export async function galleryPage(site, name, folder = FOLDER) {
  const { js, css } = await bundle(name, folder);
  site.route(`/gallery/${name}.js`, { type: 'text/javascript; charset=utf-8', body: js });
  site.route(`/gallery/${name}.css`, { type: 'text/css', body: css });
  return site.route(
    `/gallery/${name}`,
    `<!doctype html><html lang=en><title>${name}</title><link rel=stylesheet href=/gallery/${name}.css>
    <div id=root></div><script src=/gallery/${name}.js></script>`,
  );
}
