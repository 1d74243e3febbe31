import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'vite';
import { ROOT, scratch } from '../support/cli.js';

/** Bundles `code`, which may import packages. */
export async function bundledCode(code) {
  const entry = join(scratch(), 'entry.js');
  writeFileSync(entry, code);
  const packages = {
    name: 'packages',
    resolveId(id, importer) {
      return importer === entry ? this.resolve(id, join(ROOT, 'index.js')) : null;
    },
  };
  const [{ output }] = await build({
    configFile: false,
    logLevel: 'error',
    plugins: [packages],
    define: { 'process.env.NODE_ENV': '"production"' },
    build: { write: false, minify: false, lib: { entry, formats: ['iife'], name: 'bundle' } },
  });
  return output[0].code;
}

let bundles = 0;

/** Returns a tag that loads the bundle from the site. */
export async function bundledScript(site, code) {
  const path = `/bundle/${++bundles}.js`;
  site.route(path, { type: 'text/javascript; charset=utf-8', body: await bundledCode(code) });
  return `<script src="${path}"></script>`;
}
