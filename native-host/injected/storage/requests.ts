import { PageError } from '../page-error.ts';
import { fromBase64, toBase64 } from './value-codec.ts';

export interface PageRequest {
  url: string;
  method: string;
  headers: [string, string][];
  /** Base64. */
  body?: string;
  /** By default cookies go to any origin. */
  credentials?: 'same-origin';
}

export interface PageResponse {
  key: number;
  url: string;
  status: number;
  statusText: string;
  headers: Record<string, string>;
}

const PART_BYTES = 2 ** 20;
const running = new Map<number, { controller: AbortController; reader?: ReadableStreamDefaultReader<Uint8Array> }>();

export async function startRequest(
  key: number,
  { url, method, headers, body, credentials }: PageRequest,
): Promise<PageResponse> {
  const controller = new AbortController();
  running.set(key, { controller });
  let request: Request;
  try {
    request = new Request(url, {
      method,
      headers,
      body: body === undefined ? undefined : fromBase64(body),
      credentials: credentials ?? 'include',
      cache: 'no-store',
      signal: controller.signal,
    });
  } catch (error) {
    throw new PageError(
      'bad_input',
      (error as Error).message.replace(/^.*?: /, ''),
      'check the method, the headers and the body',
    );
  }
  const dropped = headers.find(([name]) => !request.headers.has(name));
  if (dropped)
    throw new PageError(
      'bad_input',
      `a page may not set the header ${dropped[0]}`,
      'leave it out; the browser sets it',
    );
  try {
    const response = await fetch(request);
    running.set(key, { controller, reader: response.body?.getReader() });
    return {
      key,
      url: response.url,
      status: response.status,
      statusText: response.statusText,
      headers: Object.fromEntries(response.headers),
    };
  } catch {
    throw new PageError(
      'fetch_failed',
      `the request to ${url} failed`,
      'it runs in the page, under its CORS and CSP rules; `tabwire net --failed-only` gives the cause',
    );
  }
}

/** Base64; empty at the end. */
export async function readPart(key: number): Promise<string> {
  const reader = running.get(key)?.reader;
  const parts: Uint8Array<ArrayBuffer>[] = [];
  for (let size = 0; reader && size < PART_BYTES; ) {
    const { value } = await reader
      .read()
      .catch(() => Promise.reject(new PageError('fetch_failed', 'the response broke off', 'try again')));
    if (!value) break;
    size += value.length;
    parts.push(value as Uint8Array<ArrayBuffer>);
  }
  return toBase64(new Uint8Array(await new Blob(parts).arrayBuffer()));
}

export function endRequest(key: number): void {
  running.get(key)?.controller.abort();
  running.delete(key);
}
