import { defineCommand } from '../../call/define.ts';
import { type Breakpoint, Breakpoints, type ExceptionBreakpoint } from '../../debugger/breakpoints.ts';
import { Debugging } from '../../debugger/debugging.ts';
import {
  breakpointText,
  debugStatus,
  pausedFrame,
  pausedStack,
  placeText,
  statusText,
} from '../../debugger/pause-view.ts';
import { findSource, listSources } from '../../debugger/sources.ts';
import { readScope, scopeText } from '../../debugger/variables.ts';
import { plainValue, resultOrThrow, valueText } from '../../page/evaluate.ts';
import { placeOf } from '../../shared/cdp/stacks.ts';
import { choice, integer, text } from '../../shared/command/fields.ts';
import { badInput, TabwireError } from '../../shared/protocol/errors.ts';
import { plural, shorten } from '../../shared/text/layout.ts';
import { maskSource } from '../../shared/text/masking/masking.ts';
import { Frame } from '../../watcher/frame.ts';
import { Settings } from '../../watcher/settings.ts';

const frameField = { frame: integer('n', 'The frame of the stack, counting from 0').optional() };
const NEXT_PAUSE_MS = 1000;
const looks = { changesPage: false, needsNoPage: true } as const;
const steers = { changesPage: true, needsNoPage: true } as const;

export const setBreakpoint = defineCommand({
  ...steers,
  name: 'debug break',
  summary: 'Set a breakpoint, by its place in the original source or on exceptions',
  examples: [
    'debug break src/cart.ts:42',
    `debug break cart.ts:42 --if 'total > 100'`,
    'debug break --exceptions uncaught',
  ],
  args: ['place'],
  input: {
    place: text('file:line', 'Where; a :column may follow', { unless: ['exceptions'] }).optional(),
    if: text('js', 'Only when this is true; it sees the names of the built code').optional(),
    exceptions: choice(
      ['uncaught', 'all'],
      'Pause where an exception is thrown or a promise is rejected, except in ignore-listed code',
    ).optional(),
  },
  async run({ place, if: condition, exceptions }, call): Promise<{ breakpoint: Breakpoint | ExceptionBreakpoint }> {
    const breakpoints = call.watcher.part(Breakpoints);
    if (exceptions) {
      if (place !== undefined || condition !== undefined)
        throw badInput('--exceptions takes neither a place nor --if', 'set each breakpoint with a command of its own');
      await call.attached();
      const { blockers } = call.watcher;
      if (blockers.current && blockers.current.code !== 'paused') throw blockers.current;
      return { breakpoint: await call.race(breakpoints.addForExceptions(exceptions)) };
    }
    if (place === undefined)
      throw badInput('the place is missing', 'give it as file:line, or use --exceptions uncaught');
    const [, name, line, column] = /^(.+?):([1-9]\d*)(?::(\d+))?$/.exec(place) ?? [];
    if (!name) throw badInput(`${JSON.stringify(place)} is not a place`, 'write it as file:line or file:line:column');
    const file = findSource(await listSources(call), name);
    const wanted = { line: Number(line), column: Number(column) || undefined, condition };
    const breakpoint = await call.race(breakpoints.add(file, wanted));
    if (!breakpoint) {
      throw new TabwireError(
        'no_code',
        `no code runs at ${file.url}:${line}`,
        'choose a line with a statement; `tabwire code read` shows the file',
      );
    }
    await call.race(breakpoints.letPause());
    return { breakpoint };
  },
  text: ({ breakpoint }) => breakpointText(breakpoint),
});

export const clear = defineCommand({
  ...steers,
  name: 'debug clear',
  summary: 'Remove one breakpoint or all; with the last, the debugger goes off and the page runs on',
  examples: ['debug clear', 'debug clear 2'],
  args: ['n'],
  input: { n: integer('n', "The breakpoint's number", 1).optional() },
  async run({ n }, call) {
    const breakpoints = call.watcher.part(Breakpoints);
    const removed = breakpoints.all.filter(({ id }) => id === (n ?? id));
    if (n !== undefined && removed.length === 0)
      throw badInput(`there is no breakpoint ${n}`, '`tabwire debug status` lists them');
    for (const { id } of removed) await breakpoints.remove(id);
    await breakpoints.letPause();
    return { removed: removed.length };
  },
  text: ({ removed }) => `removed ${plural(removed, 'breakpoint')}`,
});

export const pause = defineCommand({
  ...steers,
  name: 'debug pause',
  summary: "Pause at the page's next statement",
  examples: ['debug pause'],
  async run(_, call) {
    const debugging = call.watcher.part(Debugging);
    if (!debugging.pause) {
      await call.attached();
      await call.fromPage(call.watcher.part(Breakpoints).letPause(true));
      await call.sendToBrowser('Debugger.pause');
      if (!(await call.waitFor(() => debugging.pause, NEXT_PAUSE_MS)))
        call.note('no script is running; the page pauses when one does');
    }
    return debugStatus(call);
  },
  text: placeText,
});

function mover(name: string, method: 'resume' | 'stepOver' | 'stepInto' | 'stepOut', summary: string) {
  return defineCommand({
    ...steers,
    name: `debug ${name}`,
    summary,
    examples: [`debug ${name}`],
    async run(_, call) {
      const debugging = call.watcher.part(Debugging);
      const { session } = pausedFrame(call);
      const before = debugging.pause;
      debugging.stepping = session;
      await call.sendToBrowser(`Debugger.${method}`, {} as never, session);
      await call.waitFor(() => debugging.pause !== before);
      // After `continue`, only a breakpoint that is hit at once counts.
      await call.waitFor(() => debugging.pause?.session === session, method === 'resume' ? 100 : NEXT_PAUSE_MS);
      if (!debugging.pause) await call.watcher.part(Breakpoints).letPause();
      return debugStatus(call);
    },
    text: placeText,
  });
}

export const resume = mover('continue', 'resume', 'Let the paused page run on');
export const stepOver = mover('step-over', 'stepOver', 'Run the next statement');
export const stepInto = mover('step-into', 'stepInto', 'Go into the next call');
export const stepOut = mover('step-out', 'stepOut', 'Run until the current function returns');

export const status = defineCommand({
  ...looks,
  name: 'debug status',
  summary: 'Show whether and where the page is paused, and the breakpoints',
  examples: ['debug status'],
  run: (_, call) => debugStatus(call),
  text: statusText,
});

export const stack = defineCommand({
  ...looks,
  name: 'debug stack',
  summary: "Print the paused page's call stack",
  examples: ['debug stack'],
  run: async (_, call) => ({ frames: pausedFrame(call) && (await pausedStack(call)) }),
  text: ({ frames }) =>
    frames.map((frame, at) => `${at}  ${frame.name || '(anonymous)'}  ${placeOf(frame)}`).join('\n'),
});

export const vars = defineCommand({
  ...looks,
  name: 'debug vars',
  summary: 'Print the variables in scope',
  examples: ['debug vars', 'debug vars --frame 1'],
  revealsSecrets: true,
  input: frameField,
  async run(input, call) {
    const { frame, session } = pausedFrame(call, input.frame);
    const scopes = frame.scopeChain.filter(({ type }) => type !== 'global');
    return { scopes: await Promise.all(scopes.map((scope) => readScope(call, session, scope))) };
  },
  text: ({ scopes }) => scopes.map(scopeText).join('\n'),
});

export const source = defineCommand({
  ...looks,
  name: 'debug source',
  summary: 'Print the source around the paused line',
  examples: ['debug source --context 10'],
  input: { ...frameField, context: integer('n', 'Lines before and after').default(5) },
  async run({ frame: number = 0, context }, call) {
    const { frame, session } = pausedFrame(call, number);
    const location = (await pausedStack(call))[number] as Awaited<ReturnType<typeof pausedStack>>[number];
    const files = (await listSources(call)).filter(
      ({ url }) => call.watcher.part(Settings).shortName(url) === location.file,
    );
    const source =
      (await (files.find(({ kind }) => kind === 'original') ?? files[0])?.read()) ??
      (await call.send('Debugger.getScriptSource', frame.location, session)).scriptSource;
    const content = call.showValues ? source : maskSource(source);
    const first = Math.max(1, location.line - context);
    const near = (line: string, isPaused: boolean): string =>
      shorten(isPaused && line.length > 200 ? line.slice(Math.max(0, location.column - 60)) : line, 200);
    return {
      location,
      lines: content
        .split('\n')
        .slice(first - 1, location.line + context)
        .map((line, at) => ({ line: first + at, text: near(line, first + at === location.line) })),
    };
  },
  text: ({ location, lines }) =>
    [
      placeOf(location),
      ...lines.map(
        ({ line, text: content }) => `${line === location.line ? '>' : ' '} ${String(line).padStart(4)}  ${content}`,
      ),
    ].join('\n'),
});

export const evalPaused = defineCommand({
  ...steers,
  name: 'debug eval',
  summary: 'Evaluate an expression in the paused frame',
  examples: ['debug eval cart.total'],
  args: ['js'],
  input: { js: text('js', 'The expression'), ...frameField },
  verbatim: true,
  async run(input, call) {
    const { frame, session } = pausedFrame(call, input.frame);
    const params = {
      callFrameId: frame.callFrameId,
      expression: input.js,
      objectGroup: 'backtrace',
      timeout: call.remainingMs,
    };
    return {
      result: await plainValue(
        call,
        new Frame('', session),
        resultOrThrow(await call.send('Debugger.evaluateOnCallFrame', params, session)),
      ),
    };
  },
  text: ({ result }) => valueText(result),
});
