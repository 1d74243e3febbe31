/** Cuts text that arrives in arbitrary pieces into lines, in linear time. */
export class LineSplitter {
  private partial = '';
  private skipping = false;

  /** A line longer than `maxChars` is reported once through `onOverflow` and then skipped. */
  constructor(
    private readonly maxChars: number,
    private readonly onLine: (line: string) => void,
    private readonly onOverflow: () => void,
    private readonly ending = '\n',
  ) {}

  /** How much of an unfinished line is held. */
  get held(): number {
    return this.partial.length;
  }

  push(text: string): void {
    let start = 0;
    for (let end = text.indexOf(this.ending); end !== -1; end = text.indexOf(this.ending, start)) {
      this.append(text.slice(start, end));
      start = end + 1;
      const line = this.partial;
      this.partial = '';
      this.skipping = false;
      if (line) this.onLine(line);
    }
    this.append(text.slice(start));
  }

  private append(piece: string): void {
    if (this.skipping) return;
    if (this.partial.length + piece.length <= this.maxChars) {
      this.partial += piece;
      return;
    }
    this.partial = '';
    this.skipping = true;
    this.onOverflow();
  }
}
