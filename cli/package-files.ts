import { basename, dirname, join } from 'node:path';

/** A path inside the built package. The bundler puts this code either beside the entry points or among the chunks. */
export function packageFile(...parts: string[]): string {
  return join(basename(__dirname) === 'chunks' ? dirname(__dirname) : __dirname, ...parts);
}
