import type { ErrorCode } from '../shared/protocol/error-codes.ts';

/** A failure that code in the page expects. It reaches the host as a TabwireError. */
export class PageError extends Error {
  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly hint: string,
  ) {
    super(message);
  }
}
