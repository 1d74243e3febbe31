import { defineCommand } from '../../call/define.ts';
import { text } from '../../shared/command/fields.ts';
import { debugError } from '../../shared/protocol/debug-log.ts';
import { badInput, TabwireError } from '../../shared/protocol/errors.ts';
import { LIMITS } from '../../shared/protocol/limits.ts';
import { DECLINED, NO_ANSWER, PERSON_TIMEOUT_MS, TAKING_BACK, WAITING_NOTE } from '../../shared/protocol/person.ts';
import { Pattern } from '../../shared/text/pattern.ts';

const RETURN_MS = 3000;

function checkMessage(message: string): string {
  if (!message.trim()) throw badInput('the message is empty', 'say what the person should do');
  if (message.length <= LIMITS.requestChars) return message;
  throw badInput(`the message has ${message.length} characters, and may have ${LIMITS.requestChars}`, 'shorten it');
}

export const ask = defineCommand({
  name: 'ask',
  summary: 'Hand the tab to the person for a login, a CAPTCHA or a payment, and wait until they are done',
  details:
    'The tab comes to the front, and the popup shows the message. Meanwhile nothing in the tab is captured, and other commands on it are refused. Exits with 0 for Done, 1 for Decline, and 2 if nobody answers.',
  examples: [`ask 'Please sign in'`, `ask app 'Please enter the code' --until-url /dashboard`],
  args: ['message'],
  input: {
    message: text('message', 'What the person should do').transform(checkMessage),
    untilUrl: text('pattern', 'Also end when the address matches: a part, a glob or /regex/')
      .transform(Pattern.loose)
      .optional(),
  },
  changesPage: false,
  isCheck: true,
  needsNoPage: true,
  resumes: true,
  timeoutMs: PERSON_TIMEOUT_MS,
  async run({ message, untilUrl }, call): Promise<{ answer: 'done' | 'declined' | 'url'; url: string }> {
    const { watcher } = call;
    const { handOver } = watcher.connection;
    if (!handOver)
      throw new TabwireError(
        'no_popup',
        `${watcher.id} is reached without the extension, so no popup can show the message`,
        'tell the person yourself, and wait with `tabwire wait --url <pattern>`',
      );
    // A sign-in page has the goal in its query, as in /login?next=/dashboard, so that counts only if the pattern has one.
    const hasArrived = (): boolean | undefined =>
      untilUrl?.test(/[?#=]/.test(untilUrl.given) ? watcher.url : watcher.url.replace(/\?[^#]*/, ''));
    if (hasArrived() && !watcher.obstacle) return { answer: 'url', url: watcher.url };

    const asking = new AbortController();
    const withdraw = (): void => {
      isOpen = false;
      asking.abort();
      // The extension says so too, but the next command may come first.
      if (watcher.obstacle?.kind === 'handed_over' && !watcher.endedBy) watcher.interrupted(TAKING_BACK);
    };
    let isOpen = true;
    call.defer(() => isOpen && withdraw());
    call.waitingFor = NO_ANSWER;
    call.note(WAITING_NOTE);
    const answered = handOver(message, asking.signal).finally(() => {
      isOpen = false;
    });
    answered.catch(debugError);
    const answer = await Promise.race([
      answered.then((done) => (done ? ('done' as const) : ('declined' as const))),
      call.waitFor(() => hasArrived() && ('url' as const)),
    ]);
    if (answer === 'url') withdraw();

    call.allowAtLeast(2 * RETURN_MS);
    await call.waitFor(() => watcher.frames.top ?? watcher.obstacle?.kind, RETURN_MS);
    if (watcher.obstacle) call.warn(`${watcher.obstacle.cause}; ${watcher.obstacle.hint}`);
    return { answer, url: watcher.url };
  },
  text: ({ answer, url }) => (answer === 'declined' ? '' : `${answer === 'done' ? 'done, at' : 'arrived at'} ${url}`),
  failure: ({ answer }) => (answer === 'declined' ? DECLINED : undefined),
});
