import type { WireError } from '../shared/protocol/errors.ts';
import { VERSION } from '../shared/protocol/identity.ts';
import { type ClientMessage, SOCKET_PROTOCOL } from '../shared/protocol/socket.ts';
import { tryJson } from '../shared/text/try-json.ts';

export interface Malformed {
  id: number | null;
  malformed: WireError;
}

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isOptionalText = (value: unknown): value is string | undefined =>
  value === undefined || typeof value === 'string';

function malformed(id: number | null, message: string): Malformed {
  return { id, malformed: { code: 'bad_request', message, hint: 'send one JSON request a line, as the CLI does' } };
}

/** Never throws, whatever the line holds. */
export function parseClientMessage(line: string): ClientMessage | Malformed {
  const value = tryJson(line);
  if (value === undefined) return malformed(null, 'a message is not valid JSON');
  if (!isRecord(value) || typeof value.id !== 'number') return malformed(null, 'a message has no numeric "id"');
  const { id, protocol, command, watcher, token, input = {}, format = 'json' } = value;
  if (value.cancel === true) return { id, cancel: true };
  if (typeof value.answer === 'number') {
    const error = isRecord(value.error) ? (value.error as unknown as WireError) : undefined;
    return { id, answer: value.answer, value: value.value, error };
  }
  if (typeof command !== 'string') return malformed(id, 'a request has no "command"');
  if (typeof protocol !== 'number') return malformed(id, 'a request has no "protocol"');
  if (protocol !== SOCKET_PROTOCOL) {
    const newer = protocol > SOCKET_PROTOCOL;
    const message = `the native host (${VERSION}) is ${newer ? 'older' : 'newer'} than this CLI`;
    const hint = newer
      ? 'run `tabwire extension setup`, then reload the extension at chrome://extensions'
      : 'update the tabwire package';
    return { id, malformed: { code: 'version_mismatch', message, hint } };
  }
  if (!isRecord(input)) return malformed(id, '"input" must be an object');
  if (!isOptionalText(watcher) || !isOptionalText(token)) return malformed(id, '"watcher" and "token" must be text');
  if (format !== 'json' && format !== 'text' && format !== 'both') return malformed(id, '"format" is not known');
  return { id, protocol, command, watcher, token, input, format, ...(value.debug === true && { debug: true }) };
}
