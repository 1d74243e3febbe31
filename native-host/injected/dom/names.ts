/** Accessible names, after the W3C's name computation. docs/widgets.md lists where they differ from Chrome's. */
import { MASK } from '../../shared/text/masking/masking.ts';
import { oncePerTask } from '../timers.ts';
import { labelsOf } from './labels.ts';
import { isControl, isEditingHost, NAMED_BY_CONTENT, referencedBy, roleOf } from './roles.ts';
import { isSecretField } from './secret-fields.ts';
import { childrenOf, closest, descendants, squeeze } from './tree.ts';

export { labelsOf };

interface Walk {
  /** The element whose name is wanted. */
  root: Element;
  seen: Set<Element>;
  inReference: boolean;
  /** A hidden element that is referred to gives all of its text. */
  includeHidden: boolean;
}

export const SILENT_TAGS = /^(script|style|noscript|template|head|datalist|title|desc)$/;
const CAPTION_OF: Record<string, string> = { fieldset: 'legend', table: 'caption' };
const SELF_LABELLED = '[aria-label],[aria-labelledby],[placeholder],[aria-placeholder]';
const DEFAULT_LABELS: Record<string, string> = { submit: 'Submit', reset: 'Reset', file: 'Choose File' };
/** Roles that may have no name, so that a title only describes them. */
const UNTITLED =
  /^(caption|code|definition|deletion|emphasis|insertion|mark|paragraph|strong|subscript|superscript|term|time)$/;
/** Icon fonts draw with private-use characters, which say nothing to a reader. */
const GLYPHS = /\p{Co}/gu;

const saysSomething = (text: string): boolean => /[^\s\p{Co}\u200b]/u.test(text);
const isAriaHidden = (element: Element): boolean => element.getAttribute('aria-hidden') === 'true';

const owners = oncePerTask(() => {
  const all = [...document.querySelectorAll('[aria-owns]')];
  return new Map<Node, Element>(
    all.flatMap((owner) => referencedBy(owner, 'aria-owns').map((owned) => [owned, owner] as const)),
  );
});

function ownedChildren(element: Element): Node[] {
  if (owners().size === 0) return childrenOf(element);
  const adopted = referencedBy(element, 'aria-owns').filter((owned) => !owned.contains(element));
  return [...childrenOf(element).filter((child) => !owners().has(child)), ...adopted];
}

function generated(element: Element, pseudo: string): string {
  const style = getComputedStyle(element, pseudo);
  // Each property is slow to read, and most elements have no such content.
  const { content } = style;
  if (!content.includes('"') || style.display === 'none') return '';
  const strings =
    content
      .replace(/url\(".*?"\)/g, '')
      .split(/(?<="|^)\s*\/\s(?=")/)
      .at(-1)
      ?.match(/"(?:[^"\\]|\\.)*"/g) ?? [];
  const text = strings
    .map((part) =>
      part
        .slice(1, -1)
        .replace(/\\([\da-f]{1,6}) ?/gi, ' ')
        .replace(/\\(.)/g, '$1'),
    )
    .join('');
  return style.display === 'inline' ? text : ` ${text} `;
}

function contentText(element: Element, walk: Walk, shown = true): string {
  let text = '';
  const shut = element instanceof HTMLDetailsElement && !element.open && !walk.includeHidden;
  for (const child of ownedChildren(element)) {
    if (child instanceof Text && shown && !shut) text += child.data;
    if (!(child instanceof Element) || SILENT_TAGS.test(child.localName)) continue;
    const { display, visibility } = getComputedStyle(child);
    const isGone = display === 'none' || isAriaHidden(child) || (shut && child.localName !== 'summary');
    if (isGone && !walk.includeHidden) continue;
    // What is invisible may hold something that is visible again.
    const part = visibility === 'visible' || walk.includeHidden ? textOf(child, walk) : contentText(child, walk, false);
    const flows =
      /^(inline|contents)$/.test(display) &&
      !(part ? child.matches('img,svg,[aria-label],[aria-labelledby]') || isControl(child) : child.localName === 'br');
    text += flows ? part : ` ${part} `;
  }
  // What is not drawn has no generated content.
  return shown && !(walk.includeHidden && !element.checkVisibility())
    ? `${generated(element, '::before')}${text}${generated(element, '::after')}`
    : text;
}

/** A control inside another's label stands for its value. */
function embeddedValue(element: Element, role: string, walk: Walk): string | undefined {
  if (element instanceof HTMLSelectElement) return [...element.selectedOptions].map(({ label }) => label).join(' ');
  const isField = element instanceof HTMLInputElement || element instanceof HTMLTextAreaElement;
  const own = isField ? (isSecretField(element) && element.value ? MASK : element.value) : undefined;
  if (/^(spinbutton|slider|scrollbar|progressbar|meter)$/.test(role)) {
    const given = element.getAttribute('aria-valuetext') ?? element.getAttribute('aria-valuenow');
    return own === MASK ? own : (given ?? own ?? element.getAttribute('value') ?? undefined);
  }
  if (role === 'listbox') {
    const selected = descendants(element).filter((it) => it.matches('[role=option][aria-selected=true]'));
    return selected.map((option) => textOf(option, walk)).join(' ');
  }
  if (!/^(textbox|searchbox|combobox)$/.test(role)) return undefined;
  return own ?? contentText(element, walk);
}

function nativeText(element: Element, walk: Walk): string {
  const labels = element === walk.root ? labelsOf(element) : [];
  const labelled = labels.map((label) => textOf(label, { ...walk, includeHidden: isHidden(label) })).join(' ');
  if (saysSomething(labelled)) return labelled;
  if (element instanceof HTMLInputElement) {
    const { type, alt, value, title } = element;
    if (type === 'image') return alt || value || title || 'Submit';
    return (/^(button|submit|reset)$/.test(type) && value) || (DEFAULT_LABELS[type] ?? '');
  }
  const tag = element.localName;
  if (tag === 'img' || tag === 'area') return element.getAttribute('alt') ?? '';
  if (tag === 'option' || tag === 'optgroup') return (element as HTMLOptionElement).label;
  if (element instanceof SVGElement)
    return element.querySelector(':scope > title')?.textContent ?? element.getAttribute('xlink:title') ?? '';
  const caption = Object.hasOwn(CAPTION_OF, tag) && element.querySelector(`:scope > ${CAPTION_OF[tag]}`);
  return caption ? contentText(caption, walk) : '';
}

function isHidden(element: Element): boolean {
  const { display, visibility } = getComputedStyle(element);
  const isDrawn = visibility === 'visible' && (display === 'contents' || element.checkVisibility());
  return !isDrawn || closest(element, isAriaHidden) !== undefined;
}

function referencedText(element: Element, walk: Walk): string {
  const targets = referencedBy(element, 'aria-labelledby');
  const texts = targets.map((target) => {
    const seen = new Set(target === element ? [] : [element]);
    return textOf(target, { ...walk, seen, inReference: true, includeHidden: isHidden(target) });
  });
  // Within one name, an element is read once.
  for (const target of targets) walk.seen.add(target);
  return texts.join(' ');
}

function textOf(element: Element, walk: Walk): string {
  if (walk.seen.has(element)) return '';
  walk.seen.add(element);
  if (element.localName === 'slot') return contentText(element, walk);
  const isRoot = element === walk.root && !walk.inReference;
  const role = roleOf(element);
  const value = element === walk.root ? undefined : embeddedValue(element, role, walk);
  if (value && saysSomething(value)) return value;
  const referenced = walk.inReference || !element.hasAttribute('aria-labelledby') ? '' : referencedText(element, walk);
  if (saysSomething(referenced)) return referenced;
  const own = element.getAttribute('aria-label')?.trim() || (role === 'none' ? '' : nativeText(element, walk));
  if (saysSomething(own)) return own;
  // A tree item's name is not made of the items below it.
  const usesContent = isRoot
    ? NAMED_BY_CONTENT.has(role) && (role !== 'row' || element.closest('[role=grid],[role=treegrid]') !== null)
    : value === undefined &&
      (walk.inReference || !/^(group|menu|tree|img)$/.test(role) || element.localName === 'address');
  const content = usesContent && element.localName !== 'textarea' ? contentText(element, walk) : '';
  if (
    saysSomething(content) ||
    role === 'none' ||
    (UNTITLED.test(role) && !walk.inReference && !element.hasAttribute('tabindex'))
  )
    return content;
  if (element.matches('img[alt=""]')) return '';
  const hint =
    /^(textbox|searchbox|combobox|spinbutton)$/.test(role) &&
    (element.getAttribute('placeholder') ?? element.getAttribute('aria-placeholder'));
  return element.getAttribute('title')?.trim() || hint || content;
}

export function nameOf(element: Element): string {
  const text = textOf(element, { root: element, seen: new Set(), inReference: false, includeHidden: false });
  return squeeze(text.replace(GLYPHS, ''));
}

/** The text of what labels an element, if anything does. A field's title is its label when it has no other. */
export function labelTextOf(element: Element): string | undefined {
  const isLabelled =
    labelsOf(element).length > 0 ||
    element.matches(SELF_LABELLED) ||
    (element.hasAttribute('title') &&
      (element.matches('input,select,textarea') ||
        isEditingHost(element) ||
        /box$|^(slider|spinbutton|switch|radio)$/.test(roleOf(element))));
  return isLabelled ? nameOf(element) : undefined;
}

/** All that may have a label, outside shadow trees. One query is much faster than asking each element of a large page. */
export function possiblyLabelled(): Set<Element | null> {
  const controls = [...document.querySelectorAll('label')].map(({ control }) => control);
  return new Set([...controls, ...document.querySelectorAll(`${SELF_LABELLED},[title]`)]);
}
