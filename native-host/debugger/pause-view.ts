import type { Protocol } from 'devtools-protocol';
import type { TabCall } from '../call/tab-call.ts';
import type { StackFrame } from '../shared/cdp/stacks.ts';
import { placeOf } from '../shared/cdp/stacks.ts';
import { badInput, TabwireError } from '../shared/protocol/errors.ts';
import { lines, shorten } from '../shared/text/layout.ts';
import type { Session } from '../watcher/session.ts';
import { type Breakpoint, Breakpoints } from './breakpoints.ts';
import { Debugging } from './debugging.ts';
import { SourceMaps } from './source-maps.ts';

export interface DebugStatus {
  paused: boolean;
  reason?: string;
  location?: StackFrame;
  breakpoints: Breakpoint[];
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

export async function debugStatus(call: TabCall): Promise<DebugStatus> {
  const { pause } = call.watcher.part(Debugging);
  return {
    paused: pause !== undefined,
    reason: pause?.reason,
    location: (await pausedStack(call))[0],
    breakpoints: call.watcher.part(Breakpoints).all,
  };
}

export function breakpointText({ id, file, line, column, condition }: Breakpoint): string {
  return `breakpoint ${id} at ${[file, line, column].filter(Boolean).join(':')}${condition ? ` if ${shorten(condition, 80)}` : ''}`;
}

export function placeText({ paused, location }: DebugStatus): string {
  return paused ? `paused at ${placeOf(location)}${location?.name ? ` in ${location.name}` : ''}` : 'running';
}

export function statusText(status: DebugStatus): string {
  return lines(placeText(status), ...status.breakpoints.map(breakpointText));
}
