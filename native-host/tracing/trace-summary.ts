import type { Protocol } from 'devtools-protocol';
import type { StackFrame } from '../shared/cdp/stacks.ts';
import { debugError } from '../shared/protocol/debug-log.ts';

interface TraceEvent {
  name: string;
  pid: number;
  tid: number;
  ts: number;
  dur?: number;
  id?: string;
  args?: {
    name?: string;
    data?: {
      frames?: { processId: number }[];
      processId?: number;
      cpuProfile?: { nodes?: Protocol.Profiler.ProfileNode[]; samples?: number[] };
      timeDeltas?: number[];
    };
  };
}

const LONG_TASK_US = 50_000;
const WANTED = /"name":"(RunTask|ProfileChunk|thread_name|TracingStartedInBrowser|FrameCommittedInBrowser)"/;

/** Reads a trace as it streams by. Chrome writes one event a line. */
export class TraceSummary {
  private readonly tabProcesses = new Set<number>();
  private readonly frameProcesses = new Map<string, number>();
  private readonly mainThreads = new Set<string>();
  private readonly tasks: TraceEvent[] = [];
  private readonly nodes = new Map<string, { pid: number; frame?: Protocol.Runtime.CallFrame; selfUs: number }>();
  private start = Number.POSITIVE_INFINITY;

  addLine(line: string): void {
    const [, frame, pid] = /"frame":"(\w+)".*"pid":(\d+)/.exec(line.slice(0, 2000)) ?? [];
    if (frame) this.frameProcesses.set(frame, Number(pid));
    if (!WANTED.test(line)) return;
    try {
      this.add(JSON.parse(line.replace(/^\{"traceEvents":\[|,$|\],"metadata".*$/g, '')));
    } catch (error) {
      // The summary does without it; the file is whole all the same.
      debugError(error);
    }
  }

  /**
   * An extension's trace lacks the browser's note of which process has the page, without which DevTools shows no
   * main track. This is that note, or nothing if the trace has one.
   */
  missingNote(frame: { id: string; url: string }): object | undefined {
    const [pid, tid] = (
      [...this.mainThreads].find((thread) => thread.startsWith(`${this.frameProcesses.get(frame.id)} `)) ??
      [...this.mainThreads][0] ??
      ''
    )
      .split(' ')
      .map(Number);
    if (this.tabProcesses.size > 0 || !pid) return undefined;
    const frames = [
      {
        frame: frame.id,
        url: frame.url,
        name: '',
        processId: pid,
        isOutermostMainFrame: true,
        isInPrimaryMainFrame: true,
      },
    ];
    return {
      name: 'TracingStartedInBrowser',
      cat: 'disabled-by-default-devtools.timeline',
      ph: 'I',
      s: 't',
      pid,
      tid,
      ts: this.start,
      args: { data: { persistentIds: true, frames } },
    };
  }

  longTasks(): { startMs: number; durationMs: number }[] {
    return this.tasks
      .filter(({ pid, tid }) => this.isOfTab(pid) && this.mainThreads.has(`${pid} ${tid}`))
      .map(({ ts, dur = 0 }) => ({
        startMs: Math.max(0, Math.round((ts - this.start) / 1000)),
        durationMs: Math.round(dur / 1000),
      }))
      .sort((a, b) => b.durationMs - a.durationMs);
  }

  hottest(): (StackFrame & { selfMs: number })[] {
    const byFunction = new Map<string, StackFrame & { selfMs: number }>();
    for (const { pid, frame, selfUs } of this.nodes.values()) {
      if (!frame || !this.isOfTab(pid) || /^\((root|idle|program)\)$/.test(frame.functionName)) continue;
      const place = {
        name: frame.functionName || '(anonymous)',
        file: frame.url ?? '',
        line: (frame.lineNumber ?? -1) + 1,
        column: (frame.columnNumber ?? -1) + 1,
      };
      const key = Object.values(place).join();
      byFunction.set(key, { ...place, selfMs: (byFunction.get(key)?.selfMs ?? 0) + selfUs / 1000 });
    }
    return [...byFunction.values()].filter(({ selfMs }) => selfMs >= 0.5).sort((a, b) => b.selfMs - a.selfMs);
  }

  private isOfTab(pid: number): boolean {
    return this.tabProcesses.size === 0 || this.tabProcesses.has(pid);
  }

  private add(event: TraceEvent): void {
    const { name, pid, tid, ts, dur = 0, id, args } = event;
    const data = args?.data ?? {};
    if (ts > 0) this.start = Math.min(this.start, ts);
    if (name === 'RunTask' && dur >= LONG_TASK_US) this.tasks.push(event);
    if (args?.name === 'CrRendererMain') this.mainThreads.add(`${pid} ${tid}`);
    for (const { processId } of [...(data.frames ?? []), data]) if (processId) this.tabProcesses.add(processId);
    const nodeOf = (node: number) => {
      const key = `${pid} ${id} ${node}`;
      return (
        this.nodes.get(key) ??
        (this.nodes.set(key, { pid, selfUs: 0 }).get(key) as { frame?: Protocol.Runtime.CallFrame; selfUs: number })
      );
    };
    for (const node of data.cpuProfile?.nodes ?? []) nodeOf(node.id).frame = node.callFrame;
    for (const [at, node] of data.cpuProfile?.samples?.entries() ?? [])
      nodeOf(node).selfUs += Math.max(0, data.timeDeltas?.[at] ?? 0);
  }
}
