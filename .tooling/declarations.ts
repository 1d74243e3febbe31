/** Loads every command declaration. Only the build does this; at run time each is loaded when it is first used. */

import type { CommandSpec } from '../native-host/shared/command/catalogue.ts';
import { commandsIn } from '../native-host/shared/command/command.ts';
import { describe } from '../native-host/shared/command/describe.ts';

export interface Declared {
  spec: CommandSpec;
  /** The declaring module, from the root of the checkout. */
  path: string;
  exportName: string;
  /** Whether users can run it by its name. */
  isPublic: boolean;
}

/** `GET /v1` gives each command one of five sections. Programs may match on them, so they do not follow the folders. */
const SECTIONS: [section: string, modules: RegExp][] = [
  ['core', /\/(logs\/|page\/(eval|navigate|screenshot)\.|watcher\/(cdp|watcher|list)\.|setup\/(?!config))/],
  ['auth', /commands\/(auth|browser|setup)\//],
  ['observe', /commands\/(network|debugger|tracing|report|page\/(emulation|record)|watcher\/watcher-config)/],
  ['programs', /cli\/commands\//],
];

const modules = import.meta.glob<object>(['../native-host/commands/*/*.ts', '../cli/commands/*/*.ts'], { eager: true });

export const declared: Declared[] = Object.entries(modules).flatMap(([path, module]) =>
  commandsIn<never>(module).map((command) => ({
    spec: describe(command, {
      feature: path.split('/').at(-2) as string,
      section: SECTIONS.find(([, pattern]) => pattern.test(path))?.[0] ?? 'page',
    }),
    isPublic: command.scope !== 'host' && !command.hidden,
    path: path.slice('../'.length),
    exportName: Object.entries(module).find(([, value]) => value === command)?.[0] as string,
  })),
);
