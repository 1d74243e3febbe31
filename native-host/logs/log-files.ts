import { appendFile, mkdir, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf } from '../shared/protocol/errors.ts';
import { escapeControls, stampedName } from '../shared/text/layout.ts';
import { maskText } from '../shared/text/masking/masking.ts';
import { Settings } from '../watcher/settings.ts';
import type { Watcher } from '../watcher/watcher.ts';
import { LogCapture } from './log-capture.ts';
import { mappedEntries } from './log-entries.ts';
import { entryText, foldRepeats } from './log-view.ts';

const KEPT_FILES = 5;

/** One document's share of the log. Its file is made with its first entry. */
interface LogFile {
  afterId: number;
  url: string;
  path?: string;
}

/** Copies the log to files, behind the capture and never in its way. */
export class LogFiles {
  private logFiles: LogFile[] = [];
  private written = 0;
  private busy = false;

  constructor(private readonly watcher: Watcher) {
    const { events } = watcher;
    const logs = watcher.part(LogCapture);
    logs.events.on('entry', () => void this.catchUp());
    events.on('navigated', ({ parentId, url }, newDocument) => {
      if (!parentId && newDocument)
        this.logFiles = [...this.logFiles.slice(-KEPT_FILES * 10), { afterId: logs.lastId, url }];
    });
  }

  /** Starts a new file with the next entry. */
  restart(): void {
    this.written = this.watcher.part(LogCapture).lastId;
    this.logFiles = [{ afterId: this.written, url: this.watcher.url }];
  }

  private async catchUp(): Promise<void> {
    const { watcher } = this;
    const folder = watcher.part(Settings).artifacts;
    if (this.busy || !folder) return;
    this.busy = true;
    try {
      while (this.written < watcher.part(LogCapture).lastId) await this.writeSome(folder);
    } catch (error) {
      this.written = watcher.part(LogCapture).lastId;
      watcher.alterations.set('log files', `log files cannot be written (${codeOf(error)})`);
    }
    this.busy = false;
  }

  private async writeSome(folder: string): Promise<void> {
    const { watcher } = this;
    const logFile = this.logFiles.findLast(({ afterId }) => afterId <= this.written) ?? (this.logFiles[0] as LogFile);
    const end = this.logFiles.find(({ afterId }) => afterId > this.written)?.afterId ?? watcher.part(LogCapture).lastId;
    const records = watcher
      .part(LogCapture)
      .entries.after(this.written, 2000)
      .filter(({ id }) => id <= end);
    this.written = records.at(-1)?.id ?? end;
    if (records.length === 0) return;
    const lines = (await mappedEntries(watcher, foldRepeats(records), { full: true })).map(entryText);
    const isNew = !logFile.path;
    if (isNew)
      lines.unshift(
        `# Tabwire log of ${watcher.id}`,
        `# Page: ${logFile.url}`,
        `# Browser: ${watcher.host.browser}`,
        `# Started: ${new Date().toISOString()}`,
      );
    logFile.path ??= join(folder, stampedName(watcher.id, 'log'));
    await mkdir(folder, { recursive: true });
    await appendFile(logFile.path, `${escapeControls(maskText(lines.join('\n')))}\n`, { mode: 0o600 });
    watcher.alterations.delete('log files');
    if (!isNew) return;
    const own = (await readdir(folder)).filter(
      (name) => name.replace(/-\d{8}-\d{6}-\d{3}\.log$/, '/') === `${watcher.id}/`,
    );
    await Promise.all(
      own
        .sort()
        .slice(0, -KEPT_FILES)
        .map((name) => rm(join(folder, name))),
    );
  }
}
