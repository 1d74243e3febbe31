import type { Protocol } from 'devtools-protocol';
import type { TabCall } from '../call/tab-call.ts';
import { ConsoleFormat } from '../shared/cdp/console-format.ts';
import type { StackFrame } from '../shared/cdp/stacks.ts';
import { placeOf, stackText } from '../shared/cdp/stacks.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { badInput, TabwireError } from '../shared/protocol/errors.ts';
import { indent, lines, shorten } from '../shared/text/layout.ts';
import { maskBody } from '../shared/text/masking/masking.ts';
import type { Session } from '../watcher/session.ts';
import { type Breakpoint, Breakpoints, type ExceptionBreakpoint } from './breakpoints.ts';
import { Debugging, type Pause } from './debugging.ts';
import { ExceptionPauses } from './exception-pauses.ts';
import { SourceMaps } from './source-maps.ts';
import { readScope, type ScopeView, scopeText } from './variables.ts';

interface ExceptionView {
  text: string;
  uncaught: boolean;
  stack: StackFrame[];
  /** The first frame of the stack that is the app's own. `scopes` has its locals. */
  frame: number;
  scopes: ScopeView[];
}

const SHOWN_FRAMES = 10;

export interface DebugStatus {
  paused: boolean;
  reason?: string;
  location?: StackFrame;
  exception?: ExceptionView;
  breakpoints: (Breakpoint | ExceptionBreakpoint)[];
}

export function pausedFrame(call: TabCall, number = 0): { frame: Protocol.Debugger.CallFrame; session: Session } {
  const { pause } = call.watcher.part(Debugging);
  if (!pause)
    throw new TabwireError(
      'not_paused',
      'the tab is not paused',
      'set a breakpoint with `tabwire debug break`, or use `tabwire debug pause`',
    );
  const frame = pause.frames[number];
  if (!frame) throw badInput(`there is no frame ${number}`, '`tabwire debug stack` lists them');
  call.worksWhilePaused();
  return { frame, session: pause.session };
}

/** The paused stack, in the original sources. */
export async function pausedStack(call: TabCall): Promise<StackFrame[]> {
  const { pause, scripts } = call.watcher.part(Debugging);
  const maps = call.watcher.part(SourceMaps);
  const frames = (pause?.frames ?? []).map(({ functionName, location }) => {
    const script = scripts.find(
      ({ scriptId, session }) => scriptId === location.scriptId && session === pause?.session,
    );
    if (script) void maps.of(script.url, script.mapUrl ?? '');
    return {
      name: functionName,
      file: script?.url ?? '',
      line: location.lineNumber + 1,
      column: (location.columnNumber ?? 0) + 1,
    };
  });
  return (await maps.mapper(frames, 5000))(frames, { keepIgnored: true });
}

async function thrownText(call: TabCall, { exception, session }: Pause): Promise<string> {
  let thrown: Protocol.Runtime.RemoteObject = exception ?? { type: 'undefined' };
  const { objectId, subtype } = thrown;
  // Chrome sends it without a preview, and a plain object would read "Object".
  if (objectId && subtype !== 'error') {
    const itself = { functionDeclaration: 'function () { return this }', generatePreview: true, silent: true };
    thrown =
      (await call.send('Runtime.callFunctionOn', { ...itself, objectId }, session).catch(debugError))?.result ?? thrown;
  }
  const text = new ConsoleFormat(!call.showValues).value(thrown);
  return shorten(call.showValues ? text : maskBody(text), 2000);
}

async function exceptionView(call: TabCall, pause: Pause, stack: StackFrame[]): Promise<ExceptionView> {
  call.worksWhilePaused();
  const frame = Math.max(0, (await call.watcher.part(ExceptionPauses).ignoredFrames(pause)).indexOf(false));
  // A read-only tab refuses `debug vars`.
  const chain = call.watcher.consent.readOnly ? [] : (pause.frames[frame]?.scopeChain ?? []);
  const locals = chain.filter(({ type }) => /^(local|block|catch)$/.test(type));
  const scopes = await Promise.all(locals.map((scope) => readScope(call, pause.session, scope)));
  return {
    text: await thrownText(call, pause),
    uncaught: pause.exception?.uncaught === true,
    stack,
    frame,
    scopes: scopes.filter(({ variables }) => variables.length > 0),
  };
}

export async function debugStatus(call: TabCall): Promise<DebugStatus> {
  const { pause } = call.watcher.part(Debugging);
  const stack = await pausedStack(call);
  return {
    paused: pause !== undefined,
    reason: pause?.reason,
    location: stack[0],
    exception: pause?.exception && (await exceptionView(call, pause, stack)),
    breakpoints: call.watcher.part(Breakpoints).all,
  };
}

export function breakpointText(breakpoint: Breakpoint | ExceptionBreakpoint): string {
  if ('exceptions' in breakpoint) return `breakpoint ${breakpoint.id} on ${breakpoint.exceptions} exceptions`;
  const { id, file, line, column, condition } = breakpoint;
  return `breakpoint ${id} at ${[file, line, column].filter(Boolean).join(':')}${condition ? ` if ${shorten(condition, 80)}` : ''}`;
}

function exceptionText({ text, uncaught, stack, frame, scopes }: ExceptionView, reason?: string): string {
  const shown = stack.slice(0, frame + SHOWN_FRAMES);
  return lines(
    `${uncaught ? 'Uncaught' : 'Caught'}${reason === 'promiseRejection' ? ' (in promise)' : ''} ${text.replaceAll('\n', '\n    ')}`,
    indent(stackText(shown), '    '),
    stack.length > shown.length && `    … ${stack.length - shown.length} more; \`tabwire debug stack\` lists all`,
    ...scopes.map((scope) => scopeText(frame > 0 ? { ...scope, type: `${scope.type} (frame ${frame})` } : scope)),
  );
}

export function placeText({ paused, location, exception, reason }: DebugStatus): string {
  if (!paused) return 'running';
  return lines(
    `paused at ${placeOf(location)}${location?.name ? ` in ${location.name}` : ''}`,
    exception && exceptionText(exception, reason),
  );
}

export function statusText(status: DebugStatus): string {
  return lines(placeText(status), ...status.breakpoints.map(breakpointText));
}
