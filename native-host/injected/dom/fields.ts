/** Which element is the field, among the many that a widget is made of. */
import { drawnEditorOf, EDITOR_ROOTS } from './editors.ts';
import { isEditingHost, roleOf } from './roles.ts';
import { isExposed, isSeen } from './shown.ts';
import { boxOf, closest, descendants, squeeze } from './tree.ts';

const NATIVE = 'input:not([type=hidden]),textarea,select';
const BY_ROLE = /^((menuitem)?(checkbox|radio)|switch|slider|spinbutton|combobox|listbox|textbox)$/;

const takesInput = (element: Element): boolean =>
  element.matches(NATIVE) || isEditingHost(element) || drawnEditorOf(element) !== undefined;
const isField = (element: Element): boolean =>
  takesInput(element) || element.hasAttribute('aria-checked') || BY_ROLE.test(roleOf(element));

/** The parts of a date or time field that is made of spin buttons, or the one part that `field` is. */
export function segmentsOf(field: Element): Element[] {
  const isSegment = (it: Element): boolean => roleOf(it) === 'spinbutton' && !it.matches('input');
  if (isSegment(field)) return (field as HTMLElement).isContentEditable ? [field] : [];
  const inner = roleOf(field) === 'group' ? descendants(field).filter(isSegment) : [];
  return inner.length > 1 ? inner : [];
}

function onlyOne(candidates: Element[]): Element | undefined {
  let left = candidates;
  for (const test of [isSeen, isExposed, (it: Element) => drawnEditorOf(it) !== undefined, takesInput])
    if (left.length > 1 && left.some(test)) left = left.filter(test);
  return left.length === 1 ? left[0] : undefined;
}

/** The field that an element stands for: itself, its control, its editor, or the only one inside it. */
export function fieldOf(element: Element): Element {
  if (takesInput(element) || segmentsOf(element).length > 0) return element;
  const inside = (root: Element): Element[] => descendants(root).filter(isField);
  // An older kind of combobox has the role on a box around its input.
  if (isField(element))
    return (
      (/^(combobox|textbox)$/.test(roleOf(element)) &&
        onlyOne(inside(element).filter((it) => takesInput(it) && isExposed(it)))) ||
      element
    );
  const editor = (element as HTMLElement).isContentEditable ? closest(element, isEditingHost) : undefined;
  return (
    editor ?? element.closest('label')?.control ?? onlyOne(inside(element.closest(EDITOR_ROOTS) ?? element)) ?? element
  );
}

/** The box that a library draws around a combobox's input, which also shows what has been chosen. */
export function boxAround(field: Element): Element {
  let box = field;
  for (let level = 0, outer = field.parentElement; outer && level < 4; level++, outer = outer.parentElement) {
    const others = [...outer.querySelectorAll(`${NATIVE},label,[role=listbox]`)].filter(
      (it) => it !== field && isSeen(it),
    );
    if (others.length > 0 || outer.matches('label,form,body,td,[role=gridcell]') || boxOf(outer).height > 120) break;
    box = outer;
    const { borderBottomWidth } = getComputedStyle(outer);
    if (Number.parseFloat(borderBottomWidth) > 0) return box;
  }
  return field;
}

/** What a combobox shows as chosen, when its input is only there for searching. */
export function choiceBeside(field: Element): string {
  const box = field.matches('input') ? boxAround(field) : field;
  if (box === field) return '';
  const isHint = (it: Element): boolean =>
    /placeholder/i.test(`${it.getAttribute('class')} ${it.getAttribute('id')}`) ||
    it.matches('[aria-hidden=true],[aria-live],svg');
  const texts = [box, ...descendants(box)]
    .filter(
      (it) =>
        it.checkVisibility({ visibilityProperty: true }) &&
        !closest(it, (outer) => box.contains(outer) && isHint(outer)),
    )
    .flatMap((it) => [...it.childNodes].map((node) => (node instanceof Text ? squeeze(node.data) : '')));
  return texts.filter(Boolean).join(', ');
}
