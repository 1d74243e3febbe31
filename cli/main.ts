#!/usr/bin/env node
import { runCommandLine } from './terminal/run.ts';

// Output is written synchronously, so there is nothing to wait for.
void runCommandLine(process.argv.slice(2)).then(process.exit);
