/** Where plugins are named, and how a name becomes a module. */
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { delimiter, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { codeOf, messageOf } from '../../native-host/shared/protocol/errors.ts';
import { loadConfig } from './load.ts';
import { userConfigPath } from './places.ts';

export interface NamedPlugin {
  source: 'env' | 'project' | 'global';
  /** As it is listed. */
  spec: string;
  /** The module that `spec` stands for, if it is an alias. */
  resolvedSpec: string;
  /** The file that a relative path starts from. */
  from: string;
}

export const isPath = (spec: string): boolean => /^[./\\~]|^(\w|file):|\.[cm]?js$/.test(spec);

export function pathOf(spec: string, from: string): string {
  return spec.startsWith('file:') ? fileURLToPath(spec) : resolve(from, '..', spec.replace(/^~(?=[/\\])/, homedir));
}

export function moduleOf(spec: string, from: string): string {
  if (isPath(spec)) return pathOf(spec, from);
  try {
    return createRequire(from).resolve(spec);
  } catch (error) {
    if (codeOf(error) !== 'MODULE_NOT_FOUND') throw error;
    // A package that was installed globally lies beside Tabwire.
    return createRequire(__filename).resolve(spec);
  }
}

/** In the order of loading. A config file that cannot be read is warned of, and left out. */
export function namedPlugins(warn: (text: string) => void): NamedPlugin[] {
  const read = (source: NamedPlugin['source'], path?: string) => {
    try {
      return [{ source, ...loadConfig(path) }];
    } catch (error) {
      warn(messageOf(error));
      return [];
    }
  };
  const configs = [...read('project'), ...(existsSync(userConfigPath()) ? read('global', userConfigPath()) : [])];
  const named = (source: NamedPlugin['source'], spec: string, from: string, within = configs): NamedPlugin => {
    const owner = within.find(({ pluginAliases = {} }) => Object.hasOwn(pluginAliases, spec));
    return { source, spec, resolvedSpec: owner?.pluginAliases?.[spec] ?? spec, from: owner?.path ?? from };
  };
  return [
    ...(process.env.TABWIRE_PLUGINS ?? '')
      .split(new RegExp(`[,${delimiter}]`))
      .filter(Boolean)
      .map((spec) => named('env', spec.trim(), resolve('index.js'))),
    // A project cannot give the user's own plugins another meaning.
    ...configs.flatMap(({ source, plugins = [], path = '' }, at) =>
      plugins.map((spec) => named(source, spec, path, configs.slice(at))),
    ),
  ];
}
