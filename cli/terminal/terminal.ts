import { resolve } from 'node:path';
import { badInput, toWireError, type WireError } from '../../native-host/shared/protocol/errors.ts';
import { LIMITS, tooLarge } from '../../native-host/shared/protocol/limits.ts';
import type {
  Caller,
  FileListing,
  FilePart,
  Notice,
  Outcome,
  Output,
  WriteOptions,
} from '../../native-host/shared/protocol/socket.ts';
import { escapeControls } from '../../native-host/shared/text/layout.ts';
import { FileWriter, gitWouldTrack, listFiles, readInputFile, readPart } from '../host-client/files.ts';
import { isTerminal, paint, STDERR, STDOUT, write } from './streams.ts';

export const EXIT = { done: 0, checkFailed: 1, error: 2 } as const;

export interface OutputMode {
  json: boolean;
  /** Output is escaped only on a terminal. */
  verbatim?: boolean;
  /** A stream's items are its whole output. */
  streams?: boolean;
}

/** The person or script at the command line: one command's input, output and files. */
export class Terminal implements Caller {
  /** Called when nobody reads stdout any more. */
  onReaderGone?: () => void;
  private readonly files = new FileWriter();
  readonly discard = (): void => this.files.discard();
  private stdoutHoldsFile = false;
  private showingProgress = false;

  constructor(public outputMode: OutputMode) {}

  async listFiles(path: string): Promise<FileListing | Buffer> {
    return listFiles(path);
  }

  async readFile(path: string, part?: FilePart): Promise<Buffer> {
    if (path !== '-') return part ? readPart(path, part) : readInputFile(path);
    if (isTerminal(0)) this.notice({ level: 'note', text: 'reading stdin; end it with Ctrl-D' });
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of process.stdin) {
      size += chunk.length;
      if (size > LIMITS.payloadBytes) throw tooLarge('stdin', LIMITS.payloadBytes, 'send less');
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  }

  async writeFile(path: string, data: Buffer | string, options?: WriteOptions): Promise<string> {
    if (options?.partial && !process.listeners('exit').includes(this.discard)) process.once('exit', this.discard);
    if (path !== '-') {
      const written = this.files.write(path, data, options);
      if (options?.credential && !options.partial && gitWouldTrack(written)) {
        this.notice({ level: 'warning', text: `git would track ${path}, which holds a login; add it to .gitignore` });
      }
      return written;
    }
    if (isTerminal(STDOUT) && data.includes('\0')) {
      throw badInput('the output is binary, and stdout is a terminal', 'name a file with --out, or redirect it');
    }
    this.stdoutHoldsFile = true;
    this.toStdout(isTerminal(STDOUT) ? escapeControls(String(data)) : data);
    return path;
  }

  async locate(path: string): Promise<string> {
    return resolve(path);
  }

  async confirm(question: string): Promise<boolean> {
    if (!isTerminal(0) || !isTerminal(STDERR)) return false;
    const prompt = require('node:readline/promises').createInterface({ input: process.stdin, output: process.stderr });
    const closed = new Promise<string>((resolve) => prompt.once('close', () => resolve('')));
    const answer = await Promise.race([prompt.question(`${escapeControls(question)}\nGo on? [y/N] `), closed]);
    prompt.close();
    return /^y(es)?$/i.test(answer.trim());
  }

  notice({ level, text }: Notice): void {
    if (level !== 'progress') {
      this.toStderr(`${level === 'warning' ? `${paint(STDERR, 'yellow', 'warning:')} ` : ''}${escapeControls(text)}`);
    } else if (isTerminal(STDERR)) {
      write(STDERR, `\r\x1b[K${escapeControls(text)}`);
      this.showingProgress = true;
    }
  }

  item({ data, text }: Output): void {
    this.print(this.outputMode.json ? JSON.stringify(data) : text);
  }

  /** Prints how a command ended, and returns the exit code. */
  finish({ data, text, failedCheck, exitCode = EXIT.done }: Outcome): number {
    this.clearProgress();
    const { json, streams } = this.outputMode;
    const silent = this.stdoutHoldsFile || (streams && json && !failedCheck && Object.keys(data ?? {}).length === 0);
    if (!silent) this.print(json ? JSON.stringify({ ok: !failedCheck, ...data, error: failedCheck }) : text);
    if (failedCheck && !json) this.printError('failed', failedCheck);
    return !failedCheck ? exitCode : failedCheck.code === 'check_failed' ? EXIT.checkFailed : EXIT.error;
  }

  fail(thrown: unknown): number {
    const error = toWireError(thrown);
    this.files.discard();
    if (this.outputMode.json && !this.stdoutHoldsFile) this.print(JSON.stringify({ ok: false, error }));
    else this.printError('error', error);
    return EXIT.error;
  }

  print(text: string | undefined): void {
    if (!text) return;
    const raw = (this.outputMode.verbatim || this.outputMode.json) && !isTerminal(STDOUT);
    this.toStdout(`${raw ? text : escapeControls(text)}\n`);
  }

  private printError(label: string, { message, hint }: WireError): void {
    this.toStderr(`${paint(STDERR, 'red', `${label}:`)} ${escapeControls(message)}`);
    if (hint) this.toStderr(`${paint(STDERR, 'dim', 'hint:')} ${escapeControls(hint)}`);
  }

  private toStdout(data: string | Buffer): void {
    this.clearProgress();
    if (!write(STDOUT, data)) this.onReaderGone?.();
  }

  private toStderr(line: string): void {
    this.clearProgress();
    write(STDERR, `${line}\n`);
  }

  private clearProgress(): void {
    if (this.showingProgress) write(STDERR, '\r\x1b[K');
    this.showingProgress = false;
  }
}
