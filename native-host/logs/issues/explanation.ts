import type { StackFrame } from '../../shared/cdp/stacks.ts';

/** One issue in words, before it is tied to a request and folded with its repeats. */
export interface Explanation {
  kind: 'cors' | 'csp' | 'cookie' | 'mixed-content' | 'other';
  /** Chrome's own name for the cause. */
  reason: string;
  /** An error has blocked something. */
  level: 'error' | 'warning' | 'info';
  text: string;
  url?: string;
  requestId?: string;
  frame?: StackFrame;
}

/** `FormLabelForNameError` reads "form label for name error". */
export function inWords(name: string): string {
  return name
    .replace(/(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, ' ')
    .replace(/\b[A-Z](?=[a-z])/g, (letter) => letter.toLowerCase());
}

export function frameAt(
  place: { url: string; lineNumber: number; columnNumber: number } | undefined,
): StackFrame | undefined {
  return place?.url
    ? { name: '', file: place.url, line: place.lineNumber + 1, column: place.columnNumber + 1 }
    : undefined;
}

export const originOf = (url: string): string | undefined =>
  /^(https?|wss?):/.test(url) && URL.canParse(url) ? new URL(url).origin : undefined;
