import { Mutex } from 'async-mutex';
import type { Call } from '../shared/command/call.ts';

/** Lets calls use something one at a time, in the order in which they asked. */
export class CallMutex {
  private readonly mutex = new Mutex();

  /** Resolves when it is the call's turn, with the function that ends it. It also ends with the call. */
  async take(call: Call, what: string): Promise<() => void> {
    const acquired = this.mutex.acquire();
    call.defer(() => void acquired.then((release) => release()));
    call.waitingFor = { message: `another command is still using ${what}`, hint: 'try again when it has finished' };
    const release = await call.race(acquired);
    call.waitingFor = undefined;
    return release;
  }
}
