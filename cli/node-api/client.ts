import type { CommandSpec } from '../../native-host/shared/command/catalogue.ts';
import { badInput } from '../../native-host/shared/protocol/errors.ts';
import type { Output } from '../../native-host/shared/protocol/socket.ts';
import { allCommands, requireCommand } from '../host-client/catalogue.ts';
import { CommandDispatcher } from '../host-client/command-dispatcher.ts';
import type { Dispatcher } from '../host-client/dispatcher.ts';
import { camelCase, normaliseKeys } from '../host-client/input-keys.ts';
import { quietCaller } from '../host-client/quiet-caller.ts';
import type { Answer, CallOptions, Client, ConnectOptions } from './api.d.ts';

type Input = object | string | undefined;

/** Items that an iterator holds before it stops reading. */
const HELD_ITEMS = 1000;

function run(
  dispatcher: Dispatcher,
  spec: CommandSpec,
  given: Input,
  options: CallOptions,
  item?: (output: Output) => void | Promise<void>,
) {
  const main =
    spec.args.find((key) => key !== 'id') ?? spec.fields.find(({ key, group }) => key === 'target' && group)?.key;
  if (typeof given === 'string' && !main)
    return Promise.reject(badInput(`${spec.name} takes no argument`, 'give an object of its options'));
  const input = typeof given === 'string' ? { [main as string]: given } : normaliseKeys(given ?? {});
  const takesId = spec.args.includes('id');
  const id = (takesId && (input.id as string)) || options.id;
  if (takesId) delete input.id;
  const caller = quietCaller({
    notice: ({ level, text }) => level === 'warning' && options.onWarning?.(text),
    item: item ?? (({ data }) => options.onItem?.(data as object)),
  });
  return dispatcher
    .run({ spec, id, input }, { caller, format: 'json', signal: options.signal })
    .finally(caller.discard);
}

async function call(
  dispatcher: Dispatcher,
  spec: CommandSpec,
  input: Input,
  options: CallOptions,
): Promise<Answer<Record<string, unknown>>> {
  const { data, failedCheck } = await run(dispatcher, spec, input, options);
  return { ok: !failedCheck, ...data, ...(failedCheck && { error: failedCheck }) };
}

/** Starts at once, so that nothing is missed before the first `next`. It has a connection of its own to hold back. */
function stream(
  dispatcher: Dispatcher,
  spec: CommandSpec,
  input: Input,
  options: CallOptions,
): AsyncIterableIterator<object> {
  const own = dispatcher.another();
  const items: object[] = [];
  let wake = (): void => {};
  let room: { promise: Promise<void>; make(): void } | undefined;
  let ending: Promise<unknown> | undefined;
  const running = run(own, spec, input, options, ({ data }) => {
    items.push(data as object);
    wake();
    if (items.length < HELD_ITEMS) return undefined;
    let make = (): void => {};
    room ??= { promise: new Promise((resolve) => (make = resolve)), make: () => make() };
    return room.promise;
  });
  const end = (how: Promise<unknown>): void => {
    ending ??= how;
    own.close();
    wake();
  };
  running.then(
    () => end(running),
    () => end(running),
  );
  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    async next() {
      while (items.length === 0 && !ending) {
        room?.make();
        room = undefined;
        await new Promise<void>((resolve) => (wake = resolve));
      }
      const value = items.shift();
      return value
        ? { value, done: false }
        : (ending as Promise<unknown>).then(() => ({ value: undefined, done: true }));
    },
    async return() {
      items.length = 0;
      end(Promise.resolve());
      return { value: undefined, done: true };
    },
  };
}

export function clientOf(dispatcher: Dispatcher, id: string | undefined): Client {
  const methods = allCommands().map((spec) => [
    camelCase(spec.name),
    (input: Input, options?: CallOptions) =>
      (spec.endless ? stream : call)(dispatcher, spec, input, { ...options, id: options?.id ?? id }),
  ]);
  return {
    ...Object.fromEntries(methods),
    call: async (name: string, input?: object, options?: CallOptions) =>
      call(dispatcher, requireCommand(name), input, { ...options, id: options?.id ?? id }),
    watcher: (other: string) => clientOf(dispatcher, other),
    close: () => dispatcher.close(),
  };
}

export async function connect({
  id = process.env.TABWIRE_ID || undefined,
  ...where
}: ConnectOptions = {}): Promise<Client> {
  return clientOf(new CommandDispatcher(CommandDispatcher.locationFrom(where)), id);
}
