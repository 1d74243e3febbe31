import { defineCommand } from '../../call/define.ts';
import { resolveAddress } from '../../page/address.ts';
import { chooseFrame, nameLikeliestFrame } from '../../page/frame-choice.ts';
import { arrivalText } from '../../page/navigation.ts';
import { openTab } from '../../page/open-tab.ts';
import { choice, flag, text } from '../../shared/command/fields.ts';
import { chosenFrame, frameChoiceFields } from '../../shared/command/frame-query.ts';
import { badInput } from '../../shared/protocol/errors.ts';
import { lines, shorten } from '../../shared/text/layout.ts';
import { FocusEmulation } from '../../watcher/focus-emulation.ts';

const kindAt = (depth: number): string => (depth ? 'iframe' : 'page');

/** The lines that lead to one row of a tree, given the depth of each row. */
function branchAt(depths: number[], at: number): string {
  const goesOn = (level: number): boolean => depths.slice(at + 1).find((depth) => depth <= level) === level;
  return Array.from({ length: depths[at] ?? 0 }, (_, above) =>
    above + 1 === depths[at] ? (goesOn(above + 1) ? '├─ ' : '└─ ') : goesOn(above + 1) ? '│  ' : '   ',
  ).join('');
}

export const ls = defineCommand({
  name: 'page ls',
  aliases: ['page list', 'page targets', 'extension targets'],
  summary: 'List the page and its frames',
  examples: ['page ls', 'page ls --id app', 'page ls --tree', 'page ls --type worker'],
  input: {
    type: choice(['page', 'iframe', 'worker'], 'Only those of this kind').optional(),
    tree: flag('Draw the branches, with the workers and with each target id'),
  },
  changesPage: false,
  async run({ type, tree }, call) {
    await call.topFrame();
    const { frames, memo, sessions } = call.watcher;
    const depthOf = (parentId: string | undefined): number =>
      parentId ? 1 + depthOf(frames.get(parentId)?.parentId) : 0;
    const workers = [...sessions.values()]
      .filter((session) => !session.hasDocuments)
      .map(({ target }) => ({ id: target.targetId ?? '', type: target.type, url: target.url }));
    return {
      frames: frames
        .within()
        .map(({ id, parentId, url, name }) => ({ id, parentId, url, name, depth: depthOf(parentId) }))
        .filter(({ depth }) => type === undefined || type === kindAt(depth)),
      workers: type === 'worker' || (tree && !type) ? workers : undefined,
      selected: memo.frame ?? null,
    };
  },
  text({ frames, workers = [], selected }, { type, tree }) {
    const rows = [
      ...frames.map((frame) => ({ ...frame, type: kindAt(frame.depth) })),
      ...workers.map((worker) => ({ ...worker, name: '', depth: type ? 0 : 1 })),
    ];
    const depths = rows.map(({ depth }) => depth);
    return lines(
      ...rows.map(
        (row, at) =>
          `${tree ? branchAt(depths, at) : '  '.repeat(row.depth)}${row.type} ${row.name && `${JSON.stringify(row.name)} `}${shorten(row.url, 200)}${tree ? ` ${row.id}` : ''}`,
      ),
      rows.length === 0 && `no ${type}s`,
      selected && `default frame: ${selected}`,
    );
  },
});

export const open = defineCommand({
  name: 'page open',
  aliases: ['page new'],
  summary: 'Open a tab in the background, with a watcher of its own',
  examples: ['page open --url /settings', 'page open --url example.com --as docs'],
  input: { url: text('url', 'A URL, a host or a path'), as: text('name', "The new watcher's id").optional() },
  changesPage: true,
  needsNoPage: true,
  run: ({ url, as }, call) => openTab(call, resolveAddress(url, call.watcher.url), as),
  text: (result) => `${result.id} ${arrivalText(result)}`,
});

export const activate = defineCommand({
  name: 'page activate',
  summary: 'Bring the tab to the front',
  examples: ['page activate'],
  changesPage: true,
  needsNoPage: true,
  async run(_, { watcher }) {
    await watcher.connection.control('activate');
    return { id: watcher.id };
  },
  text: ({ id }) => `${id} is in front`,
});

export const close = defineCommand({
  name: 'page close',
  summary: 'Close the tab',
  examples: ['page close extension-2', 'page close --opened'],
  input: { opened: flag('Close all tabs that the terminal opened instead, whichever is named; `list` marks them') },
  changesPage: true,
  needsNoPage: true,
  inClient: { command: 'close opened tabs', withFlag: 'opened' },
  async run({ opened }, call): Promise<{ id: string; closed?: string[] }> {
    if (opened) throw badInput('--opened must be true or false', 'give it as a flag');
    const { watcher } = call;
    const { blockers } = watcher;
    const before = blockers.dialog;
    call.survivesClosing = () => true;
    // The answer does not come while the page asks whether to leave.
    const refused = watcher.connection.control('close').then(() => new Promise<never>(() => {}));
    await Promise.race([
      refused,
      call.waitFor(
        () => watcher.endedBy ?? (blockers.dialog && blockers.dialog !== before && Promise.reject(blockers.current)),
      ),
    ]);
    return { id: watcher.id };
  },
  text: ({ id }) => `closed ${id}`,
});

/** The hold that `page show` has on a tab. */
class ForegroundHold {
  release?: (lingerMs: number) => void;
}

export const show = defineCommand({
  name: 'page show',
  summary: 'Keep a hidden tab running as if it were visible',
  examples: ['page show'],
  changesPage: true,
  async run(_, call) {
    await call.keepAwake();
    call.watcher.part(ForegroundHold).release ??= call.watcher.part(FocusEmulation).hold().release;
    return { shown: true };
  },
  text: () => 'the tab runs as if visible; `tabwire page hide` ends that',
});

export const hide = defineCommand({
  name: 'page hide',
  summary: 'Undo `page show`',
  examples: ['page hide'],
  changesPage: true,
  async run(_, { watcher }) {
    watcher.part(ForegroundHold).release?.(0);
    watcher.part(ForegroundHold).release = undefined;
    await watcher.part(FocusEmulation).rest();
    return { shown: false };
  },
  text: () => 'the tab runs as the browser sees fit',
});

export const select = defineCommand({
  name: 'extension select',
  summary: "Set the watcher's default frame",
  details: 'Commands then work in that frame unless `--iframe` names another. The popup has the same switch.',
  examples: [`extension select --iframe '#preview'`, 'extension select --page'],
  input: { ...frameChoiceFields, page: flag('Back to the page itself') },
  changesPage: false,
  async run(input, call) {
    const named = chosenFrame(input);
    if ((named === undefined) === !input.page)
      throw badInput('say which frame', 'give --iframe, --iframe-url, --iframe-title or --page');
    const iframe = named === 'auto' ? await nameLikeliestFrame(call) : named;
    const { url } = iframe === undefined ? await call.topFrame() : await chooseFrame(call, iframe);
    call.watcher.memo.frame = iframe;
    await call.watcher.remember();
    return { selected: iframe ?? null, url };
  },
  text: ({ selected, url }) => `commands now work in ${selected === null ? 'the page' : 'the frame'} ${url}`,
});
