#!/usr/bin/env node
import { runCommandLine } from './terminal/run.ts';

// The built file also holds code that the other programs load. Output is written synchronously, so exit waits for nothing.
if (require.main === module) void runCommandLine(process.argv.slice(2)).then(process.exit);
