import { defineCommand } from '../../call/define.ts';
import { wording } from '../../page/elements/element-input.ts';
import { withEachOrPage } from '../../page/elements/locate.ts';
import { Baselines, diffLines, snapshotOf } from '../../page/snapshot.ts';
import { readTitle } from '../../page/title.ts';
import { elementFields } from '../../shared/command/element-fields.ts';
import { flag, integer, text } from '../../shared/command/fields.ts';
import { debugError } from '../../shared/protocol/debug-log.ts';
import { evictOldest } from '../../shared/protocol/evict.ts';
import { capped } from '../../shared/text/capped.ts';
import { lines } from '../../shared/text/layout.ts';
import { Pattern } from '../../shared/text/pattern.ts';
import { regexLiteral } from '../../shared/text/regex-literal.ts';

const KEPT_BASELINES = 4;

function toDepth(tree: string, depth: number | undefined): string {
  if (depth === undefined) return tree;
  return tree.replace(new RegExp(`(\\n {${depth * 2}}.*)+`, 'g'), ' …');
}

export const snapshot = defineCommand({
  name: 'snapshot',
  aliases: ['ax', 'snap'],
  summary: 'Print the page as a compact tree, with a ref for each control',
  details: 'Spans frames and shadow roots. A ref stays with its element for as long as that lives. Cut at 50 KB.',
  examples: ['snapshot', 'snapshot -i', 'snapshot --find Lisbon', 'snapshot --selector main --diff'],
  input: {
    interactive: flag('Only what can be acted on', { short: 'i' }),
    depth: integer('n', 'Only so many levels', 1, 1000).optional(),
    diff: flag('Only what has changed since the last snapshot of this kind'),
    find: text('text or /regex/', 'Only what matches, with its row or group').optional(),
    viewport: flag('Only what is on screen'),
    urls: flag('Give each link its address'),
    full: flag('Lift the size cap'),
    ...elementFields,
  },
  changesPage: false,
  async run(input, call) {
    const { interactive, depth, diff, full, find, viewport, urls } = input;
    if (find !== undefined && regexLiteral(find)) new Pattern(find);
    const options = { interactive, find, viewport, urls, showValues: call.showValues };
    const title = readTitle(call, await call.topFrame()).catch(debugError);
    const tree = toDepth(
      (await withEachOrPage(call, input, (_, root, frame) => snapshotOf(call, frame, { ...options, root }))).join('\n'),
      depth,
    );
    const { byKind } = call.watcher.part(Baselines);
    const kind = JSON.stringify([options, depth, input.iframe, wording(input)]);
    const before = byKind.get(kind);
    byKind.delete(kind);
    byKind.set(kind, tree);
    evictOldest(byKind, KEPT_BASELINES);
    if (diff && before === undefined)
      call.note('there is no earlier snapshot of this kind, so this is the whole of it');
    const shown = diff && before !== undefined ? await diffLines(before, tree) : tree;
    if (find !== undefined && !tree) call.note(`nothing in the snapshot matches ${JSON.stringify(find)}`);
    const { text: cut, truncated } = capped(shown, full, '--full shows everything; --interactive or --find narrows it');
    return { url: call.watcher.url, title: (await title) ?? '', snapshot: cut, truncated };
  },
  text: ({ url, title, snapshot: tree }, { diff }) =>
    lines(!diff && `page ${JSON.stringify(title)} ${url.slice(0, 300)}`, tree),
});
