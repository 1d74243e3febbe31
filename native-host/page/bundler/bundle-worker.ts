/** Runs esbuild in a thread, so that it stalls no tab and its memory goes when it is done. It touches no user's file. */

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parentPort, workerData } from 'node:worker_threads';
import { gunzipSync } from 'node:zlib';
import { type BuildFailure, build, initialize, type Loader, type Plugin, version } from 'esbuild-wasm/esm/browser.js';
import { type ReadFile, Resolver } from './resolver.ts';

export interface BundleTask {
  entry: string;
  source: string;
}
export type WorkerMessage = { read: string } | { code: string } | { problems: string[] };

const LOADERS: Record<string, Loader> = { ts: 'ts', mts: 'ts', cts: 'ts', tsx: 'tsx', jsx: 'jsx', json: 'json' };

const { entry, source }: BundleTask = workerData;
const tell = (message: WorkerMessage): void => parentPort?.postMessage(message);
const files = new Map<string, Promise<string | undefined>>([[entry, Promise.resolve(source)]]);
const asked = new Map<string, (text?: string) => void>();
parentPort?.on('message', ({ path, text }: { path: string; text?: string }) => asked.get(path)?.(text));

const read: ReadFile = (path) => {
  if (!files.has(path)) {
    files.set(path, new Promise((resolve) => asked.set(path, resolve)));
    tell({ read: path });
  }
  return files.get(path) as Promise<string | undefined>;
};

const callersFiles: Plugin = {
  name: 'tabwire',
  setup({ onResolve, onLoad }) {
    const resolver = new Resolver(read);
    onResolve({ filter: /^/ }, async ({ path, importer, kind }) => {
      if (kind === 'entry-point') return { path: entry, namespace: 'script' };
      // An address is for the page to load.
      if (kind === 'dynamic-import' && /^(\/|https?:|data:|blob:)/.test(path)) return { path, external: true };
      const found = await resolver.resolve(path, importer, kind === 'require-call');
      return found ? { path: found, namespace: 'script' } : { errors: [{ text: resolver.whyNot(path) }] };
    });
    onLoad({ filter: /^/ }, async ({ path }) => ({
      contents: await read(path),
      loader: LOADERS[path.split('.').at(-1) ?? ''] ?? 'js',
    }));
  },
};

async function bundle(): Promise<WorkerMessage> {
  // The build for browsers is the one that has no file system. It looks for the global object under this name.
  Object.assign(globalThis, { self: globalThis });
  const wasm = gunzipSync(readFileSync(join(__dirname, `esbuild-${version}.wasm.gz`)));
  const { WebAssembly } = globalThis as unknown as { WebAssembly: { compile(bytes: Buffer): Promise<never> } };
  await initialize({ wasmModule: await WebAssembly.compile(wasm), worker: false });
  try {
    const { outputFiles } = await build({
      entryPoints: ['entry'],
      bundle: true,
      write: false,
      format: 'esm',
      target: 'chrome125',
      // The last expression is the result, though nothing uses it.
      treeShaking: false,
      legalComments: 'none',
      logLevel: 'silent',
      plugins: [callersFiles],
    });
    return { code: outputFiles[0]?.text ?? '' };
  } catch (error) {
    const { errors } = error as Partial<BuildFailure>;
    if (!errors) throw error;
    return {
      problems: errors.map(({ text, location }) =>
        location ? `${location.file.replace(/^script:/, '')}:${location.line}: ${text}` : text,
      ),
    };
  }
}

void bundle().then(tell);
