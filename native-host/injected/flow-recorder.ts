/** Reports what the person does in a document, as steps. A password's value never leaves it. */
import { recordKeys } from './recorder/keys.ts';
import { recordPointer } from './recorder/pointer.ts';
import { Reporter } from './recorder/reporter.ts';

export type { RecordedEvent } from './recorder/reporter.ts';

let listeners: AbortController | undefined;

export function stopRecording(): void {
  listeners?.abort();
}

export function startRecording(binding: string): void {
  stopRecording();
  listeners = new AbortController();
  const reporter = new Reporter(binding, listeners.signal);
  recordPointer(reporter);
  recordKeys(reporter);
}
