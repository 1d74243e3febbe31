import { requireOnSite } from '../call/consent.ts';
import type { TabCall } from '../call/tab-call.ts';
import type { PageRequest, PageResponse } from '../injected/storage/requests.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { badInput } from '../shared/protocol/errors.ts';
import { LIMITS, tooLarge } from '../shared/protocol/limits.ts';
import type { Frame } from '../watcher/frame.ts';
import { storageScript } from './storage-script.ts';

let lastKey = Date.now();

export function parseHeader(header: string): [name: string, value: string] {
  const [, name, value = ''] = /^([\w!#$%&'*+.^`|~-]+):\s*(.*)$/.exec(header) ?? [];
  if (name) return [name, value];
  throw badInput('a header is not of the form "Name: value"', `write it as 'Accept: application/json'`);
}

/** A request by the page, with its cookies. The body is read as `parts` is. */
export async function fetchInPage(
  call: TabCall,
  frame: Frame,
  request: PageRequest,
): Promise<Omit<PageResponse, 'key'> & { parts: AsyncGenerator<Buffer> }> {
  requireOnSite(call.watcher.consent, request.url);
  const page = storageScript.in(call, frame);
  const id = ++lastKey;
  call.defer(() => void storageScript.in(call.forCleanup(), frame).endRequest(id).catch(debugError));
  call.waitingFor = { message: `${request.url} has not answered in full`, hint: 'allow more time with --timeout' };
  const { key, ...response } = await page.startRequest(id, request);
  async function* parts(): AsyncGenerator<Buffer> {
    for (let part = await page.readPart(key); part; part = await page.readPart(key)) yield Buffer.from(part, 'base64');
  }
  return { ...response, parts: parts() };
}

export async function collect(parts: AsyncIterable<Buffer>, limit: number = LIMITS.payloadBytes): Promise<Buffer> {
  const all: Buffer[] = [];
  let size = 0;
  for await (const part of parts) {
    size += part.length;
    if (size > limit) throw tooLarge('the body', limit, 'write it to a file with --out');
    all.push(part);
  }
  return Buffer.concat(all);
}
