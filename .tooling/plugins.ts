import { resolve } from 'node:path';
import { build, type Plugin, type Rolldown } from 'vite';
import type { Declared } from './declarations.ts';
import { unclobber } from './unclobber.ts';

const INJECTED = '?injected';
/** These run in an isolated world, and read elements of every kind. */
const WALKS_THE_DOM = /\/(page-api|flow-recorder|password-history)\.ts/;

/** `import source from './x.ts?injected'` gives the text of an expression whose value is that module's exports. */
export function injectedScripts(bundle: boolean): Plugin {
  return {
    name: 'injected-scripts',
    enforce: 'pre',
    async load(id) {
      if (!id.endsWith(INJECTED)) return undefined;
      if (!bundle) return 'export default ""';
      const [result] = (await build({
        configFile: false,
        logLevel: 'warn',
        build: {
          write: false,
          target: 'chrome125',
          lib: { entry: id.slice(0, -INJECTED.length), formats: ['iife'], name: 'exported' },
          // Without the tag that marks a module, which would call built-ins that a page may have replaced.
          rolldownOptions: { output: { generatedCode: { symbols: false }, esModule: false } },
        },
      })) as Rolldown.RolldownOutput[];
      const code = result?.output[0].code ?? '';
      return `export default ${JSON.stringify(`(()=>{${WALKS_THE_DOM.test(id) ? unclobber(code) : code};return exported})()`)}`;
    },
  };
}

/** `virtual:host-commands` and `virtual:local-commands` map each command's name to a function that loads it. */
export function commandLoaders(declared: Declared[]): Plugin {
  return {
    name: 'command-loaders',
    resolveId: (id) => (/^virtual:(host|local)-commands$/.test(id) ? `\0${id}` : undefined),
    load(id) {
      if (!/^\0virtual:\w+-commands$/.test(id)) return undefined;
      const loaders = declared
        .filter(({ spec }) => (spec.scope === 'local') === id.includes('local'))
        .map(({ spec, path, exportName }) => {
          const load = `import(${JSON.stringify(resolve(path))}).then((module) => module.${exportName})`;
          return `[${JSON.stringify(spec.name)}, () => ${load}]`;
        });
      return `export default new Map([${loaders.join(',')}])`;
    },
  };
}

/** Commander loads child_process for a feature that the CLI does not use. That would slow every command's start. */
export function lazyChildProcess(): Plugin {
  return {
    name: 'lazy-child-process',
    enforce: 'pre',
    resolveId: (id, importer) =>
      id === 'node:child_process' && importer?.includes('/commander/')
        ? resolve('.tooling/lazy-child-process.cjs')
        : undefined,
  };
}
