import { flag } from '../../../native-host/shared/command/fields.ts';
import { removeEntry } from '../../../native-host/shared/home/registry.ts';
import { describeConsent } from '../../../native-host/shared/protocol/consent.ts';
import { columns, lines, plural, shorten } from '../../../native-host/shared/text/layout.ts';
import { defineLocal } from '../define.ts';
import { allWatchers } from '../watchers.ts';

export const list = defineLocal({
  name: 'list',
  aliases: ['tabs', 'watcher ls', 'watcher list', 'ls'],
  summary: 'List the attached tabs',
  examples: ['list', 'list --json'],
  changesPage: false,
  served: true,
  async run(_, call) {
    const watchers = await allWatchers(call);
    if (watchers.length === 0)
      call.note('no tab is attached; click Attach in the Tabwire popup, or run `tabwire doctor`');
    return { watchers };
  },
  text({ watchers }) {
    if (watchers.length === 0) return '';
    const severalHosts = new Set(watchers.map(({ pid }) => pid)).size > 1;
    const rows = watchers.map(({ id, state, browser, profile, pid, title, url }) => [
      id,
      state,
      profile || severalHosts ? `${browser} (${profile ?? `host ${pid}`})` : browser,
      shorten(title, 40),
      shorten(url, 100),
    ]);
    const notes = watchers.map((it) => ({
      id: it.id,
      facts: [
        it.cause ?? [],
        describeConsent(it),
        it.opened ? 'opened by the terminal' : [],
        it.capture === 'light' ? 'light capture' : [],
        it.alterations ?? [],
      ].flat(),
    }));
    return lines(
      columns([['ID', 'STATE', 'BROWSER', 'TITLE', 'URL'], ...rows]),
      ...notes.map(({ id, facts }) => facts.length > 0 && `${id}: ${facts.join('; ')}`),
    );
  },
});

export const prune = defineLocal({
  name: 'watcher prune',
  aliases: ['watcher clean'],
  summary: 'Remove what dead hosts have left in the registry',
  examples: ['watcher prune', 'watcher prune --dry-run'],
  input: { dryRun: flag('Only say what would be removed') },
  changesPage: false,
  async run({ dryRun = false }, { dispatcher: { hosts }, home }) {
    const pruned = [];
    for (const entry of hosts.entries()) {
      if (await hosts.connect(entry)) continue;
      if (!dryRun) removeEntry(home, entry);
      pruned.push({ pid: entry.pid, browser: entry.browser, watchers: entry.watchers });
    }
    return { pruned, dryRun };
  },
  text: ({ pruned, dryRun }) =>
    lines(
      ...pruned.map(
        ({ pid, browser, watchers }) => `host ${pid} (${browser}): ${watchers.join(', ') || 'no watchers'}`,
      ),
      `${dryRun ? 'would remove' : 'removed'} ${plural(pruned.length, 'dead host')}`,
    ),
});
