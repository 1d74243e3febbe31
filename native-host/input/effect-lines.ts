import { SIGN_IN_HINT } from '../network/sign-in-prompt.ts';
import { lines, plural, shorten } from '../shared/text/layout.ts';
import { describeDialog, howToAnswer } from '../watcher/blockers.ts';
import type { EffectReport } from './effects.ts';

const LISTED = 5;

function listed<T>(items: T[] | undefined, line: (item: T) => string, more: string): string {
  return lines(
    ...(items ?? []).slice(0, LISTED).map(line),
    items && items.length > LISTED && `… and more; see \`tabwire ${more}\``,
  );
}

export function effectLines({
  navigation,
  dialog,
  paused,
  closed,
  tabs,
  downloads,
  fileChooser,
  errors,
  failedRequests,
  pendingRequests,
}: EffectReport): string {
  const trouble =
    navigation?.error ??
    (navigation?.status && navigation.status >= 400
      ? `HTTP ${navigation.status}`
      : navigation?.loading && 'still loading');
  return lines(
    navigation && `navigated to ${shorten(navigation.url, 300)}${trouble ? ` (${trouble})` : ''}`,
    dialog &&
      `opened a dialog: ${describeDialog(dialog)}; ${dialog.type === 'sign-in' ? SIGN_IN_HINT : howToAnswer(dialog)}`,
    paused && 'paused in the debugger; see `tabwire debug status`',
    closed && 'the tab closed',
    listed(tabs, ({ id, url }) => `opened a new tab: ${id} ${shorten(url, 300)}`, 'list'),
    listed(downloads, ({ filename }) => `started a download: ${filename}`, 'download --help'),
    fileChooser && `asked for a file; give one with \`tabwire upload ${fileChooser} <path>\``,
    listed(errors, (text) => `console error: ${text.split('\n')[0]}`, 'logs --levels error'),
    listed(
      failedRequests,
      ({ id, method, url, status, error }) => `request ${id} failed: ${method} ${shorten(url, 200)} ${status ?? error}`,
      'net --failed-only',
    ),
    pendingRequests && `${plural(pendingRequests, 'request')} still running`,
  );
}
