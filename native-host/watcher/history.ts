import { flagOf } from '../shared/command/catalogue.ts';
import { shorten } from '../shared/text/layout.ts';
import { maskText } from '../shared/text/masking/masking.ts';

export interface HistoryEntry {
  time: number;
  /** The command line, with only those inputs that cannot hold a secret. */
  words: string;
  changesPage: boolean;
  /** The code of the error that it ended with. */
  error?: string;
}

/** Inputs that say where, never what. */
const TELLING_KEYS = ['url', 'target', 'ref', 'selector', 'xpath', 'testid', 'label', 'role', 'method'];
const KEPT = 200;

/** The commands that a watcher has been given, and where its tab has been. */
export class History {
  readonly entries: HistoryEntry[] = [];
  readonly navigations: { time: number; url: string }[] = [];

  navigated(url: string): void {
    if (this.navigations.push({ time: Date.now(), url: url.slice(0, 2000) }) > KEPT) this.navigations.shift();
  }

  add(name: string, input: Record<string, unknown>, changesPage: boolean): HistoryEntry {
    const keys = name.startsWith('dialog') ? [] : [...TELLING_KEYS, 'text'];
    const told = keys.flatMap((key) =>
      typeof input[key] === 'string'
        ? `${flagOf(key)} ${JSON.stringify(shorten(maskText(input[key].slice(0, 2000)), 80))}`
        : [],
    );
    const entry = { time: Date.now(), words: [name, ...told].join(' '), changesPage };
    if (this.entries.push(entry) > KEPT) this.entries.shift();
    return entry;
  }
}
