import type { TabCall } from '../call/tab-call.ts';
import { FRAME_MARK } from '../injected/marks.ts';
import type { SnapshotOptions } from '../injected/read/snapshot.ts';
import { indent } from '../shared/text/layout.ts';
import { isOnSite } from '../shared/text/sites.ts';
import type { Frame, FrameDocument } from '../watcher/frame.ts';
import { findListeners } from './elements/listeners.ts';
import { discoverClosedRoots, ifFrameAnswers, ownerOf, pageIn, withClosedRoots } from './elements/page-api.ts';
import { Refs } from './elements/refs.ts';

const FRAME_LINE = new RegExp(`\\n( *)${FRAME_MARK}(\\d+)`, 'g');
const WHOLE_FRAME = new RegExp(`(?:^|\\n).*\\n *${FRAME_MARK}(\\d+)`, 'g');
const OFF_SITE = '(not shown: the frame is of another site, and the tab is set to stay on this one)';
const LONGEST_DIFF_EDITS = 2000;

/** The last snapshot of each kind, for `--diff`. */
export class Baselines {
  readonly byKind = new Map<string, string>();
}

const seen = new WeakSet<FrameDocument>();

/** A first look at a document always has hosts to ask about, so that need not wait for the page to say so. */
function isNew({ document }: Frame): boolean {
  return !seen.has(document) && Boolean(seen.add(document));
}

/** The tree of a frame, or of one element in it, with the trees of the frames inside. */
export async function snapshotOf(call: TabCall, frame: Frame, options: SnapshotOptions): Promise<string> {
  const isFirst = isNew(frame);
  await Promise.all([findListeners(call, frame), isFirst && discoverClosedRoots(call, frame)]);
  const marked = await withClosedRoots(call, frame, (known) =>
    call.withLongScript(pageIn(call, frame).snapshot(options, known || isFirst)),
  );
  const own = call.watcher.part(Refs).publish(frame, marked);
  if (!own.includes(FRAME_MARK)) return own;
  const inner = new Map<number, string>();
  const addChild = async (child: Frame): Promise<void> => {
    const { ref } = await ownerOf(call, child);
    if (!own.includes(`${FRAME_MARK}${ref}`)) return;
    const isOffSite = child.url.startsWith('http') && !isOnSite(call.watcher.consent.site, child.url);
    inner.set(ref, isOffSite ? OFF_SITE : await snapshotOf(call, child, { ...options, root: undefined }));
  };
  await Promise.all(call.watcher.frames.childrenOf(frame).map((child) => ifFrameAnswers(call, addChild(child))));
  const isEmpty = (line: string, ref: string): string =>
    options.find !== undefined && inner.get(Number(ref)) === '' ? '' : line;
  return own
    .replace(WHOLE_FRAME, isEmpty)
    .replace(/^\n/, '')
    .replace(FRAME_LINE, (_, spaces, ref) => {
      const tree = inner.get(Number(ref)) ?? '(the frame does not answer)';
      return tree && `\n${indent(tree, spaces)}`;
    });
}

export async function diffLines(before: string, after: string): Promise<string> {
  const { diffArrays } = await import('diff');
  const [old, now] = [before.split('\n'), after.split('\n')];
  const changes = diffArrays(old, now, { maxEditLength: LONGEST_DIFF_EDITS }) ?? [
    { removed: true, added: false, value: old },
    { added: true, removed: false, value: now },
  ];
  const changed = changes.flatMap(({ added, removed, value }) =>
    added || removed ? value.filter(Boolean).map((line) => `${added ? '+' : '-'} ${line}`) : [],
  );
  return changed.join('\n') || '(no change)';
}
