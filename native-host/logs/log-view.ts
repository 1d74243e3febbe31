/** Log records as commands show them. */

import type { StackFrame } from '../shared/cdp/stacks.ts';
import { placeOf, stackText } from '../shared/cdp/stacks.ts';
import { clock, indent, plural, shorten } from '../shared/text/layout.ts';
import { maskBody } from '../shared/text/masking/masking.ts';
import type { Level, LogRecord } from './log-capture.ts';

export interface LogEntry {
  id: number;
  time: number;
  level: Level;
  text: string;
  file: string | null;
  line: number | null;
  column: number | null;
  source: string;
  /** How many times in a row it was logged, when more than once. `id` is that of the last. */
  count?: number;
  stack?: StackFrame[];
  depth?: number;
  context?: string;
  /** Characters left out of `text`. */
  cut?: number;
}

export const SHOWN_CHARS = 2000;

export interface Folded {
  record: LogRecord;
  count: number;
}

/** With `pageOf`, a run of repeats ends at a navigation. */
export function foldRepeats(records: LogRecord[], pageOf?: (id: number) => unknown): Folded[] {
  const folded: Folded[] = [];
  for (const record of records) {
    const last = folded.at(-1);
    const same =
      last &&
      last.record.text === record.text &&
      last.record.level === record.level &&
      placeOf(last.record.frames[0]) === placeOf(record.frames[0]) &&
      pageOf?.(last.record.id) === pageOf?.(record.id);
    if (same) Object.assign(last, { record, count: last.count + 1 });
    else folded.push({ record, count: 1 });
  }
  return folded;
}

/** Masked when it is read, so that capture does not pay for it. */
export function shownText({ text, maskedText }: LogRecord, showValues: boolean | undefined): string {
  return showValues ? text : maskBody(maskedText ?? text);
}

export function toEntry(
  { record, count }: Folded,
  frames: StackFrame[],
  options: { showValues?: boolean; full?: boolean },
): LogEntry {
  const whole = shownText(record, options.showValues);
  const text = options.full ? whole : shorten(whole, SHOWN_CHARS);
  const place = frames.find(({ file }) => file);
  return {
    id: record.id,
    time: Math.floor(record.time),
    level: record.level,
    text,
    file: place?.file ?? null,
    line: place?.line || null,
    column: place?.column || null,
    source: record.source,
    count: count > 1 ? count : undefined,
    stack: record.showStack && place ? frames : undefined,
    depth: record.depth || undefined,
    context: record.context,
    cut: text === whole ? undefined : whole.length - text.length + 1,
  };
}

export function entryText(entry: LogEntry): string {
  const { time, level, text, count, stack, depth = 0, context, cut } = entry;
  const notes = [
    cut && `[${plural(cut, 'more character')}]`,
    count && `×${count}`,
    context && `[${context}]`,
    entry.file && !stack && `(${placeOf(entry)})`,
  ].filter(Boolean);
  // Further lines are indented, so that a message cannot pass for another entry.
  const body = [text.replaceAll('\n', '\n    '), ...notes].join(' ');
  return `${clock(time)} ${level.padEnd(7)} ${'  '.repeat(Math.min(depth, 20))}${body}${stack ? `\n${indent(stackText(stack), '    ')}` : ''}`;
}
