import { SourceMaps } from '../debugger/source-maps.ts';
import type { StackFrame } from '../shared/cdp/stacks.ts';
import type { Watcher } from '../watcher/watcher.ts';
import { type Folded, type LogEntry, toEntry } from './log-view.ts';

const MAPS_MS = 3000;

/** Entries with their places in the original sources. */
export async function mappedEntries(
  watcher: Watcher,
  folded: Folded[],
  options: { showValues?: boolean; full?: boolean; warn?(text: string): void },
): Promise<LogEntry[]> {
  const stacks = new Set(folded.map(({ record }) => record.frames));
  // A blocked page hands out no scripts, so only maps that are here already are used.
  const map = await watcher
    .part(SourceMaps)
    .mapper([...stacks].flat(), watcher.blockers.dialog ? 0 : MAPS_MS, options.warn);
  // A loop logs from one place thousands of times in a row.
  let last: { frames: StackFrame[]; mapped: StackFrame[]; time: number } | undefined;
  return folded.map((item) => {
    const { frames, time } = item.record;
    if (last?.frames !== frames || time - last.time > 10) last = { frames, time, mapped: map(frames, { time }) };
    return toEntry(item, last.mapped, options);
  });
}
