import { createHash, timingSafeEqual } from 'node:crypto';
import { createServer, type IncomingMessage, STATUS_CODES } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { WebSocketServer } from 'ws';
import { ClientConnection, type CommandRunner } from '../../native-host/embed.ts';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { codeOf, TabwireError, toWireError } from '../../native-host/shared/protocol/errors.ts';
import { LIMITS } from '../../native-host/shared/protocol/limits.ts';
import { CommandDispatcher } from '../host-client/command-dispatcher.ts';
import type { Dispatcher } from '../host-client/dispatcher.ts';
import { SOCKET_PATH } from '../host-client/remote-hosts.ts';
import { CdpBrowser } from './cdp-browser.ts';
import { answerHttp, noFilesHere, servedCommand, statusOf } from './http-api.ts';

export interface ServerOptions {
  home: string;
  port: number;
  token: string;
  /** Further names by which clients reach this machine's loopback. */
  hosts: string[];
  warn(text: string): void;
}

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Host stops DNS rebinding, and Origin stops web pages; the token stops other users of the machine. */
function admit({ headers, url = '' }: IncomingMessage, { token, hosts }: ServerOptions): string {
  const host = headers.host?.replace(/:\d+$/, '').toLowerCase() ?? '';
  if (!['127.0.0.1', 'localhost', '[::1]', ...hosts].includes(host))
    throw new TabwireError(
      'forbidden',
      'the Host header is not this machine',
      'use 127.0.0.1, or start the server with --allow-host',
    );
  if (headers.origin !== undefined && headers.origin !== `http://${headers.host}`)
    throw new TabwireError('forbidden', 'requests from web pages are refused', 'send no Origin header');
  const [path = '', query] = url.split('?');
  const given =
    /^Bearer (.+)$/i.exec(headers.authorization ?? '')?.[1] ??
    (path === '/cdp' ? new URLSearchParams(query).get('token') : null);
  if (!timingSafeEqual(digest(given ?? ''), digest(token)))
    throw new TabwireError(
      'unauthorized',
      'the token is missing or wrong',
      'send the one that `tabwire serve` printed, as "Authorization: Bearer <token>"',
    );
  return path;
}

/** Serves the CLI of another machine or sandbox as a host's socket would. */
function runnerFor(dispatcher: Dispatcher): CommandRunner {
  return {
    log: { write() {} },
    async run({ command, watcher }, { input, format, caller, signal, onDeadline, onDebug }) {
      const options = { format, signal, onDebug, caller: Object.assign(caller, { locate: noFilesHere }) };
      // The connection to the real host keeps the deadline.
      onDeadline?.(null);
      if (!/^host (recording|journey)$/.test(command))
        return dispatcher.run({ spec: servedCommand(command), id: watcher, input }, options);
      const route = await dispatcher.hosts.route((input.watcher as string) || undefined);
      return route.connection.call(
        { command, input: { ...input, watcher: route.watcher }, format },
        { ...options, timeoutMs: 30_000 },
      );
    },
  };
}

export async function startServer(options: ServerOptions): Promise<{ port: number; close(): void }> {
  const sockets = new Set<Socket>();
  const webSockets = new WebSocketServer({ noServer: true, maxPayload: LIMITS.scriptBytes, perMessageDeflate: false });
  // One for each connection, so that a client that does not read holds up only itself.
  const dispatchers = new WeakMap<Socket, Dispatcher>();
  const server = createServer({ requestTimeout: 60_000 }, async (request, response) => {
    const send = (status: number, body: object | undefined): void => {
      if (!response.headersSent)
        response.writeHead(status, { 'content-type': 'application/json', 'cache-control': 'no-store' });
      response.end(body && `${JSON.stringify(body)}\n`);
    };
    try {
      send(
        200,
        await answerHttp(dispatchers.get(request.socket) as Dispatcher, admit(request, options), request, response),
      );
    } catch (error) {
      send(statusOf(error), { ok: false, error: toWireError(error) });
    }
  });
  server.maxConnections = LIMITS.clients;
  server.on('connection', (socket) => {
    sockets.add(socket);
    dispatchers.set(socket, new CommandDispatcher({ home: options.home }));
    socket.on('error', debugError).on('close', () => sockets.delete(socket) && dispatchers.get(socket)?.close());
  });
  server.on('upgrade', (request, duplex, head) => {
    const socket = duplex as Socket;
    try {
      const path = admit(request, options);
      if (path === '/cdp')
        return webSockets.handleUpgrade(request, socket, head, (webSocket) => new CdpBrowser(webSocket, options));
      if (path !== SOCKET_PATH)
        throw new TabwireError(
          'not_found',
          'there is nothing at this path',
          'use the address that `tabwire serve` printed',
        );
      socket.write('HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: tabwire\r\n\r\n');
      socket.on('end', () => socket.destroy());
      new ClientConnection(socket, runnerFor(dispatchers.get(socket) as Dispatcher), undefined, () => {});
    } catch (error) {
      const status = statusOf(error);
      socket.end(
        `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\nContent-Type: application/json\r\n\r\n${JSON.stringify({ ok: false, error: toWireError(error) })}`,
      );
    }
  });
  await new Promise<void>((resolve, reject) => {
    server.once('error', (error) =>
      reject(
        new TabwireError(
          'port_taken',
          `cannot listen on port ${options.port} (${codeOf(error)})`,
          'choose another, or leave out --port',
        ),
      ),
    );
    server.listen(options.port, '127.0.0.1', resolve);
  });
  const close = (): void => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  return { port: (server.address() as AddressInfo).port, close };
}
