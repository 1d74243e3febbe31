import { readOnlyProblem } from '../../call/consent.ts';
import { defineCommand } from '../../call/define.ts';
import type { TabCall } from '../../call/tab-call.ts';
import { answerChallenges, SignInPrompt, signInError } from '../../network/sign-in-prompt.ts';
import { reloadPage } from '../../page/navigation.ts';
import { fetchInPage } from '../../page/page-fetch.ts';
import { flag, text } from '../../shared/command/fields.ts';
import { badInput, TabwireError } from '../../shared/protocol/errors.ts';
import { type Dialog, describeDialog } from '../../watcher/blockers.ts';

interface Answered {
  dialog: Dialog;
  accepted: boolean;
}

async function answerSignIn(call: TabCall, accept: boolean, username?: string, password?: string): Promise<Answered> {
  const prompt = call.watcher.part(SignInPrompt);
  if (!prompt.current)
    throw new TabwireError(
      'no_dialog',
      'no dialog is open',
      'a dialog that opened before the attach must be answered in the tab',
    );
  const asked = prompt.current;
  const { dialog, method, isShown: isPage } = asked;
  if (accept && (username === undefined || password === undefined))
    throw badInput(`${dialog.url} asks for a user name and a password`, 'give --user, and --password-stdin');
  if (isPage && method !== 'GET')
    throw new TabwireError(
      'refused',
      `the prompt is for a ${method} request, which would be sent again`,
      'answer it in the tab',
    );
  prompt.current = undefined;
  if (!accept && !isPage) return { dialog, accepted: false };
  await answerChallenges(
    call,
    dialog.url,
    accept ? { username: username as string, password: password as string } : undefined,
  );
  const head = { url: dialog.url, method: 'HEAD', headers: [] };
  const { status } = isPage
    ? await reloadPage(call).catch((error) => (prompt.current ? { status: 401 } : Promise.reject(error)))
    : await fetchInPage(call, await call.topFrame(), head);
  if (!accept && prompt.current) throw signInError(dialog);
  if (accept && status === 401) {
    prompt.current = asked;
    throw new TabwireError(
      'value_refused',
      `${dialog.url} refused that user name and password`,
      'check them, and try again',
    );
  }
  if (!isPage) call.note('the browser has the login now; repeat what asked for it');
  return { dialog, accepted: accept };
}

async function answer(call: TabCall, accept: boolean, promptText?: string): Promise<Answered> {
  const { blockers } = call.watcher;
  const { dialog, dialogSession } = blockers;
  if (!dialog) return answerSignIn(call, accept);
  if (dialog.type === 'print') throw blockers.current;
  if (promptText !== undefined && dialog.type !== 'prompt')
    throw badInput(`a ${dialog.type} dialog takes no text`, 'leave out --text');
  if (dialog.watcher) {
    const other = call.forWatcher(call.host.watcher(dialog.watcher));
    const refusal = readOnlyProblem(other.watcher.consent, call);
    await (refusal ? Promise.reject(refusal) : answer(other, accept, promptText));
  } else {
    await call.sendToBrowser(
      'Page.handleJavaScriptDialog',
      { accept, promptText: promptText ?? dialog.defaultPrompt },
      dialogSession,
    );
  }
  await call.waitFor(() => blockers.dialog !== dialog, dialog.watcher ? 1000 : call.timeoutMs);
  return { dialog, accepted: accept };
}

const answered = ({ dialog, accepted }: Answered): string =>
  `${accepted ? 'accepted' : 'dismissed'} ${describeDialog(dialog)}`;

export const status = defineCommand({
  name: 'dialog status',
  summary: 'Show the open dialog: alert, confirm, prompt, beforeunload, print or sign-in',
  examples: ['dialog status'],
  changesPage: false,
  needsNoPage: true,
  run: (_, { watcher }) => ({ dialog: watcher.blockers.dialog ?? watcher.part(SignInPrompt).current?.dialog ?? null }),
  text: ({ dialog }) => (dialog ? describeDialog(dialog) : 'no dialog is open'),
});

export const accept = defineCommand({
  name: 'dialog accept',
  aliases: ['dialog prompt'],
  summary: 'Press OK in the open dialog',
  examples: ['dialog accept', 'dialog accept --text Ada', 'dialog accept --user ada --password-stdin'],
  input: {
    text: text('text', 'The answer to a prompt').optional(),
    user: text('name', "For the browser's sign-in prompt").optional(),
    password: text('password', 'With --user').optional(),
    passwordStdin: flag('Read the password from stdin, which keeps it out of the process list'),
  },
  changesPage: true,
  needsNoPage: true,
  async run({ text: given, user, password, passwordStdin }, call) {
    const { dialog } = call.watcher.blockers;
    if (dialog && user !== undefined) throw badInput(`a ${dialog.type} dialog takes no user name`, 'leave out --user');
    if (dialog) return answer(call, true, given);
    return answerSignIn(call, true, user, passwordStdin ? (await call.readText('-')).replace(/\r?\n$/, '') : password);
  },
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
