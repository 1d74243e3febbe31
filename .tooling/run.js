// Runs a module that imports TypeScript, which Node 20 cannot do by itself.
import { resolve } from 'node:path';
import { runnerImport } from 'vite';

const [path = '', ...args] = process.argv.slice(2);
const { module } = await runnerImport(resolve(path));
await /** @type {{ main(args: string[]): Promise<void> }} */ (module).main(args);
