export { runCommandLine } from './terminal/run.ts';
