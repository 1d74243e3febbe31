import type { ErrorCode } from './error-codes.ts';

export interface WireError {
  code: ErrorCode;
  message: string;
  hint: string;
}

/** An expected failure: `message` gives the fact, `hint` the next step, `code` is for programs. */
export class TabwireError extends Error {
  override readonly name = 'TabwireError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly hint: string,
  ) {
    super(message);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error or of a TabwireError. */
export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

export function toWireError(error: unknown): WireError {
  if (error instanceof TabwireError) return { code: error.code, message: error.message, hint: error.hint };
  return { code: 'internal', message: messageOf(error), hint: 'try again; if it persists, run `tabwire doctor`' };
}

export function fromWireError({ code, message, hint }: WireError): TabwireError {
  return new TabwireError(code, message, hint);
}

export function badInput(message: string, hint: string): TabwireError {
  return new TabwireError('bad_input', message, hint);
}
