import { chmodSync, copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { crx } from '@crxjs/vite-plugin';
import { build, runnerImport } from 'vite';
import { configJsonSchema } from '../cli/config/schema.ts';
import { flowJsonSchema } from '../cli/flows/schema.ts';
import { type CatalogueOffsets, type CommandSpec, namesOf } from '../native-host/shared/command/catalogue.ts';
import { VERSION } from '../native-host/shared/protocol/identity.ts';
import { writeClientTypes } from './client-types.ts';
import type { Declared } from './declarations.ts';
import { commandLoaders, injectedScripts, lazyChildProcess } from './plugins.ts';
import { errorsPage, referencePage } from './reference.ts';
import { sourceDate } from './source-date.ts';

const NOTICES = 'third-party-licenses.md';

async function buildExtension(): Promise<void> {
  const manifest = { ...JSON.parse(readFileSync('manifest.json', 'utf8')), version: VERSION };
  await build({
    configFile: false,
    logLevel: 'warn',
    plugins: [crx({ manifest })],
    // Not minified: people should be able to read what runs in their browser.
    build: {
      outDir: 'dist/extension',
      target: 'chrome125',
      minify: false,
      sourcemap: true,
      modulePreload: false,
      license: { fileName: NOTICES },
      rolldownOptions: { input: { offscreen: 'extension/offscreen/index.html' } },
    },
  });
  copyFileSync('LICENSE', 'dist/extension/LICENSE');
}

/** CommonJS, because Node starts it faster than ES modules. */
async function buildNodePrograms(declared: Declared[]): Promise<void> {
  await build({
    configFile: false,
    logLevel: 'warn',
    plugins: [injectedScripts(true), commandLoaders(declared), lazyChildProcess()],
    define: { TABWIRE_SOURCE_DATE: JSON.stringify(sourceDate()) },
    ssr: { noExternal: true },
    build: {
      ssr: true,
      outDir: 'dist',
      emptyOutDir: false,
      target: 'node20',
      minify: true,
      sourcemap: true,
      license: { fileName: NOTICES },
      rolldownOptions: {
        preserveEntrySignatures: 'allow-extension',
        // Optional speed-ups of ws, which it does without.
        external: ['bufferutil', 'utf-8-validate'],
        input: {
          cli: 'cli/main.ts',
          daemon: 'cli/daemon.ts',
          client: 'cli/node-api/index.ts',
          host: 'native-host/main.ts',
          'chunks/analysis-worker': 'native-host/debugger/analysis-worker.ts',
          'chunks/bundle-worker': 'native-host/page/bundler/bundle-worker.ts',
        },
        output: {
          format: 'cjs',
          entryFileNames: '[name].cjs',
          chunkFileNames: 'chunks/[name]-[hash].cjs',
          dynamicImportInCjs: false,
          // Node takes about a millisecond over each file, so all that every command needs goes into the program's own.
          codeSplitting: { groups: [{ name: 'cli', test: /cli.main\.ts$/ }] },
        },
      },
    },
  });
}

/** By itself, so that it shares no file with what it loads. */
async function buildBin(): Promise<void> {
  await build({
    configFile: false,
    logLevel: 'warn',
    build: {
      ssr: true,
      outDir: 'dist',
      emptyOutDir: false,
      target: 'node20',
      minify: true,
      sourcemap: true,
      rolldownOptions: { input: 'cli/bin.ts', output: { format: 'cjs', entryFileNames: 'tabwire.cjs' } },
    },
  });
  chmodSync('dist/tabwire.cjs', 0o755);
}

/** Among the chunks, which set-up copies for the host. Packed, it has a quarter of its size. */
function writeBundler(): void {
  const { version } = JSON.parse(readFileSync('node_modules/esbuild-wasm/package.json', 'utf8'));
  const wasm = readFileSync('node_modules/esbuild-wasm/esbuild.wasm');
  writeFileSync(`dist/chunks/esbuild-${version}.wasm.gz`, gzipSync(wasm, { level: 3 }));
}

/** With the offsets, a command reads only its own part of the catalogue. */
function writeCatalogue(specs: CommandSpec[]): void {
  const offsets: CatalogueOffsets = {};
  let start = '['.length;
  for (const spec of specs) {
    const length = Buffer.byteLength(JSON.stringify(spec));
    for (const word of new Set(namesOf(spec).map((name) => name.split(' ')[0] as string)))
      offsets[word] = [...(offsets[word] ?? []), [start, length]];
    start += length + ','.length;
  }
  mkdirSync('dist/catalogue');
  writeFileSync('dist/catalogue/offsets.json', JSON.stringify(offsets));
  writeFileSync('dist/catalogue/index.json', JSON.stringify(specs));
}

function writeSchemas(specs: CommandSpec[]): void {
  mkdirSync('dist/schemas');
  writeFileSync('dist/schemas/flow.json', JSON.stringify(flowJsonSchema(specs)));
  writeFileSync('dist/schemas/config.json', JSON.stringify(configJsonSchema(), null, 2));
}

export async function main(args: string[]): Promise<void> {
  rmSync('dist', { recursive: true, force: true });
  const { module } = await runnerImport<{ declared: Declared[] }>('./.tooling/declarations.ts', {
    plugins: [injectedScripts(false), commandLoaders([])],
  });
  const specs = module.declared.filter(({ isPublic }) => isPublic).map(({ spec }) => spec);
  await buildExtension();
  await buildNodePrograms(module.declared);
  await buildBin();
  writeBundler();
  writeSchemas(specs);
  await writeClientTypes(module.declared.filter(({ spec }) => specs.includes(spec) && !spec.terminalOnly));
  if (args.includes('--docs')) {
    writeFileSync('docs/commands.md', referencePage(specs));
    writeFileSync('docs/errors.md', errorsPage());
  }
  // Last, because its index is the mark of a finished build.
  writeCatalogue(specs);
}
