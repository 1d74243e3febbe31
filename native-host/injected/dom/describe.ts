import { shorten } from '../../shared/text/layout.ts';
import { refMark } from './refs.ts';
import { isSeen, shownNameOf, shownRoleOf } from './shown.ts';
import { squeeze } from './tree.ts';

export function openingTag(element: Element): string {
  const attributes = ['id', 'class', 'name', 'type'].flatMap((name) => {
    const value = squeeze(element.getAttribute(name) ?? '');
    return value ? ` ${name}="${shorten(value, 60)}"` : [];
  });
  return `<${element.localName}${attributes.join('')}>`;
}

/** As in `button "Save"`, or by its tag where it has no name. */
export function describe(element: Element): string {
  const [role, name] = [shownRoleOf(element), shownNameOf(element)];
  if (name && role !== 'generic') return `${role} ${JSON.stringify(shorten(name, 80))}`;
  const text = element.matches('script,style,textarea,select,:has(textarea,select)')
    ? ''
    : squeeze((element.textContent ?? '').slice(0, 400));
  return `${openingTag(element)}${text && text.length <= 40 ? ` ${JSON.stringify(text)}` : ''}`;
}

/** With its ref, and with what tells it from others of the same name. */
export function describeCandidate(element: Element): string {
  const around = element.parentElement?.closest<HTMLElement>('tr,li,[role=row]')?.innerText;
  const place = around ? ` in ${JSON.stringify(shorten(squeeze(around), 60))}` : '';
  return `${describe(element)} ${refMark(element)}${isSeen(element) ? '' : ' [hidden]'}${place}`;
}
