import WebSocket from 'ws';
import { CdpClient } from '../shared/cdp/client.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { badInput, messageOf, TabwireError } from '../shared/protocol/errors.ts';
import { LIMITS } from '../shared/protocol/limits.ts';

const CONNECT_MS = 10_000;

/** The message names the host alone: a browser service's address often holds its key. */
function unreachable({ host }: URL, error: unknown): TabwireError {
  const cause = messageOf((error as Error).cause ?? error) || 'the connection was refused';
  return new TabwireError(
    'no_endpoint',
    `no browser answers at ${host}: ${cause}`,
    'start one with `tabwire chrome start`, or check the address',
  );
}

/** What `/json/version` answers. */
interface Version {
  Browser: string;
  'Protocol-Version': string;
  webSocketDebuggerUrl: string;
}

export async function describeEndpoint(url: URL): Promise<Version> {
  try {
    const response = await fetch(
      new URL(`${url.pathname.replace(/\/(json\/version)?$/, '')}/json/version${url.search}`, url),
      { signal: AbortSignal.timeout(CONNECT_MS) },
    );
    const described = (await response.json().catch(debugError)) as Version | undefined;
    if (typeof described?.webSocketDebuggerUrl !== 'string')
      throw new Error(`it does not speak CDP (HTTP ${response.status})`);
    return described;
  } catch (error) {
    throw unreachable(url, error);
  }
}

/** `address` is a browser's WebSocket URL, or the HTTP address of its debugging port. */
export async function connectEndpoint(address: string): Promise<CdpClient> {
  if (!/^(http|ws)s?:/.test(address) || !URL.canParse(address))
    throw badInput('the CDP address is not an http or ws URL', 'write it as http://localhost:9222 or wss://host/path');
  const url = new URL(address);
  const socket = new WebSocket(
    url.protocol.startsWith('ws') ? url : (await describeEndpoint(url)).webSocketDebuggerUrl,
    {
      maxPayload: LIMITS.messageChars,
      perMessageDeflate: false,
      handshakeTimeout: CONNECT_MS,
    },
  );
  await new Promise((resolve, reject) =>
    socket.once('open', resolve).on('error', (error) => reject(unreachable(url, error))),
  );
  const client = new CdpClient({ send: (message) => socket.send(message), close: () => socket.terminate() });
  socket.on('message', (message) => client.receive(String(message))).on('close', () => client.close());
  return client;
}
