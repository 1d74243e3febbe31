/** The end of a slice of at most `length` that starts at `start` and splits no surrogate pair. */
export function sliceEnd(text: string, start: number, length: number): number {
  const end = start + length;
  if (end >= text.length) return text.length;
  return isHighSurrogate(text.charCodeAt(end - 1)) ? end - 1 : end;
}

/** The start of the text, of at most `length`. */
export function truncate(text: string, length: number): string {
  return text.slice(0, sliceEnd(text, 0, length));
}

export function isHighSurrogate(code: number): boolean {
  return code >= 0xd800 && code <= 0xdbff;
}
