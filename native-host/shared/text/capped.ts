import { plural } from './layout.ts';

const SHOWN_BYTES = 50_000;

/** Cuts long output at a line, and says in the last one how to get the rest. */
export function capped(
  text: string,
  full: boolean | undefined,
  rest = '--full shows everything',
): { text: string; truncated: boolean } {
  if (full || Buffer.byteLength(text) <= SHOWN_BYTES) return { text, truncated: false };
  const start = Buffer.from(text.slice(0, SHOWN_BYTES)).toString('utf8', 0, SHOWN_BYTES - 200);
  const kept = start.slice(0, start.lastIndexOf('\n') > start.length / 2 ? start.lastIndexOf('\n') : -1);
  return {
    text: `${kept}\n… ${plural(text.length - kept.length, 'more character')} not shown; ${rest}`,
    truncated: true,
  };
}
