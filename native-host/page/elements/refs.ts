import { REF_MARK, REFS_PER_DOCUMENT } from '../../injected/marks.ts';
import { debugError } from '../../shared/protocol/debug-log.ts';
import { badInput, TabwireError } from '../../shared/protocol/errors.ts';
import type { Frame } from '../../watcher/frame.ts';
import type { Watcher } from '../../watcher/watcher.ts';

/** A run of public numbers, and the run of one document's own refs that it stands for. */
interface Range {
  first: number;
  firstLocal: number;
  count: number;
  frameId: string;
}

const REF = /^@?e(\d+)$/;
const MARKED = new RegExp(`${REF_MARK}(\\d+)`, 'g');
const REMEMBERED_RANGES = 5000;
/** Numbers are reserved in blocks, where they outlive the host, so that a successor never hands them out again. */
const RESERVED_BLOCK = 1000;

export const isRef = (text: string): boolean => REF.test(text);

export function staleRef(name: string, successor?: string): TabwireError {
  return new TabwireError(
    'stale_ref',
    `ref ${name} is dead: its element was removed, or its page has been left`,
    successor
      ? `the page has drawn it anew as ${successor}, which has the same role and name; use that`
      : 'take a new `tabwire snapshot`',
  );
}

/** Gives each document's own refs numbers that are unique in the tab, and are never used twice. */
export class Refs {
  private ranges: Range[] = [];
  private next: number;

  constructor(private readonly watcher: Watcher) {
    this.next = watcher.memo.nextRef ?? 1;
  }

  /** Puts public refs in place of the marks in text from `frame`. */
  publish(frame: Frame, text: string): string {
    const locals = [...text.matchAll(MARKED)].map(([, local]) => Number(local));
    if (locals.length === 0) return text;
    const ranges = this.cover(
      frame,
      locals.reduce((a, b) => Math.max(a, b)),
    );
    return text.replace(MARKED, (_, digits) => {
      const local = Number(digits);
      const range = ranges.findLast(({ firstLocal }) => firstLocal <= local);
      return range ? `e${range.first + local - range.firstLocal}` : 'e0';
    });
  }

  name(frame: Frame, local: number): string {
    return this.publish(frame, `${REF_MARK}${local}`);
  }

  resolve(name: string): { frame: Frame; local: number } {
    const number = Number(REF.exec(name)?.[1]);
    if (!number)
      throw badInput(`${JSON.stringify(name)} is not a ref`, 'refs look like e5; `tabwire snapshot` shows them');
    if (number >= this.next)
      throw new TabwireError('unknown_ref', `this tab has no ref ${name}`, 'take a `tabwire snapshot` of it');
    const range = this.ranges.find(({ first, count }) => number >= first && number < first + count);
    const frame = this.watcher.frames.get(range?.frameId);
    if (!range || !frame) throw staleRef(name);
    return { frame, local: range.firstLocal + number - range.first };
  }

  /** The ranges of the document that `highest` is from, grown to reach it. */
  private cover(frame: Frame, highest: number): Range[] {
    const start = highest - (highest % REFS_PER_DOCUMENT);
    const own = this.ranges.filter(({ firstLocal }) => firstLocal > start && firstLocal < start + REFS_PER_DOCUMENT);
    const last = own.at(-1);
    const firstLocal = last ? last.firstLocal + last.count : start + 1;
    const count = highest - firstLocal + 1;
    if (count <= 0) return own;
    if (last && last.first + last.count === this.next) {
      last.count += count;
    } else {
      own.push({ first: this.next, firstLocal, count, frameId: frame.id });
      this.ranges = [...this.ranges.slice(-REMEMBERED_RANGES), own.at(-1) as Range];
    }
    this.next += count;
    this.reserve();
    return own;
  }

  private reserve(): void {
    const { memo } = this.watcher;
    if (this.next <= (memo.nextRef ?? 0)) return;
    memo.nextRef = this.next + RESERVED_BLOCK;
    this.watcher.remember().catch(debugError);
  }
}
