import { closest, parentOf } from './tree.ts';

const words = (text: string): Set<string> => new Set(text.split(/\s+/));

export const INTERACTIVE_ROLES =
  words(`button link textbox searchbox checkbox radio switch combobox listbox option slider
  spinbutton tab menuitem menuitemcheckbox menuitemradio treeitem`);
export const NAMED_BY_CONTENT = words(`button link checkbox radio switch option tab menuitem menuitemcheckbox
  menuitemradio treeitem heading tooltip cell gridcell columnheader rowheader`);
const ROLES = new Set([
  ...INTERACTIVE_ROLES,
  ...NAMED_BY_CONTENT,
  ...words(`alert alertdialog application article banner blockquote caption code complementary contentinfo definition
  dialog document feed figure form generic grid group iframe img list listitem log main marquee math menu menubar meter
  navigation none note paragraph progressbar radiogroup region row rowgroup scrollbar search separator status table
  tablist tabpanel term timer toolbar tree treegrid`),
]);
export const ROLE_ALIASES: Record<string, string> = { image: 'img', presentation: 'none' };

const BY_TAG = new Map(
  `article:article aside:complementary blockquote:blockquote button:button details:group dialog:dialog fieldset:group
  figure:figure form:form h1:heading h2:heading h3:heading h4:heading h5:heading h6:heading hr:separator iframe:iframe
  frame:iframe li:listitem main:main menu:list meter:meter nav:navigation ol:list optgroup:group option:option
  output:status p:paragraph progress:progressbar search:search summary:button table:table td:cell textarea:textbox
  tr:row ul:list`
    .split(/\s+/)
    .map((pair) => pair.split(':') as [string, string]),
);
const BY_INPUT_TYPE: Record<string, string> = {
  button: 'button',
  submit: 'button',
  reset: 'button',
  image: 'button',
  file: 'button',
  checkbox: 'checkbox',
  radio: 'radio',
  range: 'slider',
  number: 'spinbutton',
  search: 'searchbox',
  hidden: 'none',
};

function implicitRole(element: Element): string {
  const tag = element.localName;
  if (element instanceof HTMLInputElement) {
    const role = BY_INPUT_TYPE[element.type] ?? 'textbox';
    return element.list && /box$|^spin/.test(role) && role !== 'checkbox' ? 'combobox' : role;
  }
  if (element instanceof HTMLSelectElement) return element.multiple || element.size > 1 ? 'listbox' : 'combobox';
  if (tag === 'a' || tag === 'area') return element.hasAttribute('href') ? 'link' : 'generic';
  if (tag === 'img') return element.getAttribute('alt') === '' ? 'none' : 'img';
  if (tag === 'svg') return 'img';
  if (tag === 'th') return element.getAttribute('scope') === 'row' ? 'rowheader' : 'columnheader';
  if (tag === 'section') return element.matches('[aria-label],[aria-labelledby]') ? 'region' : 'generic';
  if (tag === 'header' || tag === 'footer') {
    if (closest(parentOf(element), (outer) => outer.matches('article,aside,main,nav,section'))) return 'generic';
    return tag === 'header' ? 'banner' : 'contentinfo';
  }
  return BY_TAG.get(tag) ?? (isEditingHost(element) ? 'textbox' : 'generic');
}

export function isEditingHost(element: Element): element is HTMLElement {
  return (
    element.hasAttribute('contenteditable') &&
    (element as HTMLElement).isContentEditable &&
    !element.parentElement?.isContentEditable
  );
}

export function roleOf(element: Element): string {
  const given = element
    .getAttribute('role')
    ?.toLowerCase()
    .split(/\s+/)
    .map((role) => ROLE_ALIASES[role] ?? role)
    .find((role) => ROLES.has(role));
  if (!given) return implicitRole(element);
  // What can take the focus cannot be mere decoration.
  return given === 'none' && (element as HTMLElement).tabIndex >= 0 ? implicitRole(element) : given;
}

export function isDisabled(element: Element): boolean {
  return (
    closest(element, (it) =>
      it.matches(
        'button:disabled,input:disabled,select:disabled,textarea:disabled,option:disabled,[aria-disabled=true]',
      ),
    ) !== undefined
  );
}

/** Undefined for what cannot be checked. */
export function checkedState(element: Element): boolean | 'mixed' | undefined {
  if (element instanceof HTMLInputElement && /^(checkbox|radio)$/.test(element.type))
    return element.indeterminate ? 'mixed' : element.checked;
  const state = element.getAttribute('aria-checked');
  if (state === null && !/^(checkbox|radio|switch)$/.test(roleOf(element))) return undefined;
  return state === 'mixed' ? state : state === 'true';
}
