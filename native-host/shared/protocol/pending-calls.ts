interface Pending {
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/** Calls that have gone out under a number, until each is answered, abandoned or cut off. */
export class PendingCalls {
  private readonly byId = new Map<number, Pending>();
  private lastId = 0;

  start<T>(send: (id: number) => void, signal?: AbortSignal): Promise<T> {
    const id = ++this.lastId;
    const abandon = (): void => this.take(id)?.reject(signal?.reason);
    signal?.addEventListener('abort', abandon);
    return new Promise<T>((resolve, reject) => {
      this.byId.set(id, { resolve, reject });
      send(id);
    }).finally(() => signal?.removeEventListener('abort', abandon));
  }

  /** Undefined for a call that is over already. */
  take(id: number): Pending | undefined {
    const pending = this.byId.get(id);
    this.byId.delete(id);
    return pending;
  }

  rejectAll(reason: Error): void {
    for (const id of [...this.byId.keys()]) this.take(id)?.reject(reason);
  }
}
