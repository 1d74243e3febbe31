import { existsSync } from 'node:fs';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { VERSION } from '../../native-host/shared/protocol/identity.ts';
import { CONFIG_PLACES, userConfigPath } from '../config/places.ts';
import { commandsUnder, matchCommand, NEWER_WORDS, spelledOut } from '../host-client/catalogue.ts';
import { CommandDispatcher, isDebugging } from '../host-client/command-dispatcher.ts';
import { dueStep } from '../install/stamp.ts';
import { parseArguments, splitLeadingOptions } from './parse.ts';
import type { RunContext } from './run-context.ts';
import { isTerminal, STDOUT } from './streams.ts';
import { EXIT, Terminal } from './terminal.ts';

const mayHavePlugins = (): boolean =>
  Boolean(process.env.TABWIRE_PLUGINS) || [...CONFIG_PLACES, userConfigPath()].some(existsSync);

async function answerWithoutCommand(argv: string[], terminal: Terminal): Promise<number> {
  const { helpFor } = await import('./help.ts');
  const firstOption = argv.findIndex((word) => word.startsWith('-'));
  const words = firstOption === -1 ? argv : argv.slice(0, firstOption);
  terminal.print(helpFor(words, argv));
  return argv.length === 0 || argv.includes('--help') || argv.includes('-h') ? EXIT.done : EXIT.error;
}

/** Runs one command line, prints its outcome, and returns the exit code. */
export async function runWords(argv: string[], context: RunContext): Promise<number> {
  const { dispatcher, terminal, defaultId, signal } = context;
  let correct = async (error: unknown): Promise<unknown> => error;
  try {
    const { words, leading } = splitLeadingOptions(argv[0] === 'help' ? [...argv.slice(1), '--help'] : argv);
    if (['--version', '-V', '-v'].includes(words[0] ?? ''))
      return terminal.finish({ data: { version: VERSION }, text: VERSION });
    // Adding or removing a plugin must not run those that are there.
    const managesPlugins = /^plugins? (add|remove|rm|list|ls)$/.test(words.slice(0, 2).join(' '));
    if (NEWER_WORDS.test(words[0] ?? '') && !managesPlugins && mayHavePlugins()) {
      const code = await (await import('./plugins.ts')).runPluginCommand([...words, ...leading], context);
      if (code !== undefined) return code;
    }
    const match = matchCommand(words);
    if (!match) {
      const mayBePlugin = /^\w/.test(words[0] ?? '') && commandsUnder(spelledOut(words)[0] as string).length === 0;
      const code = mayBePlugin
        ? await (await import('./plugins.ts')).runPluginCommand([...words, ...leading], context)
        : undefined;
      return code ?? (await answerWithoutCommand(words, terminal));
    }
    const { spec, length } = match;
    correct = async (error) =>
      (await import('./corrections.ts')).withCorrection(error, spec, words.slice(0, length), words.slice(length));
    const isWatcher = (id: string): Promise<boolean> => dispatcher.hosts.knows(id);
    const request = await parseArguments(spec, [...leading, ...words.slice(length)], { defaultId, isWatcher });
    if (request.help) {
      terminal.print((await import('./help.ts')).commandHelp(spec));
      return EXIT.done;
    }
    const json = request.json || terminal.outputMode.json;
    terminal.outputMode = { json, verbatim: spec.verbatim, streams: spec.streams };
    // Flags that need checking go by way of the declaration.
    if (spec.name === 'batch' && Object.entries(request.input).every((flag) => String(flag) === 'keepGoing,true')) {
      const batch = { keepGoing: request.input.keepGoing === true, json, caller: terminal };
      const { runBatch } = await import('./batch.ts');
      return await runBatch(batch, (line, own) => runWords(line, { ...context, terminal: own, defaultId: request.id }));
    }
    return terminal.finish(await dispatcher.run(request, { caller: terminal, format: json ? 'json' : 'text', signal }));
  } catch (error) {
    if (isDebugging() && !(error instanceof TabwireError))
      (await import('../host-client/debug-output.ts')).printStack(error);
    return terminal.fail(await correct(error));
  }
}

/** These manage the set-up themselves, or run from a checkout beside the user's own install. */
const LEAVES_INSTALL_ALONE = /^(extension (setup|remove)|demo|chrome install)( |$)/;

export async function runCommandLine(argv: string[]): Promise<number> {
  const beforeDashes = argv.includes('--') ? argv.slice(0, argv.indexOf('--')) : argv;
  const terminal = new Terminal({ json: beforeDashes.includes('--json') });
  // A closed pipe is no error, and no reason to go on.
  terminal.onReaderGone = () => terminal.outputMode.streams && process.exit(EXIT.done);
  // Finding out how to print takes a millisecond, which is free while the host works.
  setImmediate(isTerminal, STDOUT);
  const dispatcher = new CommandDispatcher();
  const { hosts } = dispatcher;
  hosts.usesBarePipes = true;
  const words = beforeDashes.filter((word) => !word.startsWith('-')).join(' ');
  if (!hosts.remote && dueStep(hosts.home) && !LEAVES_INSTALL_ALONE.test(words))
    await (await import('../install/upgrade.ts')).upgrade(hosts, terminal);
  return runWords(argv, {
    dispatcher,
    terminal,
    defaultId: process.env.TABWIRE_ID || undefined,
  });
}
