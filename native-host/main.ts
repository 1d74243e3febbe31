/** The process that Chrome starts, one for each browser profile. */

import { Host } from './host.ts';
import { tabwireHome } from './shared/home/home.ts';
import { HostLog } from './shared/home/host-log.ts';
import { stackTraceOf } from './shared/home/stack-trace.ts';
import { ExtensionTransport } from './transports/extension-transport.ts';

const home = tabwireHome();
const log = new HostLog(home);
const host = new Host(home, 'extension', log);

// One stray byte on stdout ends the connection, so only the transport keeps the means to write there.
const writeToChrome = process.stdout.write.bind(process.stdout);
process.stdout.write = process.stderr.write.bind(process.stderr);

function exit(why: string): void {
  log.write(`exiting: ${why}`);
  host.close();
  process.exit(0);
}

const transport = new ExtensionTransport(host, writeToChrome, exit);
process.stdin.on('data', (bytes: Buffer) => transport.receive(bytes));
process.stdin.on('close', () => transport.portClosed());
process.stdout.on('error', () => transport.portClosed());
for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => exit(signal));
// A fault in one command must not take the other tabs down with it.
process.on('uncaughtException', (error) => log.write(`unexpected: ${stackTraceOf(error)}`));
