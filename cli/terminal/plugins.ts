/** Commands from plugins. This module is loaded only for a word that is no built-in command. */
import { createRequire } from 'node:module';
import { delimiter, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Command, CommanderError } from 'commander';
import { messageOf, TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { loadConfig } from '../config/load.ts';
import { commandsUnder, NEWER_WORDS } from '../host-client/catalogue.ts';
import type { Plugin } from '../node-api/api.d.ts';
import { clientOf } from '../node-api/client.ts';
import type { RunContext } from './run-context.ts';
import { EXIT } from './terminal.ts';

const LOAD_MS = 10_000;
/** Hidden from the bundler, which would turn it into `require`. */
const importModule = new Function('url', 'return import(url)') as (url: string) => Promise<{ default?: Plugin }>;

async function load(name: string, from: string): Promise<Plugin> {
  const path = /^[./\\]|^\w:|\.[cm]?js$/.test(name) ? resolve(from, '..', name) : createRequire(from).resolve(name);
  const plugin = (await importModule(pathToFileURL(path).href)).default;
  if (typeof plugin?.register !== 'function' || typeof plugin.name !== 'string')
    throw new Error('it does not default-export { apiVersion, name, register }');
  if (plugin.apiVersion !== 1) throw new Error(`it needs apiVersion ${plugin.apiVersion}, and this Tabwire has 1`);
  return plugin;
}

/** Returns the exit code, or with undefined if no plugin has the command. */
export async function runPluginCommand(
  words: string[],
  { dispatcher, terminal, defaultId }: RunContext,
): Promise<number | undefined> {
  const warn = (text: string): void => terminal.notice({ level: 'warning', text });
  const named = (process.env.TABWIRE_PLUGINS ?? '')
    .split(new RegExp(`[,${delimiter}]`))
    .filter(Boolean)
    .map((name) => [name.trim(), resolve('index.js')]);
  try {
    const { plugins = [], path = '' } = loadConfig();
    named.push(...plugins.map((name) => [name, path]));
  } catch (error) {
    warn(messageOf(error));
  }
  const program = new Command('tabwire').exitOverride();
  for (const [name = '', from = ''] of named) {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise(
      (_, reject) => (timer = setTimeout(reject, LOAD_MS, new Error('it does not finish loading'))),
    );
    const registered = load(name, from).then((plugin) =>
      plugin.register({ apiVersion: 1, program, client: clientOf(dispatcher, defaultId) }),
    );
    await Promise.race([registered, late]).catch((error) =>
      warn(`the plugin ${name} is left out: ${messageOf(error).split('\n')[0]}`),
    );
    clearTimeout(timer);
  }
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
