import { resolve } from 'node:path';
import { badInput } from '../../native-host/shared/protocol/errors.ts';
import type { Caller } from '../../native-host/shared/protocol/socket.ts';
import { FileWriter, listFiles, readInputFile, readPart } from './files.ts';

/** A caller that has files, but no terminal and no person. */
export function quietCaller(overrides: Partial<Caller> = {}): Caller {
  const files = new FileWriter();
  const file = (path: string): string => {
    if (path === '-') throw badInput('there is no stdin or stdout here', 'name a file');
    return path;
  };
  return {
    readFile: async (path, part) => (part ? readPart(path, part) : readInputFile(file(path))),
    listFiles: async (path) => listFiles(path),
    writeFile: async (path, data, options) => files.write(file(path), data, options),
    discard: () => files.discard(),
    locate: async (path) => resolve(path),
    confirm: async () => false,
    notice() {},
    item() {},
    ...overrides,
  };
}

/** A caller that keeps what a command writes, in place of a file. */
export function collectingCaller(): { caller: Caller; written(): Buffer } {
  const parts: Buffer[] = [];
  const writeFile = async (path: string, data: Buffer | string): Promise<string> => {
    parts.push(Buffer.from(data));
    return path;
  };
  return { caller: quietCaller({ writeFile }), written: () => Buffer.concat(parts) };
}
