import { resolve } from 'node:path';
import type { Caller } from '../../native-host/wire/door.ts';
import { badInput } from '../../native-host/wire/errors.ts';
import { FileWriter, readInputFile } from './files.ts';

/** A caller that has files, but no terminal and no person. */
export function quietCaller(overrides: Partial<Caller> = {}): Caller {
  const files = new FileWriter();
  const file = (path: string): string => {
    if (path === '-') throw badInput('there is no stdin or stdout here', 'name a file');
    return path;
  };
  return {
    readFile: async (path) => readInputFile(file(path)),
    writeFile: async (path, data, options) => files.write(file(path), data, options),
    locate: async (path) => resolve(path),
    confirm: async () => false,
    notice() {},
    item() {},
    ...overrides,
  };
}
