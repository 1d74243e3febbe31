import type { Protocol } from 'devtools-protocol';
import { ConsoleFormat } from '../shared/cdp/console-format.ts';
import { framesOf, parseStack, type StackFrame } from '../shared/cdp/stacks.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { Emitter } from '../shared/protocol/emitter.ts';
import { LIMITS } from '../shared/protocol/limits.ts';
import { PageLoads } from '../watcher/page-loads.ts';
import { RingBuffer, type WeightedItem } from '../watcher/ring-buffer.ts';
import type { Session } from '../watcher/session.ts';
import type { Watcher } from '../watcher/watcher.ts';

export const LEVELS = ['debug', 'log', 'info', 'warning', 'error'] as const;
export type Level = (typeof LEVELS)[number];

export interface LogRecord extends WeightedItem {
  time: number;
  level: Level;
  /** `console`, `exception`, or the part of the browser that spoke: `network`, `security`, … */
  source: string;
  text: string;
  /** Present when it differs from `text`. */
  maskedText?: string;
  frames: StackFrame[];
  /** Whether the stack is part of the message, or only says where it came from. */
  showStack: boolean;
  /** Nesting in console groups. */
  depth: number;
  /** The worker or cross-origin frame that logged it. */
  context?: string;
}

type Captured = Omit<LogRecord, 'id' | 'weight' | 'depth' | 'context'>;

const CONSOLE_LEVELS: Record<string, Level> = {
  debug: 'debug',
  info: 'info',
  warning: 'warning',
  error: 'error',
  assert: 'error',
};
const RELEASE_AFTER_MS = 1000;
const [plain, masked] = [new ConsoleFormat(false), new ConsoleFormat(true)];

function wordsOf(args: Protocol.Runtime.RemoteObject[], prefix = ''): Pick<LogRecord, 'text' | 'maskedText'> {
  const text = prefix + plain.message(args);
  const maskedText = args.some(({ preview }) => preview) ? prefix + masked.message(args) : text;
  return { text, maskedText: maskedText === text ? undefined : maskedText };
}

function lacksPreview({ type, subtype, objectId, preview }: Protocol.Runtime.RemoteObject): boolean {
  return type === 'object' && objectId !== undefined && !preview && subtype !== 'error' && subtype !== 'node';
}

/** Messages from before the attach are replayed without previews. The page still has their objects. */
async function addPreviews(record: LogRecord, args: Protocol.Runtime.RemoteObject[], session: Session): Promise<void> {
  const itself = { functionDeclaration: 'function () { return this }', generatePreview: true, silent: true };
  const previewed = args.map(async (arg) =>
    lacksPreview(arg)
      ? (await session.send('Runtime.callFunctionOn', { ...itself, objectId: arg.objectId })).result
      : arg,
  );
  const { text, maskedText } = wordsOf(await Promise.all(previewed));
  Object.assign(record, { text: keptText(text), maskedText: maskedText && keptText(maskedText) });
}

function thrownStack(args: Protocol.Runtime.RemoteObject[]): StackFrame[] | undefined {
  const frames = parseStack(args.find(({ subtype }) => subtype === 'error')?.description ?? '');
  return frames.length > 0 ? frames : undefined;
}

/** Copies, because a slice would keep the whole of a huge string alive. */
function keptText(text: string): string {
  if (text.length <= LIMITS.logEntryChars) return text;
  return `${Buffer.from(text.slice(0, LIMITS.logEntryChars))}… (${text.length - LIMITS.logEntryChars} more characters were not kept)`;
}

/** Console messages, uncaught errors and the browser's warnings, from every frame and worker. */
export class LogCapture {
  readonly entries = new RingBuffer<LogRecord>(LIMITS.logEntries, LIMITS.logBufferChars);
  readonly events = new Emitter<{ entry: [record: LogRecord] }>();
  readonly loads: PageLoads;
  lastId = 0;
  private readonly groupDepth = new WeakMap<Session, number>();
  private readonly releasing = new WeakSet<Session>();
  private newest = 0;
  /** Chrome replays old messages to each new session. Those up to this time are here already. */
  private replayedUpTo = 0;

  constructor(watcher: Watcher) {
    const { cdp, desired, events } = watcher;
    this.loads = new PageLoads(watcher, () => this.lastId);
    void desired.set('logs', 'all', (session) =>
      Promise.all([session.send('Runtime.enable'), session.send('Log.enable')]),
    );
    events.on('droppedLogs', (count) => this.entries.countDropped(count));
    events.on('connected', () => {
      this.replayedUpTo = this.newest;
    });
    cdp.on('Runtime.consoleAPICalled', (event, session) => this.consoleCalled(event, session));
    cdp.on('Runtime.exceptionThrown', (event, session) => this.thrown(event, session));
    cdp.on('Log.entryAdded', ({ entry }, session) => this.browserSaid(entry, session));
    cdp.on('Runtime.executionContextsCleared', (_, session) => this.groupDepth.delete(session));
  }

  private consoleCalled(
    { type, args, timestamp, stackTrace }: Protocol.Runtime.ConsoleAPICalledEvent,
    session: Session,
  ): void {
    const depth = this.groupDepth.get(session) ?? 0;
    if (type === 'endGroup') {
      this.groupDepth.set(session, Math.max(0, depth - 1));
      return;
    }
    const level = CONSOLE_LEVELS[type] ?? 'log';
    const thrown = thrownStack(args);
    const record = this.add(session, {
      time: timestamp,
      level,
      source: 'console',
      ...wordsOf(args, type === 'assert' ? 'Assertion failed: ' : ''),
      frames: thrown ?? framesOf(stackTrace),
      showStack: thrown !== undefined || level === 'error' || type === 'trace',
    });
    if (record && args.some(lacksPreview)) addPreviews(record, args, session).catch(debugError);
    if (type.startsWith('startGroup')) this.groupDepth.set(session, depth + 1);
    if (args.some(({ objectId }) => objectId)) this.releaseSoon(session);
  }

  private thrown({ timestamp, exceptionDetails }: Protocol.Runtime.ExceptionThrownEvent, session: Session): void {
    const { text, exception, stackTrace, url = '', lineNumber, columnNumber } = exceptionDetails;
    const args = exception ? [exception] : [];
    const place = { name: '', file: url, line: lineNumber + 1, column: columnNumber + 1 };
    this.add(session, {
      time: timestamp,
      level: 'error',
      source: 'exception',
      ...(exception ? wordsOf(args, `${/^Uncaught( \(in promise\))?/.exec(text)?.[0] ?? text} `) : { text }),
      frames: thrownStack(args) ?? (stackTrace ? framesOf(stackTrace) : [place]),
      showStack: true,
    });
    this.releaseSoon(session);
  }

  private browserSaid(entry: Protocol.Log.LogEntry, session: Session): void {
    const { source, level, text, timestamp, url, lineNumber, stackTrace, workerId, args = [] } = entry;
    // A worker's own session reports the same message, with its arguments.
    if (source === 'worker' && workerId) return;
    const place = url
      ? [{ name: '', file: url.slice(0, 2000), line: lineNumber === undefined ? 0 : lineNumber + 1, column: 0 }]
      : [];
    const frames = stackTrace && source !== 'network' ? framesOf(stackTrace) : place;
    this.add(session, {
      time: timestamp,
      level: level === 'verbose' ? 'debug' : level,
      source,
      // With arguments, the text is a format string.
      ...(args.length > 0 ? wordsOf([{ type: 'string', value: text }, ...args]) : { text }),
      frames,
      showStack: false,
    });
    if (args.length > 0) this.releaseSoon(session);
  }

  private add(
    session: Session,
    { time, level, source, text, maskedText, frames, showStack }: Captured,
  ): LogRecord | undefined {
    if (time <= this.replayedUpTo) return undefined;
    this.newest = Math.max(this.newest, time);
    const record: LogRecord = {
      id: ++this.lastId,
      weight: Math.min(text.length + (maskedText?.length ?? 0), 2 * LIMITS.logEntryChars),
      time,
      level,
      source,
      text: keptText(text),
      maskedText: maskedText && keptText(maskedText),
      frames,
      showStack,
      depth: this.groupDepth.get(session) ?? 0,
      context: session.id && session.target.type,
    };
    this.entries.push(record);
    this.events.emit('entry', record);
    return record;
  }

  /** Chrome keeps every logged object alive for the debugger, which would leak the page's memory. */
  private releaseSoon(session: Session): void {
    if (this.releasing.has(session)) return;
    this.releasing.add(session);
    setTimeout(() => {
      this.releasing.delete(session);
      session.send('Runtime.releaseObjectGroup', { objectGroup: 'console' }).catch(debugError);
    }, RELEASE_AFTER_MS).unref();
  }
}
