import { defineCommand } from '../../call/define.ts';
import type { TabCall } from '../../call/tab-call.ts';
import { text } from '../../shared/command/fields.ts';
import { badInput, TabwireError } from '../../shared/protocol/errors.ts';
import { type Dialog, describeDialog } from '../../watcher/blockers.ts';

async function answer(
  call: TabCall,
  accept: boolean,
  promptText?: string,
): Promise<{ dialog: Dialog; accepted: boolean }> {
  const { blockers } = call.watcher;
  const { dialog, dialogSession } = blockers;
  if (!dialog)
    throw new TabwireError(
      'no_dialog',
      'no dialog is open',
      'a dialog that opened before the attach must be answered in the tab',
    );
  if (promptText !== undefined && dialog.type !== 'prompt')
    throw badInput(`a ${dialog.type} dialog takes no text`, 'leave out --text');
  await call.sendToBrowser(
    'Page.handleJavaScriptDialog',
    { accept, promptText: promptText ?? dialog.defaultPrompt },
    dialogSession,
  );
  await call.waitFor(() => blockers.dialog !== dialog);
  return { dialog, accepted: accept };
}

const answered = ({ dialog, accepted }: { dialog: Dialog; accepted: boolean }): string =>
  `${accepted ? 'accepted' : 'dismissed'} ${describeDialog(dialog)}`;

export const status = defineCommand({
  name: 'dialog status',
  summary: 'Show the open alert, confirm, prompt or beforeunload dialog',
  examples: ['dialog status'],
  changesPage: false,
  needsNoPage: true,
  run: (_, { watcher }) => ({ dialog: watcher.blockers.dialog ?? null }),
  text: ({ dialog }) => (dialog ? describeDialog(dialog) : 'no dialog is open'),
});

export const accept = defineCommand({
  name: 'dialog accept',
  summary: 'Press OK in the open dialog',
  examples: ['dialog accept', 'dialog accept --text Ada'],
  input: { text: text('text', 'The answer to a prompt').optional() },
  changesPage: true,
  needsNoPage: true,
  run: (input, call) => answer(call, true, input.text),
  text: answered,
});

export const dismiss = defineCommand({
  name: 'dialog dismiss',
  summary: 'Press Cancel in the open dialog',
  examples: ['dialog dismiss'],
  changesPage: true,
  needsNoPage: true,
  run: (_, call) => answer(call, false),
  text: answered,
});
