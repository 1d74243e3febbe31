/** Smaller snapshots: only what matches, or only what is on screen. */
import { regexLiteral } from '../../shared/text/regex-literal.ts';
import { scrolls } from '../dom/scrollers.ts';
import { parentOf } from '../dom/tree.ts';
import type { Content } from './outline.ts';
import { plainTextOf } from './row-context.ts';

const GROUPS = /^(row|listitem|article|group|radiogroup|option|menuitem|treeitem)$/;
const LARGEST_GROUP_CHARS = 600;
/** Text that has no group around it is often followed by the controls that it is about. */
const FOLLOWING_CONTROLS = 3;

/** The matches, each with its row or group, under their ancestors. A frame stays, for the host to look into. */
export function onlyMatches(content: Content[], wanted: string): Content[] {
  const literal = regexLiteral(wanted);
  const regex = literal && new RegExp(literal.source, literal.flags);
  const test = (text: string): boolean =>
    regex ? regex.test(text) : text.toLowerCase().includes(wanted.toLowerCase());
  const prune = (parts: Content[]): Content[] => {
    let following = 0;
    return parts.flatMap((part, at): Content[] => {
      const isMatch = test(typeof part === 'string' ? part : `${part.name}${part.facts}`);
      if (typeof part === 'string' || part.role === 'heading') following = isMatch ? FOLLOWING_CONTROLS : 0;
      if (isMatch)
        return [
          typeof part === 'string' || plainTextOf(part).length <= LARGEST_GROUP_CHARS
            ? part
            : { ...part, children: prune(part.children) },
        ];
      if (typeof part === 'string') return [];
      if (part.role === 'iframe' || (part.hasRef && following-- > 0)) return [part];
      const children = prune(part.children);
      if (children.length === 0) {
        const isHeader =
          at === 0 &&
          part.role === 'row' &&
          part.children.every((cell) => typeof cell !== 'string' && cell.role === 'columnheader');
        return isHeader && prune(parts.slice(1)).length > 0 ? [part] : [];
      }
      const isWhole =
        part.role === 'row' || (GROUPS.test(part.role) && plainTextOf(part).length <= LARGEST_GROUP_CHARS);
      return [isWhole ? part : { ...part, children }];
    });
  };
  return prune(content);
}

const CONTROLS = 'a[href],button,input:not([type=hidden]),select,textarea,[role=button],[role=link]';

/** Tells which elements are off the screen, and counts what they hold. */
export class OffScreen {
  controls = 0;
  characters = 0;
  private readonly views = new Map<Element | null, DOMRect>([[null, new DOMRect(0, 0, innerWidth, innerHeight)]]);

  readonly skips = (element: Element, style: CSSStyleDeclaration): boolean => {
    const { left, top, right, bottom, width, height } = element.getBoundingClientRect();
    if (width === 0 || height === 0 || element.matches('html,body')) return false;
    const view = this.viewIn(style.position === 'fixed' ? null : parentOf(element));
    if (right > view.left && left < view.right && bottom > view.top && top < view.bottom) return false;
    this.controls += Number(element.matches(CONTROLS)) + element.querySelectorAll(CONTROLS).length;
    this.characters += (element as HTMLElement).innerText?.length ?? 0;
    return true;
  };

  private viewIn(element: Element | null): DOMRect {
    let view = this.views.get(element);
    if (view || !element) return view as DOMRect;
    view = this.viewIn(parentOf(element));
    if (scrolls(element, 'y') || scrolls(element, 'x')) {
      const own = element.getBoundingClientRect();
      const [x, y] = [Math.max(view.left, own.left), Math.max(view.top, own.top)];
      view = new DOMRect(x, y, Math.min(view.right, own.right) - x, Math.min(view.bottom, own.bottom) - y);
    }
    this.views.set(element, view);
    return view;
  }
}
