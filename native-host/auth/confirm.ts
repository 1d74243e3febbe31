import type { TabCall } from '../call/tab-call.ts';
import { TabwireError } from '../shared/protocol/errors.ts';
import { indent, lines } from '../shared/text/layout.ts';

const LISTED = 12;

/** In a real profile, says what would be lost, and goes on only with `--yes` or a person's word. */
export async function confirmLoss(call: TabCall, doing: string, what: string[]): Promise<void> {
  if (what.length === 0 || call.input.yes || call.host.transport?.throwaway) return;
  const question = `this would ${doing} in your real profile:\n${indent(lines(...what.slice(0, LISTED), what.length > LISTED && `… and ${what.length - LISTED} more`))}`;
  if (await call.untimed(call.caller.confirm(call.mask(question)))) return;
  throw new TabwireError(
    'needs_confirmation',
    question,
    'nothing was changed; pass --yes to go on, or use a separate browser with `tabwire start`',
  );
}
