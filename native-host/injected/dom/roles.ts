/** Roles, after WAI-ARIA and HTML-AAM. docs/widgets.md lists where they differ from Chrome's. */
import { closest, parentOf } from './tree.ts';

const words = (text: string): Set<string> => new Set(text.split(/\s+/));

export const INTERACTIVE_ROLES =
  words(`button link textbox searchbox checkbox radio switch combobox listbox option slider
  spinbutton tab menuitem menuitemcheckbox menuitemradio treeitem doc-backlink doc-biblioref doc-glossref doc-noteref`);
export const NAMED_BY_CONTENT = words(`button link checkbox radio switch option tab menuitem menuitemcheckbox
  menuitemradio treeitem heading tooltip cell gridcell columnheader rowheader row term doc-backlink doc-biblioref
  doc-glossref doc-noteref`);
const ROLES = new Set([
  ...INTERACTIVE_ROLES,
  ...NAMED_BY_CONTENT,
  ...words(`alert alertdialog application article banner blockquote caption code comment complementary contentinfo
  definition deletion dialog document emphasis feed figure form generic graphics-document graphics-object graphics-symbol
  grid group iframe img insertion list listitem log main mark marquee math menu menubar meter navigation none note
  paragraph progressbar radiogroup region rowgroup scrollbar search sectionfooter sectionheader separator status strong
  subscript suggestion superscript table tablist tabpanel time timer toolbar tree treegrid`),
  ...[
    ...words(`abstract acknowledgments afterword appendix bibliography chapter colophon conclusion cover credit credits
    dedication endnotes epigraph epilogue errata example footnote foreword glossary index introduction notice pagebreak
    pagefooter pageheader pagelist part preface prologue pullquote qna subtitle tip toc`),
  ].map((name) => `doc-${name}`),
]);
export const ROLE_ALIASES: Record<string, string> = { image: 'img', presentation: 'none', directory: 'list' };

const BY_TAG = new Map(
  `address:group article:article blockquote:blockquote button:button caption:caption code:code datalist:listbox
  dd:definition del:deletion details:group dfn:term dialog:dialog dt:term em:emphasis fieldset:group figure:figure
  form:form frame:iframe h1:heading h2:heading h3:heading h4:heading h5:heading h6:heading hgroup:group hr:separator
  iframe:iframe ins:insertion main:main mark:mark math:math menu:list meter:meter nav:navigation ol:list optgroup:group
  option:option output:status p:paragraph progress:progressbar s:deletion search:search strong:strong sub:subscript
  summary:button sup:superscript svg:img table:table textarea:textbox time:time ul:list`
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
const GLOBAL_ARIA =
  /^aria-(atomic|busy|controls|current|describedby|description|details|flowto|keyshortcuts|label|labelledby|live|owns|relevant|roledescription)$/;
const SECTIONS = 'article,aside,nav,section,[role=article],[role=complementary],[role=navigation]';

/** The elements that an attribute such as `aria-labelledby` points to. */
export function referencedBy(element: Element, attribute: string): Element[] {
  const ids = element.getAttribute(attribute);
  if (ids === '' && attribute === 'aria-labelledby') return [...(element.ariaLabelledByElements ?? [])];
  const scope = element.getRootNode() as Partial<Document>;
  return ids?.split(/\s+/).flatMap((id) => scope.getElementById?.(id) ?? []) ?? [];
}

function hasAuthorName(element: Element): boolean {
  return (
    ['aria-label', 'title'].some((name) => element.getAttribute(name)?.trim()) ||
    referencedBy(element, 'aria-labelledby').length > 0
  );
}

const isInside = (element: Element, selector: string): boolean =>
  closest(parentOf(element), (outer) => outer.matches(selector)) !== undefined;

function headerRole(cell: Element): string {
  const scope = cell.getAttribute('scope')?.toLowerCase();
  if (scope?.startsWith('row')) return 'rowheader';
  const row = cell.parentElement;
  if (scope?.startsWith('col') || row?.parentElement?.localName === 'thead') return 'columnheader';
  return [...(row?.children ?? [])].some((it) => it.localName === 'td' && it.firstChild) ? 'rowheader' : 'columnheader';
}

/** The parts of a table lose their roles with the table's. */
function tablePartRole(part: Element, tag: string): string {
  const table = part.closest('table');
  const role = table?.hasAttribute('role') ? roleOf(table) : 'table';
  if (!/^(table|grid|treegrid)$/.test(role)) return role === 'none' ? 'none' : 'generic';
  if (tag === 'td') return role === 'table' ? 'cell' : 'gridcell';
  return tag === 'th' ? headerRole(part) : tag === 'tr' ? 'row' : 'rowgroup';
}

function implicitRole(element: Element): string {
  const tag = element.localName;
  switch (tag) {
    case 'input': {
      const { type, list } = element as HTMLInputElement;
      const role = BY_INPUT_TYPE[type] ?? 'textbox';
      return list && /^(textbox|searchbox|spinbutton)$/.test(role) ? 'combobox' : role;
    }
    case 'select': {
      const { multiple, size } = element as HTMLSelectElement;
      return multiple || size > 1 ? 'listbox' : 'combobox';
    }
    case 'a':
    case 'area':
      return element.hasAttribute('href') || element.hasAttribute('xlink:href') ? 'link' : 'generic';
    case 'img':
      return element.getAttribute('alt') === '' && !hasAuthorName(element) && mayBePresentational(element)
        ? 'none'
        : 'img';
    case 'td':
    case 'th':
    case 'tr':
    case 'thead':
    case 'tbody':
    case 'tfoot':
      return tablePartRole(element, tag);
    case 'li':
      return element.parentElement?.hasAttribute('role') && roleOf(element.parentElement) === 'none'
        ? 'none'
        : 'listitem';
    case 'section':
      return hasAuthorName(element) ? 'region' : 'generic';
    case 'aside':
      return isInside(element, SECTIONS) && !hasAuthorName(element) ? 'generic' : 'complementary';
    case 'header':
    case 'footer':
      if (isInside(element, `${SECTIONS},main,[role=main]`)) return `section${tag}`;
      return tag === 'header' ? 'banner' : 'contentinfo';
    default:
      return BY_TAG.get(tag) ?? (isEditingHost(element) ? 'textbox' : 'generic');
  }
}

export function isEditingHost(element: Element): element is HTMLElement {
  return (
    element.hasAttribute('contenteditable') &&
    (element as HTMLElement).isContentEditable &&
    !element.parentElement?.isContentEditable
  );
}

/** What can take the focus, or says something about itself, cannot be mere decoration. */
function mayBePresentational(element: Element): boolean {
  const takesFocus =
    element.hasAttribute('tabindex') || element.matches('a[href],:is(button,input,select,textarea):enabled,summary');
  return !takesFocus && !element.getAttributeNames().some((name) => GLOBAL_ARIA.test(name));
}

export function roleOf(element: Element): string {
  const given = element
    .getAttribute('role')
    ?.toLowerCase()
    .split(/\s+/)
    .map((role) => (Object.hasOwn(ROLE_ALIASES, role) ? (ROLE_ALIASES[role] as string) : role))
    .find((role) => ROLES.has(role) && (!/^(region|form)$/.test(role) || hasAuthorName(element)));
  return !given || (given === 'none' && !mayBePresentational(element)) ? implicitRole(element) : given;
}

export const isControl = (element: Element): boolean => INTERACTIVE_ROLES.has(roleOf(element));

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
  if (state === null && !/^(menuitem)?(checkbox|radio)$|^switch$/.test(roleOf(element))) return undefined;
  return state === 'mixed' ? state : state === 'true';
}
