/** Loads every command declaration. Only the build does this; at run time each is loaded when it is first used. */
import { commandsIn } from '../native-host/declare/command.ts';
import { describe } from '../native-host/declare/describe.ts';
import type { CommandSpec } from '../native-host/wire/catalogue.ts';

export interface Declared {
  spec: CommandSpec;
  /** The declaring module, from the root of the checkout. */
  path: string;
  exportName: string;
}

const modules = import.meta.glob<object>(['../native-host/commands/*/*.ts', '../cli/commands/*/*.ts'], { eager: true });

export const declared: Declared[] = Object.entries(modules).flatMap(([path, module]) =>
  commandsIn<never>(module).map((command) => ({
    spec: describe(command, path.split('/').at(-2) as string),
    path: path.slice('../'.length),
    exportName: Object.entries(module).find(([, value]) => value === command)?.[0] as string,
  })),
);
