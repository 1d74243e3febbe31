#!/usr/bin/env node
/** The `tabwire` program. It is built by itself, and loads the rest through V8's code cache. */

import { CodeCache } from './code-cache.ts';

const argv = process.argv.slice(2);
const cache = new CodeCache(argv[0]);
const { runCommandLine } = cache.require(`${__dirname}/cli.cjs`) as typeof import('./main.ts');

// Output is written synchronously, so exit waits for nothing.
void runCommandLine(argv).then((code) => {
  if (code === 0) cache.save();
  process.exit(code);
});
