import { defineCommand } from '../../call/define.ts';
import type { TabCall } from '../../call/tab-call.ts';
import { resolveAddress, withParams } from '../../page/address.ts';
import { chooseFrame } from '../../page/frame-choice.ts';
import {
  arrivalText,
  goTo,
  type NavigationResult,
  navigate,
  reloadPage,
  type Stage,
  waitField,
} from '../../page/navigation.ts';
import { openTab } from '../../page/open-tab.ts';
import { readTitle } from '../../page/title.ts';
import { iframeField } from '../../shared/command/element-fields.ts';
import { flag, pairs, text } from '../../shared/command/fields.ts';
import { debugError } from '../../shared/protocol/debug-log.ts';
import { TabwireError } from '../../shared/protocol/errors.ts';
import { Responsiveness } from '../../watcher/responsiveness.ts';

const STUCK_MS = 5000;

/** A navigation is the way out of a crash or an endless script, so only a dialog or the debugger stands in its way. */
async function readyToLeave(call: TabCall): Promise<void> {
  await call.attached();
  const { crashed, dialog } = call.watcher.blockers;
  if (crashed || (dialog?.type === 'print' && !dialog.watcher)) return;
  call.checkPage();
  const responsiveness = call.watcher.part(Responsiveness);
  // While a server keeps a navigation waiting, Chrome holds back the question; a new navigation replaces that one.
  if (responsiveness.isNavigating) return;
  const answered = responsiveness.ask().then(() => true);
  while (responsiveness.silentMs() < STUCK_MS) {
    if (await call.within(250, answered)) return;
    call.checkPage();
  }
  const opened = [...call.host.watchers.values()].find(
    ({ openerFrameId, frames }) => openerFrameId === call.watcher.frames.top?.id && !frames.top,
  );
  if (opened)
    throw new TabwireError(
      'dialog_open',
      `the tab ${opened.id}, which this one opened, has never answered; it probably shows a dialog that blocks both`,
      `answer it in that tab, or run \`tabwire page close ${opened.id}\``,
    );
  // Chrome would wait for the script to end, and lets no extension end it. This is its own "Exit page".
  call.warn(
    'the page was stuck in a script, so its process was ended; other tabs that shared it were stuck too, and need a reload',
  );
  call.sendToBrowser('Page.crash').catch(debugError);
  await call.waitFor(() => call.watcher.blockers.crashed);
}

/** A discarded tab has no page for the debugger, so the browser must bring one back first. */
async function restore(call: TabCall): Promise<void> {
  const { watcher } = call;
  if (watcher.obstacle?.kind !== 'discarded') return;
  await watcher.connection.control('reload');
  await call.waitFor(() => watcher.obstacle?.kind !== 'discarded' && watcher.frames.top?.url);
}

async function moveInHistory(call: TabCall, by: 1 | -1, stage: Stage): Promise<NavigationResult> {
  const { currentIndex, entries } = await call.send('Page.getNavigationHistory');
  const entry = entries[currentIndex + by];
  if (!entry) {
    throw new TabwireError(
      'no_history',
      `there is no page to go ${by < 0 ? 'back' : 'forward'} to`,
      'use `tabwire goto <url>`',
    );
  }
  return navigate(call, stage, () => call.sendToBrowser('Page.navigateToHistoryEntry', { entryId: entry.id }));
}

export const goto = defineCommand({
  name: 'goto',
  aliases: ['open', 'navigate'],
  summary: 'Go to a URL, a host or a path, and wait for the page to load',
  details:
    'A page that cannot be reached is an error. An HTTP error page is a warning, with its `status` in the result. If no tab is attached, `open` asks the person to allow a new one, and waits up to 10m for that.',
  examples: ['goto /orders', 'goto localhost:3000', 'goto app https://example.com --wait-until domcontentloaded'],
  args: ['url'],
  input: {
    url: text('url', 'Where to go'),
    newTab: flag('In a new background tab, with a watcher of its own'),
    ...waitField,
  },
  changesPage: true,
  needsNoPage: true,
  inClient: { command: 'open first tab', withoutTabAs: 'open' },
  async run({ url, newTab, waitUntil }, call): Promise<NavigationResult & { id?: string }> {
    if (newTab) return openTab(call, resolveAddress(url, call.watcher.url), undefined, waitUntil);
    await restore(call);
    await readyToLeave(call);
    return goTo(call, resolveAddress(url, call.watcher.url), waitUntil);
  },
  text: (result) => `${result.id ? `${result.id} ` : ''}${arrivalText(result)}`,
});

export const back = defineCommand({
  name: 'back',
  summary: "Go back in the tab's history",
  examples: ['back'],
  input: waitField,
  changesPage: true,
  run: ({ waitUntil }, call) => moveInHistory(call, -1, waitUntil),
  text: arrivalText,
});

export const forward = defineCommand({
  name: 'forward',
  summary: "Go forward in the tab's history",
  examples: ['forward'],
  input: waitField,
  changesPage: true,
  run: ({ waitUntil }, call) => moveInHistory(call, 1, waitUntil),
  text: arrivalText,
});

export const reload = defineCommand({
  name: 'reload',
  aliases: ['page reload'],
  summary: 'Reload the page; also recovers a crashed or stuck tab',
  examples: ['reload', 'reload --ignore-cache', 'reload --param debug=1'],
  input: {
    ignoreCache: flag('Fetch everything again'),
    param: pairs('Set this query parameter first').optional(),
    ...waitField,
  },
  changesPage: true,
  needsNoPage: true,
  async run({ ignoreCache, param, waitUntil }, call) {
    await restore(call);
    await readyToLeave(call);
    const address = param && withParams(call.watcher.url, param);
    if (address && address !== call.watcher.url) {
      // Only a reload can pass over the cache, so with that flag the page loads twice.
      const arrived = await goTo(call, address, ignoreCache ? 'load' : waitUntil);
      if (!ignoreCache) return arrived;
    }
    return reloadPage(call, ignoreCache, waitUntil);
  },
  text: arrivalText,
});

export const url = defineCommand({
  name: 'url',
  aliases: ['get url'],
  summary: "Print the page's address",
  examples: ['url'],
  input: iframeField,
  changesPage: false,
  needsNoPage: true,
  run: async ({ iframe }, call) => ({
    url: iframe === undefined ? call.watcher.url : (await chooseFrame(call, iframe)).url,
  }),
  text: (result) => result.url,
});

export const title = defineCommand({
  name: 'title',
  aliases: ['get title'],
  summary: "Print the page's title",
  examples: ['title'],
  input: iframeField,
  changesPage: false,
  run: async ({ iframe }, call) => ({ title: await readTitle(call, await chooseFrame(call, iframe)) }),
  text: (result) => result.title,
});
