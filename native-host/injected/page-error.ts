/** A failure that code in the page expects. It reaches the host as a TabwireError. */
export class PageError extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly hint: string,
  ) {
    super(message);
  }
}
