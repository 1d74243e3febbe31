import { setMaxListeners } from 'node:events';
import type { ErrorCode } from '../protocol/error-codes.ts';
import { TabwireError } from '../protocol/errors.ts';
import type { Caller, Format, Outcome, Output, WriteOptions } from '../protocol/socket.ts';
import { formatDuration, LONGEST_TIMER_MS } from '../text/duration.ts';
import { maskDeep, maskText } from '../text/masking/masking.ts';
import { decodeText } from '../text/text-file.ts';
import type { Command } from './command.ts';
import { type Input, parseInput } from './input.ts';

export interface Invocation {
  command: Command;
  input: Record<string, unknown>;
  format: Format;
  caller: Caller;
  /** Fires when the client cancels or leaves. */
  signal: AbortSignal;
  /** Tells a remote client that the deadline has moved. */
  onDeadline?(remainingMs: number | null): void;
  /** Set when the client runs with `TABWIRE_DEBUG`. */
  onDebug?(line: string): void;
}

/** One run of a command: its deadline, its cancellation and its way back to the caller. */
export class Call {
  readonly command: Command;
  readonly caller: Caller;
  readonly input: Input;
  readonly timeoutMs: number;
  /** What the call is doing, for the error if it runs out of time. */
  /** What has been read from stdin, for a recording. */
  stdinText?: string;
  waitingFor?: { message: string; hint: string; code?: ErrorCode };
  private readonly controller = sharedController();
  private readonly cleanups: (() => void)[] = [];
  private deadline = Number.POSITIVE_INFINITY;
  private timer?: NodeJS.Timeout;
  private onDeadline = (): void => this.abort(this.timeoutError());

  constructor(readonly invocation: Invocation) {
    this.command = invocation.command;
    this.caller = invocation.caller;
    this.input = parseInput(this.command, invocation.input);
    this.timeoutMs = this.input.timeout ?? this.command.timeoutMs;
  }

  /** Fires on time-out, on cancellation and when the call has ended. */
  get signal(): AbortSignal {
    return this.controller.signal;
  }

  get showValues(): boolean {
    return this.input.showValues === true;
  }

  get changesPage(): boolean {
    const { changesPage } = this.command;
    return typeof changesPage === 'function' ? changesPage(this.input) : changesPage;
  }

  get remainingMs(): number {
    return Math.min(Math.max(0, this.deadline - Date.now()), LONGEST_TIMER_MS);
  }

  abort(reason: unknown): void {
    this.controller.abort(reason);
  }

  /** Runs `cleanup` when the call ends, however it ends. */
  defer(cleanup: () => void): void {
    if (this.signal.aborted) cleanup();
    else this.cleanups.push(cleanup);
  }

  warn(text: string): void {
    this.caller.notice({ level: 'warning', text: this.mask(text) });
  }

  note(text: string): void {
    this.caller.notice({ level: 'note', text: this.mask(text) });
  }

  progress(text: string): void {
    this.caller.notice({ level: 'progress', text });
  }

  /** Masked whatever `--show-values` says: a debug log is made to be pasted into a bug report. */
  debug(line: string): void {
    this.invocation.onDebug?.(maskText(line));
  }

  async readText(path: string): Promise<string> {
    const text = decodeText(await this.untimed(this.caller.readFile(path)), path === '-' ? 'stdin' : path);
    if (path === '-') this.stdinText = text;
    return text;
  }

  /** Returns the absolute path. */
  writeFile(path: string, data: Buffer | string, options?: WriteOptions): Promise<string> {
    return this.untimed(this.caller.writeFile(path, data, options));
  }

  /** For work that keeps its own time limit, and must not be cut off in the middle of its last step. */
  allowAtLeast(ms: number): void {
    if (this.remainingMs < ms && !this.signal.aborted) this.setDeadline(ms);
  }

  /** For a transfer that is making headway: the time-out applies to each part of it. */
  restartClock(): void {
    if (!this.signal.aborted) this.setDeadline(this.timeoutMs);
  }

  /** Stops the clock while something outside Tabwire takes its time: a person, a pipe, a requested duration. */
  async untimed<T>(work: Promise<T>): Promise<T> {
    const remaining = this.deadline - Date.now();
    if (!Number.isFinite(remaining)) return this.race(work);
    this.setDeadline(null);
    try {
      return await this.race(work);
    } finally {
      if (!this.signal.aborted) this.setDeadline(remaining);
    }
  }

  /** Resolves when a stream should end: after an explicit `--timeout`. Otherwise it runs until it is cancelled. */
  streamEnd(): Promise<void> {
    this.setDeadline(this.input.timeout ?? null);
    return this.race(
      new Promise((resolve) => {
        this.onDeadline = resolve;
      }),
    );
  }

  sleep(ms: number): Promise<void> {
    return this.within(ms, new Promise<void>(() => {}));
  }

  /** Resolves with undefined if `work` takes longer than `ms`. */
  within<T>(ms: number, work: Promise<T>): Promise<T | undefined> {
    let timer: NodeJS.Timeout;
    const late = new Promise<undefined>((resolve) => {
      timer = setTimeout(() => resolve(undefined), Math.min(ms, LONGEST_TIMER_MS));
    });
    return this.race(Promise.race([work, late])).finally(() => clearTimeout(timer));
  }

  /** Settles as `work` does, or rejects as soon as the call is aborted. */
  race<T>(work: Promise<T>): Promise<T> {
    return raceSignal(work, this.signal);
  }

  async emit(item: object): Promise<void> {
    this.signal.throwIfAborted();
    await this.caller.item(this.render(item, (masked) => this.command.itemText?.(masked, this.input) ?? ''));
  }

  async execute(): Promise<Outcome> {
    const { signal } = this.invocation;
    const cancel = (): void => this.abort(signal.reason);
    signal.throwIfAborted();
    signal.addEventListener('abort', cancel);
    this.startTimer(this.timeoutMs);
    try {
      const result = await this.race(this.run());
      const failure = this.command.failure?.(result, this.input);
      return {
        ...this.render(result, (masked) => this.command.text(masked, this.input)),
        failedCheck: failure && {
          code: failure.code ?? 'check_failed',
          message: this.mask(failure.message),
          hint: failure.hint,
        },
      };
    } catch (error) {
      if (!(error instanceof TabwireError)) throw error;
      throw new TabwireError(error.code, this.mask(error.message), this.mask(error.hint));
    } finally {
      signal.removeEventListener('abort', cancel);
      this.finish();
    }
  }

  protected finish(): void {
    clearTimeout(this.timer);
    this.abort(ENDED);
    for (const cleanup of this.cleanups.splice(0).reverse()) cleanup();
  }

  protected async run(): Promise<object> {
    return this.command.run(this.input, this as never);
  }

  protected timeoutError(): TabwireError {
    const waited = formatDuration(this.timeoutMs);
    const {
      code = 'timeout',
      message,
      hint,
    } = this.waitingFor ?? {
      message: `${this.command.name} did not finish`,
      hint: 'allow more time with --timeout',
    };
    return new TabwireError(code, message.replace(/$/m, ` (waited ${waited})`), hint);
  }

  mask(text: string): string {
    return this.showValues ? text : maskText(text);
  }

  private render(data: object, toText: (data: object) => string): Output {
    const { format } = this.invocation;
    const shown = this.showValues || this.command.verbatim ? data : maskDeep(data);
    return { data: format === 'text' ? undefined : shown, text: format === 'json' ? undefined : toText(shown) };
  }

  private setDeadline(ms: number | null): void {
    clearTimeout(this.timer);
    if (ms === null) this.deadline = Number.POSITIVE_INFINITY;
    else this.startTimer(ms);
    this.invocation.onDeadline?.(ms);
  }

  private startTimer(ms: number): void {
    this.deadline = Date.now() + ms;
    this.timer = setTimeout(() => this.onDeadline(), Math.min(Math.max(ms, 0), LONGEST_TIMER_MS));
  }
}

const ENDED = new TabwireError('cancelled', 'the call has ended', 'run the command again');

export function raceSignal<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const onAbort = (): void => reject(signal.reason);
    if (signal.aborted) onAbort();
    else signal.addEventListener('abort', onAbort);
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', onAbort));
  });
}

/** For a signal that every CDP command in flight listens to, which is no leak however many there are. */
export function sharedController(): AbortController {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  return controller;
}
