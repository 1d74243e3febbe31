/** Looks at what a field holds after input. */
import { shorten } from '../../shared/text/layout.ts';
import { holdsTyped, isSameValue } from '../../shared/text/same-value.ts';
import { describe } from '../dom/describe.ts';
import { drawnEditorOf, isWindowed } from '../dom/editors.ts';
import { successorOf } from '../dom/locate.ts';
import { liveElement } from '../dom/refs.ts';
import { isEditingHost } from '../dom/roles.ts';
import { contains, focusedElement } from '../dom/tree.ts';
import { fieldValue, isSecretField } from '../dom/values.ts';
import { nextFrame } from '../timers.ts';
import { normalised, TYPES_SET_DIRECTLY } from './fields.ts';

export interface Reading {
  outcome: 'same' | 'reformatted' | 'different' | 'gone';
  /** What it holds, for a message. */
  shown: string;
}

const bare = (text: string): string => text.replace(/[\s\u200b\ufeff]/g, '');
/** An editor draws its text in a later frame. */
const DRAWING_FRAMES = 10;

function quoted(field: Element, held: string, showValues: boolean): string {
  return isSecretField(field) && !showValues ? 'another value' : JSON.stringify(shorten(held, 200));
}

function editorHolds(field: Element, held: string, wanted: string): boolean {
  const drawn = bare(held);
  // It may draw only the lines near the caret and a few others, and a placeholder when it is empty.
  if (drawn === bare(wanted) || (!wanted && field.querySelector('[contenteditable=false]'))) return true;
  const whole = bare(wanted);
  return drawn !== '' && isWindowed(field) && held.split('\n').every((line) => whole.includes(bare(line)));
}

export async function readBack(ref: number, wanted: string, template: string, showValues: boolean): Promise<Reading> {
  const field = liveElement(ref) ?? liveElement(successorOf(ref) ?? 0);
  if (!field) return { outcome: 'gone', shown: '' };
  const read = (): string => fieldValue(field, true) ?? '';
  const isEditor = isEditingHost(field) || drawnEditorOf(field) !== undefined;
  for (let frames = 0; isEditor && frames < DRAWING_FRAMES && !editorHolds(field, read(), wanted); frames++)
    await nextFrame();
  const held = read();
  const shown = quoted(field, held, showValues);
  if (held === wanted || (isEditor && editorHolds(field, held, wanted))) return { outcome: 'same', shown };
  if (field instanceof HTMLInputElement && TYPES_SET_DIRECTLY.test(field.type))
    return { outcome: held === normalised(field, wanted) ? 'same' : 'different', shown };
  return { outcome: isSameValue(wanted, held, template) ? 'reformatted' : 'different', shown };
}

let typing: { field: Element; before: string; replaces: boolean; consumed: boolean; stop: AbortController } | undefined;

/** Notes what the field holds as keys go into it. A field that makes tags of its text empties itself on the way. */
export function watchTyping(): void {
  typing?.stop.abort();
  typing = undefined;
  const field = focusedElement();
  const editor = field && drawnEditorOf(field);
  const isText = field?.matches(
    'textarea,input:not([type]),input:is([type=text],[type=search],[type=tel],[type=url],[type=email],[type=password])',
  );
  // A terminal shows what its program makes of the keys, which for a password is nothing.
  if (!field || editor?.isTerminal || !(isText || editor || isEditingHost(field))) return;
  const { selectionStart, selectionEnd } = field as HTMLInputElement;
  const before = fieldValue(field, true) ?? '';
  const replaces = selectionStart !== selectionEnd || (isEditingHost(field) && !getSelection()?.isCollapsed);
  const watched = { field, before, replaces, consumed: false, stop: new AbortController() };
  let last = before;
  const onKeyUp = (): void => {
    const now = (field as HTMLInputElement).value;
    watched.consumed ||= now === '' && last !== '';
    last = now;
  };
  if (isText && !editor) addEventListener('keyup', onKeyUp, { capture: true, signal: watched.stop.signal });
  typing = watched;
}

/** Says what is wrong, if the field has not taken the text. Keys that moved the focus on are not judged. */
export async function endTyping(typed: string, showValues: boolean): Promise<string | undefined> {
  if (!typing) return undefined;
  const { field, before, replaces, consumed, stop } = typing;
  stop.abort();
  typing = undefined;
  if (consumed || /[\n\t]/.test(typed) || !/[\p{L}\p{N}]/u.test(typed)) return undefined;
  for (let frames = 0; ; frames++) {
    const held = fieldValue(field, true) ?? '';
    const isUnchanged = held === before && !replaces;
    if (!field.isConnected || !contains(field, focusedElement()) || (!isUnchanged && holdsTyped(typed, held)))
      return undefined;
    if (frames === DRAWING_FRAMES)
      return `${describe(field)} ${isUnchanged ? 'is unchanged' : `holds ${quoted(field, held, showValues)}`}`;
    await nextFrame();
  }
}
