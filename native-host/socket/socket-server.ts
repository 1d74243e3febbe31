import { chmodSync, mkdtempSync } from 'node:fs';
import { createServer, type Server, type Socket } from 'node:net';
import { join } from 'node:path';
import { customAlphabet, nanoid } from 'nanoid';
import { makePrivateFolder } from '../shared/home/home.ts';
import { type HostEntry, REGISTRY_FOLDER, SOCKET_FOLDER_PREFIX } from '../shared/home/registry.ts';
import { LIMITS } from '../shared/protocol/limits.ts';
import type { CommandRunner } from './client-connection.ts';
import { ClientConnection } from './client-connection.ts';

type Address = Pick<HostEntry, 'key' | 'socket' | 'token'>;

/** The shortest limit on a socket's path, which is that of macOS. */
const LONGEST_SOCKET_PATH = 103;

function chooseAddress(home: string): Address {
  const key = `${process.pid}-${customAlphabet('abcdefghijklmnopqrstuvwxyz', 6)()}`;
  const folder = makePrivateFolder(home, REGISTRY_FOLDER);
  if (process.platform === 'win32') return { key, socket: `\\\\.\\pipe\\tabwire-${key}`, token: nanoid(32) };
  const socket = join(folder, `${key}.sock`);
  if (Buffer.byteLength(socket) <= LONGEST_SOCKET_PATH) return { key, socket };
  // Not TMPDIR, which may be as long, or private to the browser.
  return { key, socket: join(mkdtempSync(`/tmp/${SOCKET_FOLDER_PREFIX}`), `${key}.sock`) };
}

/** The host's private socket. */
export class SocketServer {
  private readonly clients = new Set<ClientConnection>();
  private readonly server: Server = createServer((socket) => this.accept(socket));

  private constructor(
    private readonly host: CommandRunner,
    readonly address: Address,
  ) {}

  static async open(home: string, host: CommandRunner): Promise<SocketServer> {
    const socketServer = new SocketServer(host, chooseAddress(home));
    await new Promise<void>((resolve, reject) =>
      socketServer.server.on('error', reject).listen(socketServer.address.socket, resolve),
    );
    if (process.platform !== 'win32') chmodSync(socketServer.address.socket, 0o600);
    return socketServer;
  }

  close(): void {
    this.server.close();
    // After the calls that the closing has just ended have sent their errors.
    setImmediate(() => {
      for (const client of this.clients) client.close();
    });
  }

  private accept(socket: Socket): void {
    const client = new ClientConnection(socket, this.host, this.address.token, () => this.limitHeldText());
    this.clients.add(client);
    socket.on('close', () => this.clients.delete(client));
    if (this.clients.size <= LIMITS.clients) return;
    // Silent connections must not lock out one that has work to do.
    const idle = [...this.clients].find((other) => other.idle) ?? client;
    this.clients.delete(idle);
    idle.refuse('too_many', `the host has over ${LIMITS.clients} connections`, 'close connections that you do not use');
  }

  /** Unfinished messages share one budget, so many clients can hold no more than one could. */
  private limitHeldText(): void {
    const clients = [...this.clients];
    if (clients.reduce((sum, { held }) => sum + held, 0) <= LIMITS.messageChars) return;
    const largest = clients.reduce((a, b) => (a.held >= b.held ? a : b));
    this.clients.delete(largest);
    largest.refuse('too_large', 'the host is receiving too much at once', 'send large inputs one at a time');
  }
}
