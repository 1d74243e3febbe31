import type { Call } from '../shared/command/call.ts';

/** Lets calls use something one at a time, in the order in which they asked. */
export class Mutex {
  private last: Promise<unknown> = Promise.resolve();

  /** Resolves when it is the call's turn, with the function that ends it. It also ends with the call. */
  async take(call: Call, what: string): Promise<() => void> {
    const before = this.last;
    let end = (): void => {};
    const own = new Promise<void>((resolve) => {
      end = resolve;
    });
    call.defer(end);
    this.last = before.then(() => own);
    call.waitingFor = { message: `another command is still using ${what}`, hint: 'try again when it has finished' };
    await call.race(before);
    call.waitingFor = undefined;
    return end;
  }
}
