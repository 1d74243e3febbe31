import { defineCommand } from '../../call/define.ts';
import { follow } from '../../call/follow.ts';
import type { TabCall } from '../../call/tab-call.ts';
import { ExternalCdpClients } from '../../cdp-sharing/external-cdp-client.ts';
import { type Issue, issueText, readIssues } from '../../logs/issues/issues.ts';
import { LEVELS, type Level, LogCapture, type LogRecord } from '../../logs/log-capture.ts';
import { mappedEntries } from '../../logs/log-entries.ts';
import { entryText, type Folded, foldRepeats, type LogEntry, shownText } from '../../logs/log-view.ts';
import { FULL_CAPTURE } from '../../network/network-domain.ts';
import { warnOfSharedWorkers } from '../../network/shared-workers.ts';
import type { InputOf } from '../../shared/command/command.ts';
import { duration, flag, integer, list, text } from '../../shared/command/fields.ts';
import { badInput } from '../../shared/protocol/errors.ts';
import { lines, plural } from '../../shared/text/layout.ts';
import { maskDeep } from '../../shared/text/masking/masking.ts';
import { Pattern } from '../../shared/text/pattern.ts';
import { type NavigationMark, withMarks } from '../../watcher/page-loads.ts';

const NOT_LOGGED = 'its messages are not captured';
const ISSUE_SOURCES = /^(cors|csp|cookie|mixed-content|other|worker|iframe)$/;
const LEVEL_ALIASES: Record<string, Level> = { warn: 'warning', exception: 'error', verbose: 'debug' };

function parseLevels(list: string): Level[] {
  return list.split(',').map((word) => {
    const name = word.trim().toLowerCase();
    const level = LEVELS.find((known) => known === name || known === LEVEL_ALIASES[name]);
    if (level) return level;
    throw badInput(`${JSON.stringify(word)} is not a log level`, `use some of ${LEVELS.join(',')}`);
  });
}

const filters = {
  levels: text('list', `Only these of ${LEVELS.join(',')}`)
    .transform(parseLevels)
    .optional(),
  match: list('regex', 'Only messages that match').optional(),
  ignoreCase: flag('Ignore case in a /regex/ too, as a bare --match does'),
  caseSensitive: flag('Tell upper from lower case in --match'),
  source: text(
    'text',
    'Only from this source (console, exception, network, worker, …) or from files with this in their URL',
  ).optional(),
  since: duration('Only the last so much time').optional(),
  after: integer('id', 'Only entries after this id').optional(),
  page: flag('Only since the last navigation'),
  full: flag('Do not cut long messages'),
  jsonFull: flag('The same as --json --full'),
};
type Filters = InputOf<typeof filters>;

async function fromSource(call: TabCall, folded: Folded[], source: string): Promise<Folded[]> {
  const isKind = ({ record }: Folded): boolean => record.source === source || record.context === source;
  if (/^(console|exception|network|worker|iframe)$/.test(source)) return folded.filter(isKind);
  const mapped = await mappedEntries(call.watcher, folded, {});
  return folded.filter(
    (item, at) => isKind(item) || mapped[at]?.file?.includes(source) || item.record.frames[0]?.file.includes(source),
  );
}

function patternsOf({ match, ignoreCase, caseSensitive }: Filters): Pattern[] | undefined {
  if (ignoreCase && caseSensitive) throw badInput('--ignore-case and --case-sensitive exclude each other', 'use one');
  return match?.length
    ? match.map((given) => new Pattern(given, caseSensitive ? false : ignoreCase || undefined))
    : undefined;
}

async function select(call: TabCall, records: LogRecord[], input: Filters, now: number): Promise<Folded[]> {
  const { levels, source, since } = input;
  const { loads } = call.watcher.part(LogCapture);
  // Matching what is hidden would let a pattern spell out a secret.
  const shown = (record: LogRecord): string => shownText(record, call.showValues);
  const wanted = records.filter(
    ({ level, time }) => (!levels || levels.includes(level)) && (since === undefined || time >= now - since),
  );
  const patterns = patternsOf(input);
  const matching = patterns && new Set(patterns.flatMap((pattern) => pattern.filter(wanted, shown)));
  const folded = foldRepeats(
    matching ? wanted.filter((record) => matching.has(record)) : wanted,
    call.invocation.format === 'json' ? undefined : (id) => loads.of(id),
  );
  return source === undefined ? folded : fromSource(call, folded, source);
}

/** The id after which `--after` and `--page` let entries through. */
function startOf({ loads }: LogCapture, { after, page }: Filters): number | undefined {
  return page ? Math.max(after ?? 0, loads.current?.afterId ?? 0) : after;
}

function show(
  call: TabCall,
  folded: Folded[],
  { full, jsonFull }: Filters,
  warned = new Set<string>(),
): Promise<LogEntry[]> {
  const warn = (problem: string): void => void (warned.has(problem) || (warned.add(problem) && call.warn(problem)));
  return mappedEntries(call.watcher, folded, { showValues: call.showValues, full: full || jsonFull, warn });
}

interface Listing {
  entries: LogEntry[];
  dropped: number;
  omitted: number;
  marks?: NavigationMark[];
  /** With `--issues`, in place of the entries. */
  issues?: Issue[];
}

async function listIssues(call: TabCall, input: Filters & { limit: number }): Promise<Listing> {
  const { levels, source, since, after, limit } = input;
  if (since !== undefined || after !== undefined) {
    throw badInput(
      `--issues cannot go with ${since === undefined ? '--after' : '--since'}, because an issue has no time and no id`,
      'leave it out; the issues are those of the current page',
    );
  }
  const patterns = patternsOf(input);
  const all = await readIssues(call, call.watcher.part(ExternalCdpClients));
  if (call.watcher.capture === 'light')
    call.warn(`capture is light, so most CORS and cookie issues are missing; run ${FULL_CAPTURE}, and reload`);
  // Matching what is hidden would let a pattern spell out a secret.
  const found = (call.showValues ? all : maskDeep(all))
    .filter(({ level }) => !levels || levels.includes(level))
    .filter(
      ({ kind, context, file }) =>
        source === undefined ||
        kind === source ||
        context === source ||
        (!ISSUE_SOURCES.test(source) && file?.includes(source)),
    )
    .filter((issue) => patterns?.some((pattern) => pattern.test(issueText(issue))) ?? true);
  if (found.length === 0) call.note(all.length === 0 ? 'Chrome reports no issues on this page' : 'no issue matches');
  const issues = found.slice(-limit);
  return { entries: [], issues, dropped: 0, omitted: found.length - issues.length };
}

export const logs = defineCommand({
  name: 'logs',
  summary: 'Show console messages, uncaught errors and browser warnings',
  details:
    'Covers frames and workers, and messages that Chrome kept from before the attach. With several `--match`, any one is enough.',
  examples: [
    'logs',
    'logs --page',
    'logs --issues',
    'logs --levels error,warning --since 10m',
    `logs --match 'order \\d+' --json`,
  ],
  input: {
    ...filters,
    issues: flag("Show the page's issues instead: CORS, CSP, cookies, mixed content and more"),
    limit: integer('n', 'Show the newest n; 0 is all').default(100),
  },
  changesPage: false,
  needsNoPage: true,
  async run(input, call): Promise<Listing> {
    await call.flushEvents();
    if (input.issues) return listIssues(call, input);
    const capture = call.watcher.part(LogCapture);
    const { entries: buffer } = capture;
    const { dropped } = buffer;
    const found = await select(call, buffer.after(startOf(capture, input)), input, Date.now());
    const entries = await show(call, found.slice(-input.limit), input);
    // After the mapping, because the search collects evaluated scripts that have finished, and their maps with them.
    await warnOfSharedWorkers(call, NOT_LOGGED);
    if (entries.length === 0) call.note(buffer.size === 0 ? 'nothing has been logged' : 'no entry matches');
    const marks = call.invocation.format === 'json' ? undefined : capture.loads.marksAmong(entries.map(({ id }) => id));
    return { entries, dropped, omitted: found.length - entries.length, ...(marks && { marks }) };
  },
  text: ({ entries, dropped, omitted, marks, issues }) =>
    issues
      ? lines(...issues.map(issueText), omitted && `… ${plural(omitted, 'more issue')} not shown; --limit 0 shows all`)
      : lines(
          withMarks(entries.map(entryText), marks),
          dropped && `… ${plural(dropped, 'older entry', 'older entries')} no longer fit the buffer`,
          entries.some(({ cut }) => cut) && '… long messages are cut; --full shows them whole',
          omitted && `… ${plural(omitted, 'earlier entry', 'earlier entries')} not shown; --limit 0 shows all`,
        ),
});

export const tail = defineCommand({
  name: 'logs tail',
  summary: 'Print log entries as they happen',
  details: 'Runs until Ctrl-C, `--limit` or `--timeout`. `--since`, `--after` and `--page` start it in the past.',
  examples: ['logs tail', 'logs tail --levels error --json'],
  input: { ...filters, limit: integer('n', 'Stop after n entries', 1).optional() },
  changesPage: false,
  needsNoPage: true,
  async run(input, call) {
    const { id } = call.watcher;
    const capture = call.watcher.part(LogCapture);
    const began = Date.now();
    const warned = new Set<string>();
    // A bad pattern is reported now, and not with the first entry.
    patternsOf(input);
    let seen = startOf(capture, input) ?? (input.since === undefined ? capture.lastId : 0);
    await warnOfSharedWorkers(call, NOT_LOGGED);
    call.note(`following ${id}; Ctrl-C stops`);
    const next = async (): Promise<LogEntry[] | undefined> => {
      const records = capture.entries.after(seen, 1000);
      if (!records[0]) return undefined;
      const missed = seen > 0 ? records[0].id - seen - 1 : 0;
      if (missed > 0) call.warn(`${plural(missed, 'entry', 'entries')} left the buffer before being read`);
      seen = (records.at(-1) as LogRecord).id;
      return show(call, await select(call, records, input, began), input, warned);
    };
    await follow(call, next, input.limit);
    return {};
  },
  endless: true,
  text: () => '',
  itemText: entryText,
});
