/** Direct changes to the page, for the `dom` commands. */

import { describe } from '../dom/describe.ts';
import { elementOf, refOf } from '../dom/refs.ts';
import { boxOf } from '../dom/tree.ts';
import { PageError } from '../page-error.ts';
import { nextFrame } from '../timers.ts';
import { focusOn } from './fields.ts';
import type { Point } from './hit-test.ts';
import { reveal } from './scroll.ts';

export type Edit =
  | { kind: 'remove' }
  | { kind: 'add'; html: string; position: InsertPosition }
  | { kind: 'text' | 'html'; content: string }
  | { kind: 'attr' | 'style'; set: Record<string, string>; remove: string[] }
  | { kind: 'class'; add: string[]; remove: string[]; toggle: string[] };

function applyEdit(element: Element, edit: Edit): void {
  const { style, classList } = element as HTMLElement;
  switch (edit.kind) {
    case 'remove':
      element.remove();
      break;
    case 'add':
      element.insertAdjacentHTML(edit.position, edit.html);
      break;
    case 'text':
      element.textContent = edit.content;
      break;
    case 'html':
      element.innerHTML = edit.content;
      break;
    case 'attr':
      for (const [name, value] of Object.entries(edit.set)) element.setAttribute(name, value);
      for (const name of edit.remove) element.removeAttribute(name);
      break;
    case 'style':
      for (const [name, value] of Object.entries(edit.set))
        style.setProperty(name, value.replace(/!important$/, ''), value.endsWith('!important') ? 'important' : '');
      for (const name of edit.remove) style.removeProperty(name);
      break;
    case 'class':
      classList.add(...edit.add);
      classList.remove(...edit.remove);
      for (const name of edit.toggle) classList.toggle(name);
  }
}

/** Where Trusted Types keep HTML out, this leaves an empty element in its place, for the debugger to replace. */
function placeholderFor(element: Element, edit: Edit): number {
  const placeholder = document.createElement('template');
  if (edit.kind === 'add') element.insertAdjacentElement(edit.position, placeholder);
  else element.replaceChildren(placeholder);
  return refOf(placeholder);
}

/** Returns the ref of a placeholder, if the HTML is still to be put in. */
export function editElement(ref: number, edit: Edit): number | undefined {
  const element = elementOf(ref);
  const invalid =
    edit.kind === 'style' && Object.entries(edit.set).find(([name, value]) => !CSS.supports(`${name}:${value}`));
  if (invalid)
    throw new PageError('bad_input', `${invalid.join(': ')} is not valid CSS`, 'write the name as in a style sheet');
  try {
    // A trial on a spare element, so that a bad name in a list leaves the page as it was.
    if (edit.kind === 'attr' || edit.kind === 'class') applyEdit(document.createElement('div'), edit);
    applyEdit(element, edit);
    return undefined;
  } catch (error) {
    if (/^(add|html)$/.test(edit.kind) && String(error).includes('TrustedHTML')) return placeholderFor(element, edit);
    throw new PageError(
      'edit_refused',
      `cannot change ${describe(element)}: ${(error as Error).message}`,
      'check the names and values',
    );
  }
}

export function focus(ref: number): void {
  focusOn(elementOf(ref), 'keep');
}

/** The corners of an element, once it is in view. */
export async function revealCorners(ref: number): Promise<[Point, Point]> {
  const element = elementOf(ref);
  const { top, bottom, width, height } = boxOf(element);
  if (width === 0 || height === 0)
    throw new PageError('not_visible', `${describe(element)} is not visible`, 'open whatever reveals it');
  reveal(element, top >= 0 && bottom <= innerHeight ? 'nearest' : 'center');
  await nextFrame();
  const box = boxOf(element);
  return [
    { x: box.left, y: box.top },
    { x: box.right, y: box.bottom },
  ];
}
