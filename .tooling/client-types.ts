/** Makes the package's type declarations: inputs from the catalogue, and results as the compiler infers them. */

import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'rolldown';
import { dts } from 'rolldown-plugin-dts';
import { camelCase } from '../cli/host-client/input-keys.ts';
import type { CommandSpec, FieldSpec } from '../native-host/shared/command/catalogue.ts';
import type { Declared } from './declarations.ts';

const WORK = 'dist/.types';

function fieldType({ type, choices, placeholder }: FieldSpec): string {
  if (choices) return choices.map((choice) => JSON.stringify(choice)).join(' | ');
  if (placeholder === 'duration') return 'string | number';
  if (placeholder === 'json') return 'string | object';
  return type === 'list' ? `string | string[]${placeholder === 'key=value' ? ' | Record<string, string>' : ''}` : type;
}

function inputType({ name, summary, fields, args }: CommandSpec): string {
  const comment = (text: string): string => `/** ${text.replaceAll('*/', '* /')} */`;
  const members = fields.map(
    (field) => `    ${comment(field.description)}\n    ${field.key}${field.required ? '' : '?'}: ${fieldType(field)};`,
  );
  return [
    `  ${comment(summary)}`,
    `  ${camelCase(name)}: {`,
    ...(args.includes('id') ? ['    id?: string;'] : []),
    ...members,
    '  };',
  ].join('\n');
}

/** A module whose declarations stand in for cli/node-api/commands.d.ts. */
function commandsModule(declared: Declared[]): string {
  const members = (list: Declared[], which: string): string =>
    list.map((it) => `${camelCase(it.spec.name)}: ${which}(c${declared.indexOf(it)}),`).join('\n');
  return `${declared.map(({ path, exportName }, at) => `import { ${exportName} as c${at} } from '../../${path}';`).join('\n')}
import type { Command } from '../../native-host/shared/command/command.ts';
// Spells every object out, so that the declarations take in no class or schema of the source.
type Plain<T> = T extends readonly (infer Item)[] ? Plain<Item>[] : T extends object ? { [Key in keyof T]: Plain<T[Key]> } & {} : T;
declare function result<R extends object, I extends object, C>(command: Command<C, R, I>): Plain<R>;
declare function item<R extends object, I extends object, C>(command: Command<C, R, I>): Plain<I>;
const results = {${members(declared, 'result')}};
const items = {${members(
    declared.filter(({ spec }) => spec.endless),
    'item',
  )}};
export type Results = typeof results;
export type Items = typeof items;
export interface Inputs {\n${declared.map(({ spec }) => inputType(spec)).join('\n')}\n}`;
}

function emitDeclarations(source: string): void {
  const compilerOptions = {
    lib: ['ES2023', 'DOM'],
    types: ['node'],
    noEmit: false,
    noCheck: true,
    declaration: true,
    emitDeclarationOnly: true,
    rootDir: '../..',
    outDir: 'out',
  };
  const include = ['commands.ts', '../../native-host/modules.d.ts'];
  mkdirSync(WORK, { recursive: true });
  writeFileSync(`${WORK}/commands.ts`, source);
  writeFileSync(
    `${WORK}/tsconfig.json`,
    JSON.stringify({ extends: '../../.tooling/tsconfig.base.json', compilerOptions, include }),
  );
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', WORK], { stdio: ['ignore', 2, 2] });
}

export async function writeClientTypes(declared: Declared[]): Promise<void> {
  emitDeclarations(commandsModule(declared));
  const folder = resolve(WORK, 'out/cli/node-api');
  mkdirSync(folder, { recursive: true });
  copyFileSync('cli/node-api/api.d.ts', `${folder}/api.d.ts`);
  writeFileSync(`${folder}/commands.d.ts`, `export * from '../../${WORK}/commands.ts';`);
  const { output } = await build({
    input: `${folder}/api.d.ts`,
    external: /^[^./\\](?!:[/\\])/,
    plugins: [dts({ dtsInput: true, tsconfig: false })],
    write: false,
  });
  rmSync(WORK, { recursive: true });
  const bundled = output[0].code.replace(/^\/\/#(end)?region.*\n/gm, '');
  // The package has no dependencies that could be imported.
  const [leak] = /^import .+ from .*/m.exec(bundled) ?? [];
  if (leak) throw new Error(`a public type refers to another package: ${leak}`);
  writeFileSync('dist/client.d.cts', bundled.replace(/^import ".*\n/gm, ''));
  writeFileSync('dist/plugin.d.cts', "export type { Client, Plugin, PluginContext, Program } from './client.cjs';\n");
  writeFileSync('dist/plugin.cjs', '// Types only.\n');
}
