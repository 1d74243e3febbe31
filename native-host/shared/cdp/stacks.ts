import type { Protocol } from 'devtools-protocol';
import { shorten } from '../text/layout.ts';

/** A place in a script. Lines and columns count from 1. */
export interface StackFrame {
  name: string;
  file: string;
  line: number;
  column: number;
}

const DEEPEST = 30;
const LONGEST_URL = 2000;
const REMEMBERED_STACKS = 500;

const known = new Map<string, StackFrame[]>();

/** Stacks that are alike share one array: a loop logs from the same place many times. */
export function framesOf(trace: Protocol.Runtime.StackTrace | undefined): StackFrame[] {
  const callFrames = trace?.callFrames.slice(0, DEEPEST) ?? [];
  const key = callFrames
    .map(
      ({ url, lineNumber, columnNumber, functionName }) =>
        `${functionName}@${url.slice(0, LONGEST_URL)}:${lineNumber}:${columnNumber}`,
    )
    .join();
  let frames = known.get(key);
  if (frames) return frames;
  frames = callFrames.map(({ functionName, url, lineNumber, columnNumber }) => ({
    name: functionName,
    file: url.length > LONGEST_URL ? 'data:…' : url,
    line: lineNumber + 1,
    column: columnNumber + 1,
  }));
  if (known.size >= REMEMBERED_STACKS) known.clear();
  known.set(key, frames);
  return frames;
}

/** The frames in the text of an Error's `stack`. */
export function parseStack(stack: string): StackFrame[] {
  return stack
    .split('\n')
    .map((line) => (line.length > LONGEST_URL ? null : /^ {4}at (?:(.*?) \()?(\S+):(\d+):(\d+)\)?$/.exec(line)))
    .filter((match) => match !== null)
    .slice(0, DEEPEST)
    .map(([, name = '', file = '', line, column]) => ({
      name,
      file: file === '<anonymous>' ? '' : file,
      line: Number(line),
      column: Number(column),
    }));
}

export function placeOf(
  frame: { file: string | null; line: number | null; column: number | null } | undefined,
): string {
  if (!frame) return '';
  return [shorten(frame.file || '<script>', 300), frame.line, frame.column].filter(Boolean).join(':');
}

export function stackText(frames: StackFrame[]): string {
  return frames
    .map((frame) => (frame.name ? `at ${frame.name} (${placeOf(frame)})` : `at ${placeOf(frame)}`))
    .join('\n');
}
