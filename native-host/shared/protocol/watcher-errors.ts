import { TabwireError } from './errors.ts';
import type { EndReason } from './relay.ts';

export const END_REASONS: Record<EndReason, string> = {
  tab_closed: 'its tab was closed',
  detached: 'its tab was detached in the popup',
  canceled_by_user: "the user pressed Cancel on Chrome's debugging bar",
  stopped: 'it was stopped',
  browser_closed: 'its browser has closed or disconnected',
};

export function watcherEnded(id: string, reason: EndReason): TabwireError {
  return new TabwireError(
    reason === 'tab_closed' ? 'tab_closed' : 'watcher_ended',
    `watcher "${id}" has ended: ${END_REASONS[reason]}`,
    'attach a tab in the Tabwire popup; `tabwire list` shows what is attached',
  );
}

export function unknownWatcher(id: string, known: string[]): TabwireError {
  return new TabwireError(
    'unknown_watcher',
    `there is no watcher "${id}"`,
    known.length > 0 ? `use one of: ${known.join(', ')}` : 'click Attach in the Tabwire popup, or run `tabwire doctor`',
  );
}
