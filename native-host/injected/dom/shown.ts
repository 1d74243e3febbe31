/** What the snapshot shows, where that is not what the DOM says. Locators go by the same rules. */
import { oncePerTask } from '../timers.ts';
import { drawnEditorOf } from './editors.ts';
import { nameOf } from './names.ts';
import { roleOf } from './roles.ts';
import { closest, contains, descendants, isVisible, squeeze } from './tree.ts';

/** Everything behind it is inert. */
export const modalDialog = oncePerTask(() =>
  descendants(document).findLast((it) => it.localName === 'dialog' && it.matches(':modal')),
);

/**
 * Some virtual lists give their roles to copies of no size, for screen readers, and draw options without a role beside
 * them. This returns the drawn ones.
 */
export function drawnOptionsOf(listbox: Element): Element[] {
  const { width, height } = listbox.getBoundingClientRect();
  const around = listbox.parentElement;
  if (width * height > 0 || !around || !listbox.checkVisibility() || getComputedStyle(listbox).overflow === 'visible')
    return [];
  if (!listbox.querySelector('[role=option]')) return [];
  const isPointed = (it: Element): boolean => /^(pointer|not-allowed)$/.test(getComputedStyle(it).cursor);
  const isOption = (it: Element): boolean =>
    !listbox.contains(it) &&
    isPointed(it) &&
    !isPointed(it.parentElement as Element) &&
    roleOf(it) === 'generic' &&
    isVisible(it);
  const found = listbox.nextElementSibling ? descendants(listbox.nextElementSibling).filter(isOption) : [];
  return found.filter((it) => it.parentElement === found[0]?.parentElement);
}

const redrawn = oncePerTask(() => {
  const [options, copies] = [new Map<Element, Element>(), new Set<Element>()];
  for (const listbox of document.querySelectorAll('[role=listbox]'))
    for (const option of drawnOptionsOf(listbox)) {
      options.set(option, listbox);
      copies.add(listbox);
    }
  return { options, copies };
});

export function shownRoleOf(element: Element): string {
  return redrawn().options.has(element) ? 'option' : roleOf(element);
}

export function shownNameOf(element: Element): string {
  // A row goes by its text, though only a grid's row has that as its name.
  if (element.localName === 'tr' || element.getAttribute('role') === 'row')
    return nameOf(element) || squeeze((element as HTMLElement).innerText);
  return redrawn().options.has(element) ? squeeze((element as HTMLElement).innerText) : nameOf(element);
}

/** Whether the snapshot leaves it out, with all that it holds. */
export function isLeftOut(element: Element): boolean {
  return (
    element.getAttribute('aria-hidden') === 'true' || element.hasAttribute('inert') || redrawn().copies.has(element)
  );
}

export function isExposed(element: Element): boolean {
  const modal = modalDialog();
  return !closest(element, isLeftOut) && (!modal || contains(modal, element));
}

/** An editor's input may have no size, and the editor is there all the same. */
export function isSeen(element: Element): boolean {
  return isVisible(drawnEditorOf(element)?.box ?? element);
}
