// biome-ignore lint/suspicious/noExplicitAny: one set holds the listeners of every event
type Listener = (...args: any[]) => void;

/** A typed event emitter whose `on` returns the function that undoes it. */
export class Emitter<Events extends { [Name in keyof Events]: unknown[] }> {
  private readonly listeners = new Map<keyof Events, Set<Listener>>();

  on<Name extends keyof Events>(name: Name, listener: (...args: Events[Name]) => void): () => void {
    const set = this.listeners.get(name) ?? new Set();
    this.listeners.set(name, set.add(listener));
    return () => void set.delete(listener);
  }

  emit<Name extends keyof Events>(name: Name, ...args: Events[Name]): void {
    for (const listener of this.listeners.get(name) ?? []) listener(...args);
  }
}
