import { createParser } from 'eventsource-parser';
import { LIMITS } from '../shared/protocol/limits.ts';

export interface ServerEvent {
  kind: string;
  data: string;
}

/** Makes a function that takes the next bytes of a `text/event-stream`, and gives the events that they complete. */
export function eventStreamParser(): (bytes: Buffer) => ServerEvent[] {
  const decoder = new TextDecoder();
  const events: ServerEvent[] = [];
  const parser = createParser({ onEvent: ({ event = 'message', data }) => events.push({ kind: event, data }) });
  let unfinished = 0;
  return (bytes) => {
    const text = decoder.decode(bytes, { stream: true });
    // An event without end must not fill the memory. Its start is kept, and the rest skipped up to a blank line.
    const from = unfinished > LIMITS.streamMessageChars ? text.search(/\r?\n\r?\n|\r\r|[\r\n]+$/) : 0;
    if (from >= 0) parser.feed(text.slice(from));
    unfinished = events.length > 0 ? 0 : unfinished + (/\n\r?\n|\r\r/.test(text) ? -unfinished : text.length);
    return events.splice(0);
  };
}
