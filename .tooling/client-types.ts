/** Makes the package's type declarations: inputs from the catalogue, and results as the compiler infers them. */

import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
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

function inferredTypes(declared: Declared[]): string {
  const members = (list: Declared[], which: string): string =>
    list.map((it) => `${camelCase(it.spec.name)}: ${which}(c${declared.indexOf(it)}),`).join('\n');
  const source = `${declared.map(({ path, exportName }, at) => `import { ${exportName} as c${at} } from '../../${path}';`).join('\n')}
import type { Command } from '../../native-host/shared/command/command.ts';
// Spells every type out, so that the declarations name nothing of the source.
type Plain<T> = T extends readonly (infer Item)[] ? Plain<Item>[] : T extends object ? { [Key in keyof T]: Plain<T[Key]> } & {} : T;
declare function result<R extends object, I extends object, C>(command: Command<C, R, I>): Plain<R>;
declare function item<R extends object, I extends object, C>(command: Command<C, R, I>): Plain<I>;
export const results = {${members(declared, 'result')}};
export const items = {${members(
    declared.filter(({ spec }) => spec.endless),
    'item',
  )}};`;
  mkdirSync(WORK, { recursive: true });
  writeFileSync(`${WORK}/inferred.ts`, source);
  const compilerOptions = {
    noEmit: false,
    noCheck: true,
    declaration: true,
    emitDeclarationOnly: true,
    rootDir: '../..',
    outDir: 'out',
  };
  writeFileSync(
    `${WORK}/tsconfig.json`,
    JSON.stringify({
      extends: '../../tsconfig.json',
      compilerOptions,
      include: ['inferred.ts', '../../native-host/modules.d.ts'],
    }),
  );
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', WORK], { stdio: ['ignore', 2, 2] });
  const declarationsOf = (path: string): string =>
    readFileSync(resolve(WORK, 'out', WORK, path).replace(/\.ts$/, '.d.ts'), 'utf8');
  // The compiler keeps the names of unions of words.
  const emitted = declarationsOf('inferred.ts').replace(/import\("(.+?)"\)\.(\w+)/g, (reference, path, name) => {
    const source = declarationsOf(path);
    const alias = new RegExp(`type ${name} = (.+);`).exec(source)?.[1] ?? reference;
    return alias.replace(
      /\(typeof (\w+)\)\[number\]/,
      (_, list) =>
        new RegExp(`const ${list}: readonly \\[(.+)\\]`).exec(source)?.[1]?.replaceAll(',', ' |') ?? reference,
    );
  });
  rmSync(WORK, { recursive: true });
  if (/\bimport\b/.test(emitted))
    throw new Error(`a result type refers to the source: ${/.*\bimport\b.*/.exec(emitted)}`);
  return emitted
    .replace('export declare const results:', 'export type Results =')
    .replace('export declare const items:', 'export type Items =');
}

export function writeClientTypes(declared: Declared[]): void {
  const generated = `export interface Inputs {\n${declared.map(({ spec }) => inputType(spec)).join('\n')}\n}\n${inferredTypes(declared)}`;
  writeFileSync(
    'dist/client.d.cts',
    readFileSync('cli/node-api/api.d.ts', 'utf8').replace(/^[\s\S]*?commands\.d\.ts';\n/, '') + generated,
  );
  writeFileSync('dist/plugin.d.cts', "export type { Client, Plugin, PluginContext, Program } from './client.cjs';\n");
  writeFileSync('dist/plugin.cjs', '// Types only.\n');
}
