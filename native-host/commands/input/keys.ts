import { defineCommand } from '../../call/define.ts';
import type { TabCall } from '../../call/tab-call.ts';
import {
  type ActionInput,
  type ActionResult,
  actionFields,
  actionText,
  onElements,
  perform,
} from '../../input/action.ts';
import { deliver } from '../../input/deliver.ts';
import type { Effects } from '../../input/effects.ts';
import { isOnMac, keysOf, parseChord, press, typeKeys } from '../../input/keyboard.ts';
import { namesElement } from '../../page/elements/element-input.ts';
import { pageIn } from '../../page/elements/page-api.ts';
import { chooseFrame } from '../../page/frame-choice.ts';
import { duration, flag, text } from '../../shared/command/fields.ts';
import { badInput, TabwireError } from '../../shared/protocol/errors.ts';
import type { Frame } from '../../watcher/frame.ts';
import { isPageChange } from '../../watcher/session.ts';

/** Sends keys to the named element, or to whatever has the focus. */
function sendKeys(
  call: TabCall,
  input: ActionInput,
  caret: 'end' | 'keep',
  send: (frame: Frame, effects: Effects) => Promise<void>,
): Promise<ActionResult> {
  if (namesElement(input))
    return onElements(call, input, (attempt) =>
      deliver(attempt, { guard: 'keys', caret }, () => send(attempt.found.frame, attempt.effects)),
    );
  return perform(call, input, async (effects) => {
    const frame = await (input.iframe === undefined ? call.topFrame() : chooseFrame(call, input.iframe));
    const page = pageIn(call, frame);
    if (frame.parentId && !(await page.hasFocus()))
      throw new TabwireError('not_focusable', 'the focus is not in that frame', 'name an element in it');
    const description = caret === 'end' ? await page.requireFocusedField() : await page.describeFocus();
    await effects
      .cause(() => send(frame, effects).then(() => page.nextTask()))
      .catch((error) => isPageChange(error) || Promise.reject(error));
    return [{ description }];
  });
}

export const type = defineCommand({
  name: 'type',
  summary: 'Type text key by key, after what a field holds',
  details: 'Without an element it types into the focused field. To replace a value, `fill` is faster.',
  examples: [`type text=Search 'wool rug'`, 'type hello --delay 50ms'],
  args: ['value'],
  input: { value: text('text', 'What to type'), ...actionFields, delay: duration('Pause after each key').optional() },
  changesPage: true,
  async run(input, call) {
    if (!input.value)
      throw badInput('there is nothing to type', 'to empty a field, use `tabwire fill` with an empty value');
    const keys = keysOf(input.value);
    let left = 0;
    let problem: string | undefined;
    const result = await sendKeys(call, input, 'end', async (frame, effects) => {
      const { document } = frame;
      const page = pageIn(call, frame);
      await page.watchTyping();
      left = keys.length;
      const mayGoOn = async (): Promise<boolean> => {
        // A key that is sent during a navigation may reach whatever has the focus on the next page.
        await call.waitFor(() => !effects.isLeaving(frame));
        return frame.document === document && left-- > 0;
      };
      await typeKeys(call, keys, mayGoOn, input.delay);
      if (frame.document === document && !effects.isLeaving(frame))
        problem = await page.endTyping(input.value, call.showValues);
    });
    if (problem)
      throw new TabwireError(
        'value_refused',
        `the keys were sent, but ${problem}`,
        'it may be full or read-only, or take only certain characters; `tabwire fill` replaces its value',
      );
    if (left === 0) return result;
    const cause = result.dialog ? 'a dialog opened' : result.paused ? 'the page paused' : 'the page was left';
    throw new TabwireError(
      'not_delivered',
      `${cause} after ${keys.length - left} of ${keys.length} keys`,
      'look at the page before typing the rest',
    );
  },
  text: actionText('typed into'),
});

export const keydown = defineCommand({
  name: 'keydown',
  aliases: ['dom keydown', 'press'],
  summary: 'Press and release a key',
  examples: ['keydown --key Enter', 'keydown --key Control+a --ref e3'],
  args: ['key'],
  input: {
    key: text('key', 'A character or a name such as Enter, with modifiers as in Control+a; also --key'),
    modifiers: text('list', 'Keys to hold, such as Shift,Control').optional(),
    ...actionFields,
  },
  changesPage: true,
  run(input, call) {
    const chord = parseChord(input.key, isOnMac(call), input.modifiers);
    return sendKeys(call, input, 'keep', () => press(call, chord));
  },
  text: (result, { key }) => actionText(`pressed ${key} on`)(result),
});

export const paste = defineCommand({
  name: 'paste',
  summary: 'Paste text or HTML at the caret, without touching the clipboard',
  details: 'Without an element it pastes where the focus is.',
  examples: [`paste text=Email ada@example.com`, `paste text=Email '<b>Hello</b>' --html`],
  args: ['value'],
  input: { value: text('text', 'What to paste'), html: flag('The text is HTML'), ...actionFields },
  changesPage: true,
  needsElement: true,
  async run(input, call) {
    const { value, html } = input;
    if (!value) throw badInput('there is nothing to paste', 'give the text');
    let problem: string | undefined;
    const result = await sendKeys(call, input, namesElement(input) ? 'end' : 'keep', async (frame) => {
      const page = pageIn(call, frame);
      const plain = html ? await page.textOfHtml(value) : value;
      // The guard lets the action through once it has seen a key arrive.
      await press(call, 'ControlOrMeta');
      if ((await page.offerPaste(plain, html ? value : undefined)) || (html && (await page.pasteHtml(value)))) return;
      await page.requireFocusedField();
      await page.watchTyping();
      if (!(await page.pasteText(plain))) await call.send('Input.insertText', { text: plain });
      problem = await page.endTyping(plain.replace(/\s/g, ' '), call.showValues);
    });
    if (problem)
      throw new TabwireError('value_refused', `the text was pasted, but ${problem}`, 'it may be full or read-only');
    return result;
  },
  text: actionText('pasted into'),
});
