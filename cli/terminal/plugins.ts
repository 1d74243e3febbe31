/** Commands from plugins. This module is loaded only for `plugin`, and for a word that a plugin may have. */
import { pathToFileURL } from 'node:url';
import { Command, CommanderError } from 'commander';
import { messageOf, TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { moduleOf, type NamedPlugin, namedPlugins } from '../config/plugins.ts';
import { commandsUnder, NEWER_WORDS } from '../host-client/catalogue.ts';
import type { Dispatcher } from '../host-client/dispatcher.ts';
import type { Plugin } from '../node-api/api.d.ts';
import { clientOf } from '../node-api/client.ts';
import type { RunContext } from './run-context.ts';
import { EXIT } from './terminal.ts';

const LOAD_MS = 10_000;
/** Hidden from the bundler, which would turn it into `require`. */
const importModule = new Function('url', 'return import(url)') as (url: string) => Promise<{ default?: Plugin }>;

async function load(path: string): Promise<Plugin> {
  const plugin = (await importModule(pathToFileURL(path).href)).default;
  if (typeof plugin?.register !== 'function' || typeof plugin.name !== 'string')
    throw new Error('it does not default-export { apiVersion, name, register }');
  if (plugin.apiVersion !== 1) throw new Error(`it needs apiVersion ${plugin.apiVersion}, and this Tabwire has 1`);
  return plugin;
}

export interface PluginEntry extends Omit<NamedPlugin, 'from'> {
  status: 'loaded' | 'failed';
  name?: string;
  url?: string;
  commands: string[];
  error?: string;
}

/** A module that is named twice is loaded once. One that fails does not stop the others. */
export async function loadPlugins(
  dispatcher: Dispatcher,
  defaultId: string | undefined,
  warn: (text: string) => void,
): Promise<{ program: Command; entries: PluginEntry[] }> {
  const program = new Command('tabwire').exitOverride();
  const entries: PluginEntry[] = [];
  for (const { from, ...named } of namedPlugins(warn)) {
    const entry: PluginEntry = { ...named, status: 'loaded', commands: [] };
    const known = program.commands.length;
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>(
      (_, reject) => (timer = setTimeout(reject, LOAD_MS, new Error('it does not finish loading'))),
    );
    try {
      const path = moduleOf(named.resolvedSpec, from);
      entry.url = pathToFileURL(path).href;
      if (entries.some(({ url }) => url === entry.url)) continue;
      const plugin = await Promise.race([load(path), late]);
      entry.name = plugin.name;
      await Promise.race([plugin.register({ apiVersion: 1, program, client: clientOf(dispatcher, defaultId) }), late]);
      entry.commands = program.commands.slice(known).map((command) => command.name());
    } catch (error) {
      entry.status = 'failed';
      entry.error = messageOf(error).split('\n')[0];
    } finally {
      clearTimeout(timer);
    }
    entries.push(entry);
  }
  return { program, entries };
}

/** Returns the exit code, or with undefined if no plugin has the command. */
export async function runPluginCommand(
  words: string[],
  { dispatcher, terminal, defaultId }: RunContext,
): Promise<number | undefined> {
  const warn = (text: string): void => terminal.notice({ level: 'warning', text });
  const { program, entries } = await loadPlugins(dispatcher, defaultId, warn);
  for (const { spec, status, error } of entries)
    if (status === 'failed') warn(`the plugin ${spec} is left out: ${error}`);
  for (const command of program.commands)
    if (commandsUnder(command.name()).length > 0 && !NEWER_WORDS.test(command.name()))
      warn(`a plugin's command "${command.name()}" is built in, and stays so`);
  if (!program.commands.some((command) => [command.name(), ...command.aliases()].includes(words[0] as string)))
    return undefined;
  try {
    await program.parseAsync(words, { from: 'user' });
    return Number(process.exitCode ?? EXIT.done);
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.error;
    throw error instanceof TabwireError
      ? error
      : new TabwireError('plugin_error', messageOf(error), `the plugin command "${words[0]}" threw this`);
  } finally {
    await new Promise((flushed) => process.stdout.write('', flushed));
  }
}
