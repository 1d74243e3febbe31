import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { until } from '../../cli/browser/until.ts';
import { CLI, cleanEnv } from './cli.js';

/** The official MCP client, connected to `tabwire mcp`. */
export async function connectMcp(cli) {
  const client = new Client({ name: 'test', version: '1' });
  await client.connect(
    new StdioClientTransport({ command: process.execPath, args: [CLI, 'mcp'], env: cleanEnv(cli.env) }),
  );
  return client;
}

/** Starts `tabwire serve`, and answers with `{http, cdp, token, stop, stderr}`. */
export async function startServe(cli) {
  const server = cli.start('serve', '--json');
  const addresses = await until('the server', async () => JSON.parse(server.stdout));
  return { ...addresses, stop: () => server.child.kill(), stderr: () => server.stderr };
}
