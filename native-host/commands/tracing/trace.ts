import { StringDecoder } from 'node:string_decoder';
import { defineCommand } from '../../call/define.ts';
import type { TabCall } from '../../call/tab-call.ts';
import { SourceMaps } from '../../debugger/source-maps.ts';
import { reloadPage } from '../../page/navigation.ts';
import { readStream, writeInParts } from '../../page/streams.ts';
import { placeOf } from '../../shared/cdp/stacks.ts';
import { duration, flag, outFile, text } from '../../shared/command/fields.ts';
import { debugError } from '../../shared/protocol/debug-log.ts';
import { badInput, codeOf, TabwireError } from '../../shared/protocol/errors.ts';
import { MiB } from '../../shared/protocol/limits.ts';
import { formatDuration } from '../../shared/text/duration.ts';
import { columns, indent, lines, plural, stampedName } from '../../shared/text/layout.ts';
import { LineSplitter } from '../../shared/text/lines.ts';
import { TraceSummary } from '../../tracing/trace-summary.ts';
import type { Session } from '../../watcher/session.ts';
import type { Watcher } from '../../watcher/watcher.ts';

const CATEGORIES = [
  'devtools.timeline',
  'v8.execute',
  'blink.user_timing',
  'loading',
  'latencyInfo',
  ...['devtools.timeline', 'devtools.timeline.frame', 'devtools.timeline.stack', 'v8.cpu_profiler'].map(
    (name) => `disabled-by-default-${name}`,
  ),
];
const out = outFile('The file to write, for the Performance panel of DevTools');
const categories = text('list', 'Record only these categories, separated by commas')
  .transform(parseCategories)
  .optional();

function parseCategories(given: string): string[] {
  const names = given.split(/[\s,]+/).filter(Boolean);
  if (names.length > 0) return names;
  throw badInput('--categories is empty', 'name some, such as devtools.timeline,v8.execute');
}

class Tracing {
  running?: { session: Session; out?: string };

  constructor(private readonly watcher: Watcher) {
    watcher.events.on('sessionEnded', (session) => session === this.running?.session && this.set(undefined));
  }

  set(running: Tracing['running']): void {
    this.running = running;
    if (running) this.watcher.alterations.set('trace', 'tracing');
    else this.watcher.alterations.delete('trace');
  }
}

async function begin(call: TabCall, includedCategories = CATEGORIES, path?: string): Promise<void> {
  const params = {
    transferMode: 'ReturnAsStream',
    traceConfig: { includedCategories, excludedCategories: ['*'] },
  } as const;
  await call.send('Tracing.start', structuredClone(params) as never).catch((error) => {
    throw codeOf(error) === 'cdp_error'
      ? new TabwireError(
          'trace_refused',
          `Chrome starts no trace: ${error.message}`,
          'a browser takes one trace at a time; `tabwire trace stop` ends the other',
        )
      : error;
  });
  call.watcher.part(Tracing).set({ session: call.watcher.page as Session, out: path });
}

async function finish(call: TabCall, path: string | undefined) {
  const tracing = call.watcher.part(Tracing);
  if (!tracing.running)
    throw new TabwireError(
      'no_trace',
      'no trace is running',
      'begin one with `tabwire trace start`; a re-attach ends it',
    );
  const target = path ?? tracing.running.out ?? stampedName('trace', 'json');
  // A path that cannot be written must fail while the trace is still there.
  await call.writeFile(target, '', { partial: true, secret: true });
  let complete: { stream?: string; dataLossOccurred: boolean } | undefined;
  call.on('Tracing.tracingComplete', (event) => {
    complete = event;
  });
  tracing.set(undefined);
  call.progress('collecting the trace…');
  await call.sendToBrowser('Tracing.end');
  const { stream = '', dataLossOccurred } = await call.waitFor(() => complete);
  if (dataLossOccurred) call.warn("Chrome's trace buffer filled up, so the end is missing; trace a shorter time");
  const summary = new TraceSummary();
  const [splitter, decoder] = [
    new LineSplitter(
      16 * MiB,
      (line) => summary.addLine(line),
      () => debugError('a line was too long'),
    ),
    new StringDecoder(),
  ];
  async function* passing(): AsyncGenerator<Buffer> {
    let end = Buffer.alloc(0);
    for await (const part of readStream(call, stream)) {
      splitter.push(decoder.write(part));
      const known = Buffer.concat([end, part]);
      end = known.subarray(-MiB);
      yield known.subarray(0, -MiB);
    }
    const note = call.watcher.frames.top && summary.missingNote(call.watcher.frames.top);
    const at = note ? end.lastIndexOf('},\n{') : -1;
    yield at === -1
      ? end
      : Buffer.concat([end.subarray(0, at), Buffer.from(`},\n${JSON.stringify(note).slice(0, -1)}`), end.subarray(at)]);
  }
  const written = await writeInParts(call, target, passing(), true);
  const hottest = summary.hottest().slice(0, 10);
  const map = await call.watcher.part(SourceMaps).mapper(hottest, 3000);
  const tasks = summary.longTasks();
  return {
    path: written,
    longTaskCount: tasks.length,
    longTasks: tasks.slice(0, 10),
    hottest: hottest.map((it) => ({ ...it, ...map([it], { keepIgnored: true })[0], selfMs: Math.round(it.selfMs) })),
  };
}

const summaryText = ({ path, longTaskCount, longTasks, hottest }: Awaited<ReturnType<typeof finish>>): string =>
  lines(
    path,
    `${plural(longTaskCount, 'long task')}${longTaskCount > longTasks.length ? '; the longest' : ''}`,
    longTasks.length > 0 &&
      indent(columns(longTasks.map(({ durationMs, startMs }) => [`${durationMs}ms`, `at ${formatDuration(startMs)}`]))),
    hottest.length > 0 &&
      `hottest functions, by their own time\n${indent(columns(hottest.map((it) => [`${it.selfMs}ms`, it.name, it.file && placeOf(it)])))}`,
  );

export const trace = defineCommand({
  name: 'trace',
  summary: 'Record a performance trace, and name its long tasks and hottest functions',
  examples: ['trace --duration 5s --out trace.json', 'trace --reload'],
  input: {
    duration: duration('How long to record (default: 3s)').optional(),
    reload: flag('Reload the page at the start'),
    categories,
    out,
  },
  changesPage: ({ reload }) => reload === true,
  revealsSecrets: true,
  timeoutMs: 60_000,
  async run(input, call) {
    const tracing = call.watcher.part(Tracing);
    await call.keepAwake();
    await begin(call, input.categories);
    const own = tracing.running;
    call.defer(() => {
      if (tracing.running !== own) return;
      tracing.set(undefined);
      own?.session.send('Tracing.end').catch(debugError);
    });
    if (input.reload) await reloadPage(call, false, 'commit');
    for (let left = input.duration ?? 3000; left > 0; left -= 1000) {
      call.progress(`tracing: ${formatDuration(left)} left`);
      await call.untimed(call.sleep(Math.min(left, 1000)));
    }
    return finish(call, input.out);
  },
  text: summaryText,
});

export const start = defineCommand({
  name: 'trace start',
  summary: 'Begin a performance trace',
  examples: ['trace start', 'trace start --categories devtools.timeline,loading'],
  input: { categories, out },
  changesPage: false,
  revealsSecrets: true,
  async run(input, call) {
    await begin(call, input.categories, input.out && (await call.caller.locate(input.out)));
    return { tracing: true };
  },
  text: () => 'tracing; `tabwire trace stop` ends it',
});

export const stop = defineCommand({
  name: 'trace stop',
  summary: 'End the trace, write it and sum it up',
  examples: ['trace stop --out trace.json'],
  input: { out },
  changesPage: false,
  revealsSecrets: true,
  needsNoPage: true,
  timeoutMs: 60_000,
  run: (input, call) => finish(call, input.out),
  text: summaryText,
});
