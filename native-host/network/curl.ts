import { isUtf8 } from 'node:buffer';
import { shellQuote } from '../shared/text/layout.ts';
import { MASK } from '../shared/text/masking/masking.ts';
import type { Headers } from './request-record.ts';

/** Those that curl works out itself. */
const OWN_HEADERS = /^(:|(host|content-length|connection|accept-encoding)$)/i;

/** Every byte as printable text, for `printf` of any POSIX shell. */
function printfFormat(bytes: Buffer): string {
  return [...bytes]
    .map((byte, at) =>
      byte >= 32 && byte < 127 && !"%\\'".includes(String.fromCharCode(byte)) && (at > 0 || byte !== 45)
        ? String.fromCharCode(byte)
        : `\\${byte.toString(8).padStart(3, '0')}`,
    )
    .join('');
}

export function curlCommand(method: string, url: string, headers: Headers, body: Buffer | undefined): string {
  const isPlain = (bytes: Buffer): boolean => isUtf8(bytes) && !/[\p{Cc}\p{Cf}]/u.test(bytes.toString());
  const word = (text: string): string =>
    isPlain(Buffer.from(text)) ? shellQuote(text) : `"$(printf '${printfFormat(Buffer.from(text))}')"`;
  const piped = body !== undefined && (!isPlain(body) || body.length > 100_000);
  const sent = Object.entries(headers).filter(([name]) => !OWN_HEADERS.test(name));
  const typeless = body && !sent.some(([name]) => /^content-type$/i.test(name));
  const parts = [
    `${piped ? `printf '${printfFormat(body)}' | ` : ''}curl --globoff --compressed ${word(url)}`,
    method === 'HEAD' ? '--head' : method !== (body ? 'POST' : 'GET') && `-X ${word(method)}`,
    // "Name:" alone would remove the header; "Name;" sends it empty.
    ...sent.map(([name, value]) => `-H ${word(value ? `${name}: ${value}` : `${name};`)}`),
    typeless && '-H Content-Type:',
    body && (piped ? '--data-binary @-' : `--data-raw ${shellQuote(body.toString())}`),
  ];
  return parts.filter(Boolean).join(' \\\n  ');
}

/** Adds a last word at which a shell stops with a message, so that curl does not send a mask. */
export function stoppedIfMasked(command: string): string {
  if (!command.includes(MASK)) return command;
  return `${command} \\\n  "\${MASKED:?fill in each ${MASK} and delete this line, or use --show-values}"`;
}
