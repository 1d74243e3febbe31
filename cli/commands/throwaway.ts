import { nanoid } from 'nanoid';
import { flag, text } from '../../native-host/shared/command/fields.ts';
import { badInput } from '../../native-host/shared/protocol/errors.ts';
import { planOpening, whileHosted } from './hosting.ts';
import type { LocalCall } from './local-call.ts';

export const throwawayFields = {
  headless: flag('In a throwaway Chrome, not in an attached tab'),
  authState: text('file', 'With --headless: load this login first').optional(),
};

/** Runs `work` on the named watcher, or with `--headless` on a browser that lasts as long as it does. */
export async function onChosenTab<T>(
  call: LocalCall,
  { headless, authState }: { headless?: boolean; authState?: string },
  work: (id: string | undefined) => Promise<T>,
): Promise<T> {
  if (!headless && authState !== undefined)
    throw badInput('--auth-state needs --headless', 'for an attached tab, use `tabwire auth load-state`');
  // Resolved once, so that a popup that a step opens does not leave the later ones in doubt.
  if (!headless) return call.untimed(call.dispatcher.hosts.route(call.id).then(({ watcher }) => work(watcher)));
  const { launchHosted } = await import('../browser/hosted.ts');
  const open = await planOpening(call, { authState });
  const id = `headless-${nanoid(6)}`;
  const result = await whileHosted(
    call,
    () => launchHosted(call.home, { id, headless }),
    async () => ({ value: await open(id).then(() => work(id)) }),
  );
  if (!result) throw badInput('the run was interrupted', 'run it again');
  return result.value;
}
