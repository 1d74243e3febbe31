/** Small pieces that several parts of the popup use. */
import browser from 'webextension-polyfill';
import type { PopupReply, PopupRequest } from '../popup-protocol.ts';

export function find<T extends HTMLElement = HTMLElement>(root: ParentNode, selector: string): T {
  const element = root.querySelector<T>(selector);
  if (!element) throw new Error(`the popup has no ${selector}`);
  return element;
}

export function fromTemplate(id: string): HTMLElement {
  return find<HTMLTemplateElement>(document, `#${id}`).content.firstElementChild?.cloneNode(true) as HTMLElement;
}

export function shortAddress(url: string): string {
  return url.replace(/^https?:\/\/|[?#].*/g, '').replace(/\/$/, '');
}

/** Shows `text` in `element`, or hides the element when there is none. */
export function showText(element: HTMLElement, text: string | undefined): void {
  // Writing the same text again would make a screen reader announce it again.
  if (element.textContent !== (text ?? '')) element.textContent = text ?? '';
  element.hidden = !text;
}

export function enableCopy(commandBox: HTMLElement): void {
  const button = find(commandBox, 'button');
  button.addEventListener('click', async () => {
    const copied = navigator.clipboard.writeText(find(commandBox, 'code').textContent ?? '');
    button.textContent = await copied.then(
      () => 'Copied',
      () => 'Failed',
    );
    setTimeout(() => showText(button, 'Copy'), 1500);
  });
}

/** Returns what went wrong, as a sentence, or with nothing. */
export async function askWorker(request: PopupRequest): Promise<string | undefined> {
  const { error } = (await browser.runtime.sendMessage(request)) as PopupReply;
  return error && `${capitalise(error.message)}. ${capitalise(error.hint)}.`;
}

function capitalise(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
