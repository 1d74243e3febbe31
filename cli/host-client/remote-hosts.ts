import type { Socket } from 'node:net';
import type { HostEntry } from '../../native-host/shared/home/registry.ts';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import type { WireError } from '../../native-host/shared/protocol/errors.ts';
import { badInput, codeOf, fromWireError, TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { tryJson } from '../../native-host/shared/text/try-json.ts';
import { HostConnection } from './host-connection.ts';
import { Hosts, type Route } from './hosts.ts';
import { quietCaller } from './quiet-caller.ts';

export const SOCKET_PATH = '/door';
const CONNECT_MS = 10_000;

function upgrade(url: string, token: string): Promise<Socket> {
  if (!/^http:/.test(url) || !URL.canParse(url))
    throw badInput('TABWIRE_URL is not an http address', 'use the one that `tabwire serve` printed');
  const { request } = require('node:http') as typeof import('node:http');
  const unreachable = (why: string | undefined): TabwireError =>
    new TabwireError(
      'host_unreachable',
      `no Tabwire server answers at ${url} (${why})`,
      'start one with `tabwire serve`, or unset TABWIRE_URL',
    );
  return new Promise((resolve, reject) => {
    const asking = request(new URL(SOCKET_PATH, url), {
      headers: { connection: 'upgrade', upgrade: 'tabwire', authorization: `Bearer ${token}` },
      timeout: CONNECT_MS,
    });
    asking.on('upgrade', (_, socket) => resolve(socket.setTimeout(0).setNoDelay()));
    asking.on('error', (error) => reject(unreachable(codeOf(error)))).on('timeout', () => asking.destroy());
    asking.on('response', async (response) => {
      const body = Buffer.concat((await response.toArray().catch(debugError)) ?? []);
      const error = tryJson<{ error?: WireError }>(body.toString())?.error;
      reject(error ? fromWireError(error) : unreachable(`HTTP ${response.statusCode}`));
    });
    asking.end();
  });
}

/** The hosts behind a `tabwire serve`, which does the routing. */
export class RemoteHosts extends Hosts {
  override readonly remote = true;
  private connection?: HostConnection;

  constructor(
    home: string,
    private readonly url: string,
    private readonly token: string,
  ) {
    super(home);
  }

  override async knows(id: string): Promise<boolean> {
    const { data } = await (await this.route(undefined)).connection.call(
      { command: 'list', input: {}, format: 'json' },
      { caller: quietCaller(), timeoutMs: CONNECT_MS },
    );
    return (data as { watchers: { id: string }[] }).watchers.some((watcher) => watcher.id === id);
  }

  override async route(id: string | undefined): Promise<Route> {
    if (!this.connection || this.connection.closed)
      this.connection = new HostConnection(await upgrade(this.url, this.token), { socket: this.url } as HostEntry);
    return { connection: this.connection, watcher: id };
  }

  override close(): void {
    this.connection?.close();
    super.close();
  }
}
