import { StringDecoder } from 'node:string_decoder';
import { LIMITS } from '../shared/protocol/limits.ts';

export interface ServerEvent {
  kind: string;
  data: string;
}

/** Makes a function that takes the next bytes of a `text/event-stream`, and gives the events that they complete. */
export function eventStreamParser(): (bytes: Buffer) => ServerEvent[] {
  const decoder = new StringDecoder();
  let rest = '';
  return (bytes) => {
    const blocks = (rest + decoder.write(bytes)).split(/\r?\n\r?\n/);
    rest = (blocks.pop() ?? '').slice(0, LIMITS.streamMessageChars);
    return blocks.flatMap((block) => {
      const data = [...block.matchAll(/^data: ?(.*)/gm)].map(([, line]) => line);
      return data.length > 0 ? { kind: /^event: ?(.*)/m.exec(block)?.[1] ?? 'message', data: data.join('\n') } : [];
    });
  };
}
