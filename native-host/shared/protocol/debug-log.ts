import { messageOf } from './errors.ts';

type Listener = (line: string) => void;

const listeners = new Set<Listener>();

/** The listener masks what it prints. Returns the function that stops the listening. */
export function onDebugLine(listener: Listener): () => void {
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

/** For a failure that nobody can act on, such as tidying up in a page that has gone. `TABWIRE_DEBUG=1` shows it. */
export function debugError(error: unknown): undefined {
  for (const listener of listeners) listener(`ignored: ${messageOf(error)}`);
  return undefined;
}
