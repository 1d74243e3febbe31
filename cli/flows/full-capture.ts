import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import type { LocalCall } from '../commands/local-call.ts';
import { quietCaller } from '../host-client/quiet-caller.ts';

const HOLD_MS = 24 * 60 * 60_000;

/** Runs `work` with the tab's requests captured in full, so that a failure's evidence has them with light capture too. */
export async function withFullCapture<T>(call: LocalCall, id: string | undefined, work: () => Promise<T>): Promise<T> {
  const over = new AbortController();
  await new Promise<unknown>((held) => {
    const caller = { ...quietCaller(), item: async () => void held(undefined) };
    // Where there is no such tab, the flow's first step says so.
    call.dispatcher.hosts
      .route(id)
      .then(({ connection, watcher }) =>
        call.askHost(connection, 'host capture', { watcher }, HOLD_MS, caller, over.signal),
      )
      .catch(debugError)
      .then(held);
    call.defer(() => over.abort());
  });
  return work().finally(() => over.abort());
}
