import { once } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { CommandSpec } from '../../native-host/shared/command/catalogue.ts';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { badInput, TabwireError, toWireError } from '../../native-host/shared/protocol/errors.ts';
import { LIMITS, tooLarge } from '../../native-host/shared/protocol/limits.ts';
import type { Caller } from '../../native-host/shared/protocol/socket.ts';
import { tryJson } from '../../native-host/shared/text/try-json.ts';
import { allCommands, commandNamed } from '../host-client/catalogue.ts';
import type { Dispatcher } from '../host-client/dispatcher.ts';
import { normaliseKeys } from '../host-client/input-keys.ts';

const STATUSES: [RegExp, number][] = [
  [/^unauthorized$/, 401],
  [/^(forbidden|read_only|off_site|refused|not_allowed|handed_over|needs_confirmation)$/, 403],
  [/^(unknown_|no_watchers|not_found)/, 404],
  [/^(bad_|ambiguous)/, 400],
  [/^wrong_method$/, 405],
  [/^too_large$/, 413],
  [/^timeout$/, 504],
  [/^(internal|host_)/, 500],
];

export function statusOf(error: unknown): number {
  return STATUSES.find(([codes]) => codes.test(toWireError(error).code))?.[1] ?? 422;
}

export function noFilesHere(): never {
  throw badInput("a server's own files are out of reach", 'send the content itself');
}

export function servedCommand(name: string): CommandSpec {
  const spec = commandNamed(name);
  if (spec?.served) return spec;
  throw new TabwireError(
    'unknown_command',
    `this server has no command ${JSON.stringify(name.slice(0, 80))}`,
    'GET /v1 lists them',
  );
}

async function readBody(request: IncomingMessage): Promise<Record<string, unknown>> {
  const parts: Buffer[] = [];
  let size = 0;
  for await (const part of request) {
    size += part.length;
    if (size > LIMITS.scriptBytes) throw tooLarge('the request', LIMITS.scriptBytes, 'send less');
    parts.push(part);
  }
  const body = tryJson(Buffer.concat(parts).toString() || '{}');
  if (body === undefined)
    throw badInput('the body is not valid JSON', 'send an object such as {"js":"document.title"}');
  if (typeof body === 'object' && body !== null && !Array.isArray(body)) return body as Record<string, unknown>;
  throw badInput('the body is not a JSON object', 'send an object such as {"js":"document.title"}');
}

/** Files travel in the request and the response, as base64 under `files`. */
export async function answerHttp(
  dispatcher: Dispatcher,
  path: string,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<object | undefined> {
  if (/^\/v1\/?$/.test(path)) return { ok: true, commands: allCommands().filter(({ served }) => served) };
  if (!path.startsWith('/v1/'))
    throw new TabwireError('not_found', 'there is nothing at this path', 'GET /v1 lists the commands');
  const spec = servedCommand(path.slice('/v1/'.length).replace(/\/|%20/g, ' '));
  if (request.method !== 'POST')
    throw new TabwireError('wrong_method', 'commands take POST', 'send the input as a JSON body');
  const { id, files: given, ...input } = await readBody(request);
  if (id !== undefined && typeof id !== 'string') throw badInput('"id" must be text', 'give the name of a watcher');
  const written = new Map<string, Buffer[]>();
  const warnings: string[] = [];
  const left = new AbortController();
  response.on('close', () => left.abort());
  const startStream = (): unknown =>
    response.headersSent || response.writeHead(200, { 'content-type': 'application/x-ndjson' }).flushHeaders();
  const caller: Caller = {
    async readFile(name) {
      const content = (given as Record<string, unknown> | undefined)?.[name];
      if (typeof content === 'string') return Buffer.from(content, 'base64');
      throw badInput(`the request has no file ${JSON.stringify(name)}`, 'send it as {"files":{"<name>":"<base64>"}}');
    },
    async writeFile(name, data) {
      written.set(name, [...(written.get(name) ?? []), Buffer.from(data)]);
      return name;
    },
    locate: noFilesHere,
    confirm: async () => false,
    notice({ level, text }) {
      if (level === 'warning') warnings.push(text);
      if (spec.endless) startStream();
    },
    item({ data }) {
      startStream();
      written.clear();
      return response.write(`${JSON.stringify(data)}\n`)
        ? undefined
        : once(response, 'drain', { signal: left.signal }).then(() => {}, debugError);
    },
  };
  const { data, failedCheck } = await dispatcher.run(
    { spec, id, input: normaliseKeys(input) },
    { caller, format: 'json', signal: left.signal },
  );
  if (response.headersSent) {
    // A command that polls ends with its result, after the earlier values.
    if (data && 'result' in data)
      response.write(`${JSON.stringify({ ok: !failedCheck, ...data, error: failedCheck })}\n`);
    return undefined;
  }
  const files = Object.fromEntries(
    [...written].map(([name, parts]) => [name, Buffer.concat(parts).toString('base64')]),
  );
  return {
    ok: !failedCheck,
    ...data,
    error: failedCheck,
    ...(written.size > 0 && { files }),
    ...(warnings.length > 0 && { warnings }),
  };
}
