import { existsSync, mkdirSync } from 'node:fs';
import { dirname, isAbsolute, relative, resolve } from 'node:path';
import { flag, text } from '../../../native-host/shared/command/fields.ts';
import { debugError } from '../../../native-host/shared/protocol/debug-log.ts';
import { badInput, TabwireError } from '../../../native-host/shared/protocol/errors.ts';
import { columns } from '../../../native-host/shared/text/layout.ts';
import { loadConfig } from '../../config/load.ts';
import { CONFIG_PLACES, userConfigPath } from '../../config/places.ts';
import { isPath, moduleOf, pathOf } from '../../config/plugins.ts';
import { CONFIG_VERSION, type Config } from '../../config/schema.ts';
import { fileError, readTextFile, writeAtomically } from '../../host-client/files.ts';
import { loadPlugins } from '../../terminal/plugins.ts';
import { defineLocal } from '../define.ts';

/** A plugin runs with all the user's rights, so no agent or other program may add or load one. */
const forPeople = { changesPage: false, terminalOnly: true } as const;

const whichFile = {
  global: flag('Change your own config file, which holds in every folder'),
  path: text('file', "Change this config file, in place of the project's").optional(),
};

/** The file as it is written: `loadConfig` would make its paths absolute. */
function openConfig({ global, path: named }: { global?: boolean; path?: string }) {
  if (global && named !== undefined) throw badInput('--global and --path name two files', 'give one of them');
  const path = resolve(global ? userConfigPath() : (named ?? CONFIG_PLACES.find(existsSync) ?? CONFIG_PLACES[0]));
  const source = existsSync(path) && loadConfig(path) ? readTextFile(path) : `{"version":${CONFIG_VERSION}}`;
  const config: Config = JSON.parse(source);
  const save = (): string => {
    try {
      mkdirSync(dirname(path), { recursive: true, mode: global ? 0o700 : undefined });
    } catch (error) {
      throw fileError('write', path, error);
    }
    return writeAtomically(path, `${JSON.stringify(config, null, /^[ \t]+/m.exec(source)?.[0] ?? 2)}\n`);
  };
  return { path, config, save };
}

const typedPath = (spec: string): string => pathOf(spec, resolve('index.js'));

function isInstalled(name: string, from: string): boolean {
  try {
    return Boolean(moduleOf(name, from));
  } catch (error) {
    debugError(error);
    return false;
  }
}

/** A typed path starts from the current folder, and a stored one from the config file. */
function storedPath(spec: string, configPath: string, isGlobal?: boolean): string {
  const file = [typedPath(spec), pathOf(spec, configPath)].find(existsSync);
  if (!file) throw new TabwireError('file_error', `there is no file ${spec}`, 'check the path');
  const near = relative(dirname(configPath), file).replaceAll('\\', '/');
  return isGlobal || isAbsolute(near) ? file : near.replace(/^(?!\.\.\/)/, './');
}

export const add = defineLocal({
  ...forPeople,
  name: 'plugin add',
  summary: 'Add a plugin to the config file',
  details: 'Makes the file if there is none. It installs nothing, and does not run the plugin.',
  examples: ['plugin add ./shout.mjs', 'plugin add --global shout=./shout.mjs'],
  args: ['plugin'],
  input: { plugin: text('module', 'A file or a package; `name=module` also gives it a short name'), ...whichFile },
  run({ plugin: given, ...which }, call) {
    const { path, config, save } = openConfig(which);
    const [, alias, typed = ''] = /^(?:([\w-]+)=)?(.*)$/s.exec(given.trim()) ?? [];
    if (!typed) throw badInput('plugin add needs a module', 'for example: tabwire plugin add ./shout.mjs');
    const module = isPath(typed) ? storedPath(typed, path, which.global) : typed;
    if (!isPath(module) && !config.pluginAliases?.[module] && !isInstalled(module, path))
      call.warn(`the package ${module} is not installed yet`);
    const plugin = alias ?? module;
    const { plugins = [], pluginAliases } = config;
    const added = !plugins.includes(plugin) || (alias !== undefined && pluginAliases?.[alias] !== module);
    config.plugins = [...new Set([...plugins, plugin])];
    if (alias) config.pluginAliases = { ...pluginAliases, [alias]: module };
    return { plugin, added, path: added ? save() : path };
  },
  text: ({ plugin, added, path }) => (added ? `added ${plugin} to ${path}` : `${path} has ${plugin} already`),
});

const shortName = (module: string): string => module.replace(/^.*[/\\]|\.[cm]?js$/g, '').replace(/^.*plugin-/, '');

export const remove = defineLocal({
  ...forPeople,
  name: 'plugin remove',
  aliases: ['plugin rm'],
  summary: 'Take a plugin out of the config file',
  examples: ['plugin remove ./shout.mjs', 'plugin remove --global shout'],
  args: ['plugin'],
  input: { plugin: text('module', 'The file, the package or the short name'), ...whichFile },
  run({ plugin: given, ...which }) {
    const { path, config, save } = openConfig(which);
    const { plugins = [], pluginAliases = {} } = config;
    const aliases = new Map(Object.entries(pluginAliases));
    const ways = [
      (spec: string, module: string) =>
        spec === given ||
        module === given ||
        (isPath(module) && isPath(given) && pathOf(module, path) === typedPath(given)),
      (_: string, module: string) => shortName(module) === given,
    ];
    const found = ways.map((way) => plugins.filter((spec) => way(spec, aliases.get(spec) ?? spec)));
    const [plugin, ...others] = new Set(found.find((list) => list.length > 0));
    if (plugin === undefined)
      throw badInput(
        `${path} has no plugin ${JSON.stringify(given)}`,
        '`tabwire plugin list` shows where each is named; --global changes your own config file',
      );
    if (others.length > 0)
      throw new TabwireError(
        'ambiguous',
        `several plugins match: ${[plugin, ...others].join(', ')}`,
        'name one of them',
      );
    config.plugins = plugins.filter((spec) => spec !== plugin);
    delete pluginAliases[plugin];
    if (Object.keys(pluginAliases).length === 0) config.pluginAliases = undefined;
    return { plugin, path: save() };
  },
  text: ({ plugin, path }) => `removed ${plugin} from ${path}`,
});

export const list = defineLocal({
  ...forPeople,
  name: 'plugin list',
  aliases: ['plugin ls'],
  summary: 'Load the plugins, and list each with its commands or its fault',
  examples: ['plugin list'],
  async run(_, call) {
    const { entries } = await call.untimed(loadPlugins(call.dispatcher, undefined, (problem) => call.warn(problem)));
    return { entries };
  },
  text: ({ entries }) =>
    columns(
      entries.map(({ spec, source, status, commands, error }) => [spec, source, status, error ?? commands.join(', ')]),
    ) || 'no plugins; add one with `tabwire plugin add`',
});
