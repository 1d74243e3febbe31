import { appendFileSync, renameSync, statSync } from 'node:fs';
import { codeOf } from '../protocol/errors.ts';
import { MiB } from '../protocol/limits.ts';
import { maskText } from '../text/masking/masking.ts';
import { hostLogPath, makePrivateFolder } from './home.ts';

const ROTATE_AT_BYTES = MiB;

/** The hosts' own log. It holds names and causes, never a command's input or a page's content. */
export class HostLog {
  constructor(private readonly home: string) {}

  write(text: string): void {
    const path = hostLogPath(this.home);
    try {
      const size = statSync(path, { throwIfNoEntry: false })?.size;
      if (size === undefined) makePrivateFolder(this.home, 'logs');
      else if (size > ROTATE_AT_BYTES) renameSync(path, `${path}.1`);
      const line = `${new Date().toISOString()} [${process.pid}] ${maskText(text.slice(0, 4000))}\n`;
      appendFileSync(path, line, { mode: 0o600 });
    } catch (error) {
      if (!codeOf(error)) throw error;
      // A full disk is no reason to stop serving tabs.
    }
  }
}
