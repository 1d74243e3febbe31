import { existsSync, readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { dirname, resolve } from 'node:path';

/** Maps are read only now. With Node's own support, every start would pay for them. The npm package has none. */
function originalPlace(place: string, file: string, line: string, column: string): string {
  if (!existsSync(`${file}.map`)) return place;
  const map = new SourceMap(JSON.parse(readFileSync(`${file}.map`, 'utf8')));
  const entry = map.findEntry(Number(line) - 1, Number(column) - 1);
  if (!('originalSource' in entry)) return place;
  return `${resolve(dirname(file), entry.originalSource)}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
}

/** The stack in the TypeScript source, without the message, which may quote a page. */
export function stackTraceOf(error: unknown): string {
  if (!(error instanceof Error)) return 'unknown error';
  const frames = error.stack?.match(/^ +at .*/gm) ?? [];
  const builtPlace = /(?<=[ (])((?:\/|\w:\\).*\.cjs):(\d+):(\d+)/;
  return [error.name, ...frames.map((frame) => frame.replace(builtPlace, originalPlace))].join('\n');
}
