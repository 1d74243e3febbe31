/** Accessible names, after the W3C's name computation. Tests hold them against Chrome's own. */
import { MASK } from '../../shared/text/masking/masking.ts';
import { labelsOf } from './labels.ts';
import { NAMED_BY_CONTENT, roleOf } from './roles.ts';
import { isSecretField } from './secret-fields.ts';
import { childrenOf, squeeze } from './tree.ts';

export { labelsOf };

interface Walk {
  /** The element whose name is wanted. */
  root: Element;
  seen: Set<Element>;
  inReference: boolean;
  /** A hidden element that is referred to gives all of its text. */
  includeHidden: boolean;
}

export const SILENT_TAGS = /^(script|style|noscript|template|head|datalist|title)$/;
const CAPTION_OF: Record<string, string> = { fieldset: 'legend', table: 'caption', svg: 'title' };
const DEFAULT_LABELS: Record<string, string> = {
  submit: 'Submit',
  reset: 'Reset',
  image: 'Submit',
  file: 'Choose File',
};

function generated(element: Element, pseudo: string): string {
  const { content, display } = getComputedStyle(element, pseudo);
  if (!content.includes('"') || display === 'none') return '';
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
  return display === 'inline' ? text : ` ${text} `;
}

function contentText(element: Element, walk: Walk): string {
  let text = '';
  for (const child of childrenOf(element)) {
    if (child instanceof Text) text += child.data;
    if (!(child instanceof Element) || SILENT_TAGS.test(child.localName)) continue;
    const { display, visibility } = getComputedStyle(child);
    const hidden = display === 'none' || visibility !== 'visible' || child.getAttribute('aria-hidden') === 'true';
    if (hidden && !walk.includeHidden) continue;
    const part = textOf(child, walk);
    const flows = /^(inline|contents)$/.test(display) && !child.matches('br,img,svg,[aria-label]');
    text += flows ? part : ` ${part} `;
  }
  return `${generated(element, '::before')}${text}${generated(element, '::after')}`;
}

function embeddedValue(element: Element): string | undefined {
  if (element instanceof HTMLSelectElement) return [...element.selectedOptions].map(({ label }) => label).join(' ');
  const isField = element instanceof HTMLInputElement || element instanceof HTMLTextAreaElement;
  if (!isField || !/^(textbox|searchbox|combobox|spinbutton|slider)$/.test(roleOf(element))) return undefined;
  return isSecretField(element) && element.value ? MASK : element.value;
}

function nativeText(element: Element, walk: Walk): string {
  const labels = element === walk.root ? labelsOf(element) : [];
  const labelled = labels.map((label) => textOf(label, { ...walk, inReference: true })).join(' ');
  if (labelled.trim()) return labelled;
  if (element instanceof HTMLInputElement) {
    if (element.type === 'image' && element.alt) return element.alt;
    return (
      (/^(button|submit|reset|image)$/.test(element.type) && element.value) || (DEFAULT_LABELS[element.type] ?? '')
    );
  }
  if (/^(img|area)$/.test(element.localName)) return element.getAttribute('alt') ?? '';
  if (/^opt(ion|group)$/.test(element.localName)) return (element as HTMLOptionElement).label;
  const caption =
    Object.hasOwn(CAPTION_OF, element.localName) && element.querySelector(`:scope > ${CAPTION_OF[element.localName]}`);
  return caption ? contentText(caption, walk) : '';
}

function referencedText(element: Element, walk: Walk): string {
  const scope = element.getRootNode() as Document;
  const referenced =
    element
      .getAttribute('aria-labelledby')
      ?.split(/\s+/)
      .flatMap((id) => scope.getElementById(id) ?? []) ?? [];
  return referenced
    .map((it) =>
      textOf(it, {
        ...walk,
        seen: new Set(it === element ? [] : [element]),
        inReference: true,
        includeHidden: !it.checkVisibility(),
      }),
    )
    .join(' ');
}

function textOf(element: Element, walk: Walk): string {
  if (walk.seen.has(element)) return '';
  walk.seen.add(element);
  const isRoot = element === walk.root && !walk.inReference;
  const referenced = walk.inReference ? '' : referencedText(element, walk);
  if (referenced.trim()) return referenced;
  const own =
    (element === walk.root ? undefined : embeddedValue(element)) ??
    (element.getAttribute('aria-label')?.trim() || nativeText(element, walk));
  if (own.trim()) return own;
  const role = roleOf(element);
  // A tree item's name is not made of the items below it.
  const usesContent = isRoot
    ? NAMED_BY_CONTENT.has(role)
    : walk.inReference || !/^(group|menu|tree|listbox)$/.test(role);
  const content = usesContent && element.localName !== 'textarea' ? contentText(element, walk) : '';
  if (content.trim()) return content;
  return (
    element.getAttribute('title') ||
    (isRoot && (element.getAttribute('placeholder') ?? element.getAttribute('aria-placeholder'))) ||
    content
  );
}

export function nameOf(element: Element): string {
  const text = textOf(element, { root: element, seen: new Set(), inReference: false, includeHidden: false });
  // Icon fonts draw with private-use characters, which say nothing to a reader.
  return squeeze(text.replace(/[\ue000-\uf8ff]/g, ''));
}

/** The text of what labels an element, if anything does. */
export function labelTextOf(element: Element): string | undefined {
  return labelsOf(element).length > 0 || element.matches('[aria-label],[aria-labelledby],[placeholder]')
    ? nameOf(element)
    : undefined;
}
