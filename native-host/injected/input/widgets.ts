/** The page's side of filling what is no plain field: editors that draw their text, segmented dates and sliders. */
import { describe } from '../dom/describe.ts';
import { editContextOf } from '../dom/editors.ts';
import { segmentsOf } from '../dom/fields.ts';
import { nameOf } from '../dom/names.ts';
import { elementOf, liveElement, refOf } from '../dom/refs.ts';
import { contains, focusedElement, squeeze } from '../dom/tree.ts';

export function stillHasFocus(ref: number): boolean {
  const field = liveElement(ref);
  return field !== undefined && contains(field, focusedElement());
}

/** Offers the focused element a paste that has never been on the clipboard. Returns whether the page took it. */
export function offerPaste(text: string, html?: string): boolean {
  const clipboardData = new DataTransfer();
  clipboardData.setData('text/plain', text);
  if (html) clipboardData.setData('text/html', html);
  const event = new ClipboardEvent('paste', { clipboardData, bubbles: true, cancelable: true, composed: true });
  return !(focusedElement() ?? document.body).dispatchEvent(event);
}

/** What the browser does with a paste of HTML that the page has left to it. Returns false outside a rich editor. */
export function pasteHtml(html: string): boolean {
  return (
    Boolean((focusedElement() as HTMLElement | null)?.isContentEditable) &&
    document.execCommand('insertHTML', false, html)
  );
}

/**
 * Inserts text under the name that a real paste has. A terminal that has already read the paste event would take
 * `insertText` for typing, and send the text twice. Returns false where only the debugger can insert.
 */
export function pasteText(text: string): boolean {
  const field = focusedElement();
  if (!field || editContextOf(field)) return false;
  const init = { inputType: 'insertFromPaste', data: text, bubbles: true, composed: true };
  if (!field.dispatchEvent(new InputEvent('beforeinput', { ...init, cancelable: true }))) return true;
  const hold = (event: Event): void => event.stopImmediatePropagation();
  window.addEventListener('input', hold, true);
  const isInserted = document.execCommand('insertText', false, text);
  window.removeEventListener('input', hold, true);
  if (isInserted) field.dispatchEvent(new InputEvent('input', init));
  return isInserted;
}

/** The plain text that a clipboard would hold beside the HTML. */
export function textOfHtml(html: string): string {
  const parsed = document.implementation.createHTMLDocument().body as {
    textContent: string | null;
    setHTML?(html: string): void;
  };
  const lines = html.replace(/<br\b[^>]*>|<\/(p|div|li|tr|h\d)>/gi, '\n');
  // Unlike innerHTML, this is allowed under Trusted Types.
  parsed.setHTML?.(lines);
  return (parsed.setHTML ? (parsed.textContent ?? '') : lines.replace(/<[^>]*>/g, '')).replace(/\n+$/, '');
}

/** An EditContext has a selection of its own, which Select All does not touch unless the page sees to it. */
export function selectEditContext(ref: number): void {
  const context = editContextOf(elementOf(ref));
  if (context && context.selectionStart === context.selectionEnd) context.updateSelection(0, context.text.length);
}

export interface Range {
  ref: number;
  description: string;
  name: string;
  text: string;
  now?: number;
  min?: number;
  max?: number;
}

export function rangeOf(ref: number): Range {
  const element = elementOf(ref);
  const [now, min, max] = ['now', 'min', 'max'].map((part) => {
    const given = element.getAttribute(`aria-value${part}`);
    return given ? Number(given) : undefined;
  });
  const text = squeeze(element.textContent ?? '').replace(/\p{Cf}/gu, '');
  return { ref, description: describe(element), name: nameOf(element), text, now, min, max };
}

export function segmentsIn(ref: number): Range[] {
  return segmentsOf(elementOf(ref)).map((segment) => rangeOf(refOf(segment)));
}
