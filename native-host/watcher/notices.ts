/** Warnings that arise apart from any command. The next command on the tab to finish gives them. */
export class Notices {
  private readonly waiting = new Set<string>();

  add(text: string): void {
    this.waiting.add(text);
  }

  take(): string[] {
    const texts = [...this.waiting];
    this.waiting.clear();
    return texts;
  }
}
