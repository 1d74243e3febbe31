import { Pattern } from '../shared/text/pattern.ts';

/** What `watcher config` has set. */
export class Settings {
  artifacts?: string;
  ignore: Pattern[] = [];
  stripPrefix: string[] = [];
  pageIndicator = false;
  inject?: string;
  private readonly ignored = new Map<string, boolean>();

  setIgnore(patterns: string[]): void {
    this.ignore = patterns.filter(Boolean).map((pattern) => new Pattern(pattern));
    this.ignored.clear();
  }

  ignores(file: string): boolean {
    if (this.ignore.length === 0) return false;
    if (this.ignored.size > 5000) this.ignored.clear();
    if (!this.ignored.has(file))
      this.ignored.set(
        file,
        this.ignore.some((pattern) => pattern.test(file)),
      );
    return this.ignored.get(file) as boolean;
  }

  shortName(file: string): string {
    return file.slice(this.stripPrefix.find((prefix) => file.startsWith(prefix))?.length);
  }
}
