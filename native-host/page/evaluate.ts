/** Runs a user's script in the page's own world. */

import { randomUUID } from 'node:crypto';
import type { Protocol } from 'devtools-protocol';
import type { TabCall } from '../call/tab-call.ts';
import serialiserSource from '../injected/serialise.ts?injected';
import { ConsoleFormat } from '../shared/cdp/console-format.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { TabwireError } from '../shared/protocol/errors.ts';
import { LIMITS, MiB, tooLarge } from '../shared/protocol/limits.ts';
import { formatDuration } from '../shared/text/duration.ts';
import { JsonIndenter } from '../shared/text/json-indenter.ts';
import type { Frame } from '../watcher/frame.ts';
import { type Handle, objectGroup } from './scripts.ts';
import { prepareScript } from './user-script.ts';

const INLINE_CHARS = 4 * MiB;
const SLICE_CHARS = MiB;
/** The page, the browser, the extension and the host each work on a slice of their own meanwhile. */
const SLICES_IN_FLIGHT = 4;
const SERIALISE = `${serialiserSource}.serialise(v,${LIMITS.payloadBytes},${LIMITS.resultDepth},${INLINE_CHARS})`;
/** Compiling the serialiser takes a third of a short script's time, so the simplest values go past it. */
const SERIALISER = `(v=>v===void 0?'u':v===null||typeof v=='boolean'||typeof v=='number'&&v-v===0?'j'+v:{f(){return ${SERIALISE}}}.f())`;
/** Half of a surrogate pair would not survive the trip, so a border moves to before the pair. */
const SLICE = `function (from, to) {
  const text = this[0], border = (at) => (text[at - 1] >= '\\ud800' && text[at - 1] <= '\\udbff' ? at - 1 : at);
  return text.slice(border(from), border(to));
}`;

const resultTooLarge = (): TabwireError => tooLarge('the result', LIMITS.payloadBytes, 'return it in parts');

export function resultOrThrow(
  { result, exceptionDetails }: Protocol.Runtime.EvaluateResponse,
  setupLines = 0,
): Protocol.Runtime.RemoteObject {
  if (!exceptionDetails) return result;
  const { exception, text, lineNumber } = exceptionDetails;
  const thrown = exception ? new ConsoleFormat(false).value(exception) : text;
  const pageFrames = exception?.description?.match(/^ {4}at .*:\/\/.*/gm)?.slice(0, 5) ?? [];
  const line = Number(
    /^ {4}at .*<anonymous>:(\d+):/m.exec(exception?.description ?? '')?.[1] ??
      (exception?.className === 'SyntaxError' ? lineNumber + 1 : 1),
  );
  const ownLine = line - setupLines;
  const isInSetup = ownLine < 1 && exception?.subtype === 'error';
  const where = isInSetup ? ` (line ${line} of --inject)` : ownLine > 1 ? ` (line ${ownLine})` : '';
  throw new TabwireError(
    'page_exception',
    [`${thrown.slice(0, 10_000)}${where}`, ...pageFrames].join('\n'),
    thrown.startsWith('SyntaxError')
      ? "check the script's quoting, or pass it with --file"
      : 'the script threw this in the page',
  );
}

/** The page's own world in a frame. Without an id, Chrome would take that of the session's top frame. */
export async function contextOf(call: TabCall, frame: Frame): Promise<number | undefined> {
  return frame.parentId ? call.waitFor(() => frame.contextId) : undefined;
}

/** Only `Runtime.evaluate` can end a script that spins, and it takes no arguments. So the element waits in a global. */
async function handOver(call: TabCall, { session }: Frame, { objectId }: Handle): Promise<string> {
  const key = `tabwire${randomUUID().replaceAll('-', '')}`;
  const functionDeclaration = `function () { window.${key} = this }`;
  resultOrThrow(await call.send('Runtime.callFunctionOn', { objectId, functionDeclaration, silent: true }, session));
  return key;
}

/** The tagged text of a value, in slices. A long one is in the page until they are read. */
export type Serialised = AsyncGenerator<string>;

export async function evaluate(...given: Parameters<typeof runScript>): Promise<unknown> {
  return decode(await runScript(...given));
}

export async function runScript(
  call: TabCall,
  frame: Frame,
  script: string,
  args?: Record<string, string>,
  { setup, withinMs = call.remainingMs, element }: { setup?: string; withinMs?: number; element?: Handle } = {},
): Promise<Serialised> {
  if (Buffer.byteLength(script) + Buffer.byteLength(setup ?? '') > LIMITS.scriptBytes)
    throw tooLarge('the script', LIMITS.scriptBytes, 'split it');
  const contextId = await contextOf(call, frame);
  const elementKey = element && (await handOver(call, frame, element));
  const { expression, serialised } = prepareScript(script, SERIALISER, args, setup, elementKey);
  const response = await call.send(
    'Runtime.evaluate',
    // The time-out ends a script that spins, which would otherwise freeze the tab for good.
    {
      expression,
      contextId,
      replMode: true,
      awaitPromise: true,
      userGesture: true,
      timeout: Math.min(withinMs, call.remainingMs) + 100,
    },
    frame.session,
  );
  for (const { objectId } of [response.result, response.exceptionDetails?.exception ?? {}] as { objectId?: string }[]) {
    if (objectId) call.defer(() => void frame.session.send('Runtime.releaseObject', { objectId }).catch(debugError));
  }
  // A script that does not compile has not taken its element.
  if (elementKey && response.exceptionDetails)
    await call.send('Runtime.evaluate', { expression: `delete this.${elementKey}`, contextId }, frame.session);
  const result = resultOrThrow(response, setup?.split('\n').length);
  return slicesOf(call, frame, serialised ? result : await serialise(call, frame, result));
}

/** Gives a part of a call a time limit of its own. `flag` is the one that sets it. */
export async function limited<T>(call: TabCall, ms: number | undefined, flag: string, work: Promise<T>): Promise<T> {
  if (ms === undefined) return work;
  const done = await call.within(
    ms,
    work.then((value) => ({ value })),
  );
  if (done) return done.value;
  const { code = 'timeout', message = 'the script did not finish' } = call.waitingFor ?? {};
  throw new TabwireError(code, `${message} (waited ${formatDuration(ms)})`, `allow more time with ${flag}`);
}

/** The value of any remote object, as `eval` would give it. */
export async function plainValue(call: TabCall, frame: Frame, remote: Protocol.Runtime.RemoteObject): Promise<unknown> {
  return decode(slicesOf(call, frame, await serialise(call, frame, remote)));
}

type Tagged = Pick<Protocol.Runtime.RemoteObject, 'objectId' | 'value'>;

async function serialise(call: TabCall, frame: Frame, remote: Protocol.Runtime.RemoteObject): Promise<Tagged> {
  const { objectId, unserializableValue, value } = remote;
  if (!objectId) {
    const plain = unserializableValue ?? value;
    return { value: plain === undefined ? 'u' : `j${JSON.stringify(plain)}` };
  }
  const response = await call.send(
    'Runtime.callFunctionOn',
    { objectId, functionDeclaration: SERIALISER, arguments: [{ objectId }], objectGroup: objectGroup(call, frame) },
    frame.session,
  );
  return resultOrThrow(response);
}

async function* slicesOf(call: TabCall, frame: Frame, { objectId, value }: Tagged): Serialised {
  if (value === 'L') throw resultTooLarge();
  if (!objectId) return yield value;
  let asked = 0;
  const askForNext = (): Promise<Protocol.Runtime.CallFunctionOnResponse> => {
    const range = [{ value: asked * SLICE_CHARS }, { value: ++asked * SLICE_CHARS }];
    const params = { objectId, functionDeclaration: SLICE, arguments: range };
    const answer = call.send('Runtime.callFunctionOn', params, frame.session);
    // It is not awaited if one before it fails, or is the last.
    answer.catch(debugError);
    return answer;
  };
  const coming = Array.from({ length: SLICES_IN_FLIGHT }, askForNext);
  for (let bytes = -1, next = coming.shift(); next; next = coming.shift()) {
    const slice: string = resultOrThrow(await next).value;
    if (!slice) return;
    coming.push(askForNext());
    call.restartClock();
    bytes += Buffer.byteLength(slice);
    if (bytes > LIMITS.payloadBytes) throw resultTooLarge();
    yield slice;
  }
}

/** `start` is what has been taken from the slices already. */
export async function decode(slices: Serialised, start = ''): Promise<unknown> {
  let tagged = start;
  for await (const slice of slices) tagged += slice;
  if (tagged === 'u') return undefined;
  return tagged[0] === 's' ? tagged.slice(1) : JSON.parse(tagged.slice(1));
}

/** The bytes of `valueText`. Those of a string or of canonical JSON pass through, and are never held whole. */
export async function* textParts(slices: Serialised): AsyncGenerator<Buffer> {
  const first: string = (await slices.next()).value;
  if (first[0] !== 's' && first[0] !== 'c') return yield Buffer.from(valueText(await decode(slices, first)));
  const indenter = first[0] === 'c' ? new JsonIndenter() : undefined;
  const partsOf = (text: string): Iterable<Buffer> => indenter?.push(Buffer.from(text)) ?? [Buffer.from(text)];
  yield* partsOf(first.slice(1));
  for await (const slice of slices) yield* partsOf(slice);
}

/** Strings print bare, the rest as JSON. */
export function valueText(value: unknown): string {
  return typeof value === 'string' ? value : (JSON.stringify(value, null, 2) ?? 'undefined');
}
