/** Choosing among the options of a <select>, or of a list that a library draws. */
import { describe } from '../dom/describe.ts';
import { boxAround, choiceBeside, fieldOf } from '../dom/fields.ts';
import { elementOf, liveElement, refOf } from '../dom/refs.ts';
import { isDisabled, referencedBy, roleOf } from '../dom/roles.ts';
import { scrollAlong, scrollerAround } from '../dom/scrollers.ts';
import { drawnOptionsOf, shownNameOf } from '../dom/shown.ts';
import { settle } from '../dom/stability.ts';
import { boxOf, descendants, isVisible, squeeze } from '../dom/tree.ts';
import { fieldValue } from '../dom/values.ts';
import { PageError } from '../page-error.ts';
import { nextFrame } from '../timers.ts';
import { announceChange, refuse } from './fields.ts';

export type SelectBy = 'label' | 'value' | 'index';

interface Option {
  element: Element;
  label: string;
  value: string | null;
  index: number;
}

const LISTED = 20;

/** A word may be one option's value and another's label, and then nothing is guessed. */
function pick(field: Element, options: Option[], wanted: string, by: SelectBy | undefined): Option | undefined {
  const text = squeeze(wanted);
  const tests = {
    label: ({ label }: Option) => label === text,
    value: ({ value }: Option) => value === wanted,
    index: ({ index }: Option) => String(index) === wanted,
  };
  const exact = options.filter((option) => (by ? tests[by](option) : tests.label(option) || tests.value(option)));
  const inAnyCase = (): Option[] => options.filter(({ label }) => label.toLowerCase() === text.toLowerCase());
  const found = exact.length > 0 || (by && by !== 'label') ? exact : inAnyCase();
  const [first] = found;
  // A list may repeat an option, as the commonest countries are at its top.
  if (
    found.every(
      ({ label, value }) => label === first?.label && value === first.value && (value !== null || found.length === 1),
    )
  )
    return first;
  const listed = found.map(
    ({ label, value, index }) =>
      `  label ${JSON.stringify(label)}${value === null ? '' : `, value ${JSON.stringify(value)}`}, index ${index}`,
  );
  const sameLabel = found.every(({ label }) => label === first?.label);
  throw new PageError(
    'ambiguous',
    `${found.length} options of ${describe(field)} match ${JSON.stringify(wanted)}:\n${listed.slice(0, LISTED).join('\n')}`,
    sameLabel
      ? 'give its value with `select --by value`, or its index with --by index'
      : 'say which with `select --by label` or --by value',
  );
}

function noOption(field: Element, options: Option[], wanted: string): PageError {
  const known = options.slice(0, LISTED).map(({ label }) => JSON.stringify(label));
  return new PageError(
    'no_option',
    `${describe(field)} has no option ${JSON.stringify(wanted)}`,
    `it has ${known.join(', ') || 'none'}${options.length > LISTED ? ' and more' : ''}`,
  );
}

export function isDrawnList(field: Element): boolean {
  return (
    !(field instanceof HTMLSelectElement) &&
    (/^(combobox|listbox)$/.test(roleOf(field)) || field.matches('[aria-haspopup=listbox]'))
  );
}

/** With `apply` false it only checks that the options exist. A list that a library draws has no `selected`. */
export function selectOptions(
  ref: number,
  wanted: string[],
  by: SelectBy | undefined,
  apply: boolean,
): { ref: number; selected?: string[] } {
  const select = fieldOf(elementOf(ref));
  if (isDrawnList(select)) return { ref: refOf(select) };
  if (!(select instanceof HTMLSelectElement))
    throw new PageError(
      'wrong_element',
      `${describe(select)} is not a <select>, a combobox or a listbox`,
      'click it, then click the option',
    );
  if (wanted.length > 1 && !select.multiple) throw refuse(select, 'takes one option', 'give one value');
  if (select.matches(':disabled'))
    throw new PageError('disabled', `${describe(select)} is disabled`, 'do what enables it first');
  const options = [...select.options].map((element, index) => ({
    element,
    index,
    label: squeeze(element.label),
    value: element.value,
  }));
  const chosen = wanted.map((text) => {
    const option = pick(select, options, text, by ?? undefined);
    if (!option) throw noOption(select, options, text);
    if (option.element.matches(':disabled'))
      throw refuse(select, `has the option ${JSON.stringify(text)} disabled`, 'choose another');
    return option.element as HTMLOptionElement;
  });
  if (apply) {
    select.focus({ preventScroll: true });
    for (const { element } of options) element.selected = chosen.includes(element);
    announceChange(select);
    if (select.isConnected && chosen.some(({ selected }) => !selected))
      throw refuse(select, 'went back to another option', 'the page refused the choice');
  }
  return { ref: refOf(select), selected: chosen.map(({ label }) => squeeze(label)) };
}

/** Lists that were open before the combobox was, and so are not its own. */
let otherLists = new Set<Element>();

const hasOptions = (list: Element): boolean => optionsIn(list).length > 0;
const openLists = (): Element[] =>
  descendants(document).filter((it) => it.getAttribute('role') === 'listbox' && hasOptions(it));

function optionsIn(list: Element): Option[] {
  const drawn = drawnOptionsOf(list);
  const elements =
    drawn.length > 0
      ? drawn
      : descendants(list).filter((it) => /^(option|treeitem|menuitemradio)$/.test(roleOf(it)) && isVisible(it));
  return elements.map((element, at) => ({
    element,
    label: shownNameOf(element),
    value: element.getAttribute('data-value') ?? element.getAttribute('value'),
    index: (Number(element.getAttribute('aria-posinset')) || at + 1) - 1,
  }));
}

function listOf(field: Element): Element | undefined {
  if (roleOf(field) === 'listbox') return field;
  const holder = field.closest('[aria-controls],[aria-owns]') ?? field;
  const named = ['aria-controls', 'aria-owns'].flatMap((attribute) => referencedBy(holder, attribute));
  return (
    named.find(hasOptions) ?? (named.length > 0 ? undefined : openLists().findLast((list) => !otherLists.has(list)))
  );
}

export interface ListState {
  isOpen: boolean;
  /** Whether typing narrows the list. */
  isSearchable: boolean;
  text: string;
  /** All that the field shows as chosen. */
  shown: string;
}

/** With `first`, this is the look before anything is done. */
export function listState(ref: number, first = false): ListState {
  const field = elementOf(ref);
  const isExpanded = field.closest('[aria-expanded]')?.getAttribute('aria-expanded');
  if (first) otherLists = new Set(isExpanded === 'true' ? [] : openLists());
  const text = fieldValue(field, false) ?? '';
  return {
    isOpen: roleOf(field) !== 'listbox' && (isExpanded ? isExpanded === 'true' : listOf(field) !== undefined),
    isSearchable: field.matches('input:not([readonly],[aria-readonly=true],[inputmode=none])'),
    text,
    shown: squeeze(
      `${text}, ${choiceBeside(field) || (boxAround(field) === field ? '' : (boxAround(field) as HTMLElement).innerText)}`,
    ),
  };
}

export const isListbox = (ref: number): boolean => roleOf(elementOf(ref)) === 'listbox';

export function isChosen(ref: number): boolean {
  return liveElement(ref)?.matches('[aria-selected=true],[aria-checked=true],[class*=option-selected]') ?? false;
}

/** With `scroll`, a virtual list is paged through. */
export async function findOption(
  ref: number,
  wanted: string,
  by: SelectBy | undefined,
  scroll: boolean,
): Promise<{ ref: number; label: string; isMultiple: boolean }> {
  const field = elementOf(ref);
  const look = (): Option[] => {
    const list = listOf(field);
    return list ? optionsIn(list) : [];
  };
  const first = look();
  const [top, bottom] = [first[0]?.element, first.at(-1)?.element];
  const scroller = top && scrollerAround(top, 'y', true);
  const isVirtual =
    scroller && bottom && scroller.scrollHeight > boxOf(bottom).bottom - boxOf(top).top + scroller.clientHeight / 2;
  if (isVirtual && by === 'index' && !top.hasAttribute('aria-posinset'))
    throw refuse(field, 'draws only some of its options, so their indexes are not known', 'give the label');
  let option = pick(field, first, wanted, by ?? undefined);
  for (
    let to = 0;
    !option && scroll && isVirtual && (scrollAlong(scroller, 'y', to) || to === 0);
    to += scroller.clientHeight
  ) {
    await nextFrame();
    await settle(0, 200);
    option = pick(field, look(), wanted, by ?? undefined);
  }
  if (!option) throw noOption(field, first, wanted);
  if (isDisabled(option.element) || getComputedStyle(option.element).cursor === 'not-allowed')
    throw refuse(field, `has the option ${JSON.stringify(wanted)} disabled`, 'choose another');
  return { ref: refOf(option.element), label: option.label, isMultiple: listOf(field)?.ariaMultiSelectable === 'true' };
}
