/** Ways to name an element that are likely to hold on the next visit. */

import { looksGenerated } from '../../shared/text/generated-names.ts';
import { bySelector, type Query, rankedElements, TEST_ID_ATTRIBUTES } from './locate.ts';
import { labelTextOf } from './names.ts';
import { shownNameOf, shownRoleOf } from './shown.ts';
import { squeeze } from './tree.ts';

const LONGEST_NAME = 80;

function stepsFor(element: Element): string[] {
  const tag = CSS.escape(element.localName);
  const attributes = [...TEST_ID_ATTRIBUTES, 'name', 'aria-label'].flatMap((name) =>
    element.hasAttribute(name) && (name === 'aria-label' || !looksGenerated(element.getAttribute(name) as string))
      ? `${name.startsWith('data-') ? '' : tag}[${name}=${JSON.stringify(element.getAttribute(name))}]`
      : [],
  );
  const classes = [...element.classList].filter(
    (name) => !looksGenerated(name) && !/active|hover|focus|open|selected/.test(name),
  );
  return [
    ...(element.id && !looksGenerated(element.id) ? [`#${CSS.escape(element.id)}`] : []),
    ...attributes,
    ...classes.slice(0, 3).map((name) => `${tag}.${CSS.escape(name)}`),
    tag,
  ];
}

export function generateSelector(element: Element): string {
  let tail = '';
  for (let current: Element | null = element; current; ) {
    const steps = stepsFor(current);
    const unique = steps.map((step) => `${step}${tail}`).find((selector) => bySelector(selector).length === 1);
    if (unique) return unique;
    const { localName, parentNode }: Element = current;
    const siblings = [...(parentNode?.children ?? [])].filter((sibling) => sibling.localName === localName);
    const step = `${CSS.escape(localName)}${siblings.length > 1 ? `:nth-of-type(${siblings.indexOf(current) + 1})` : ''}`;
    tail = `${parentNode instanceof ShadowRoot ? ' ' : ' > '}${step}${tail}`;
    current = parentNode instanceof ShadowRoot ? parentNode.host : current.parentElement;
  }
  return tail.replace(/^[ >]+/, '');
}

/** By test id, role and name, label, name attribute or text, whichever first finds this element alone. CSS comes last. */
export function generateQuery(element: Element): Query {
  const usable = (text: string | null | undefined): text is string =>
    Boolean(text) && (text as string).length <= LONGEST_NAME && !/^\/.*\/\w*$/.test(text as string);
  const testid = TEST_ID_ATTRIBUTES.map((attribute) => element.getAttribute(attribute)).find(
    (id): id is string => usable(id) && !looksGenerated(id),
  );
  const [role, name, label] = [shownRoleOf(element), shownNameOf(element), labelTextOf(element)];
  const text = element.matches('input,textarea,select,[contenteditable],[role=combobox],:has(textarea)')
    ? ''
    : squeeze(element.textContent ?? '');
  // Fields of these types have no role that other tools agree on.
  const hasRole =
    role !== 'generic' &&
    !element.matches(
      'summary,input:is([type=password],[type=file],[type=color],[type*=date],[type=time],[type=month],[type=week])',
    );
  const queries: (Query | false | undefined)[] = [
    testid !== undefined && { testid },
    hasRole && usable(name) && { role, text: name },
    usable(label) && { label },
    usable(element.getAttribute('name')) &&
      !looksGenerated(element.getAttribute('name') as string) && { name: element.getAttribute('name') as string },
    usable(text) && { text },
  ];
  const isAlone = (query: Query): boolean => {
    const { elements } = rankedElements(query);
    return (
      elements.length === 1 &&
      (elements[0] === element || (query.text === text && !query.role && element.contains(elements[0] as Element)))
    );
  };
  return (
    queries.find((query): query is Query => Boolean(query) && isAlone(query as Query)) ?? {
      selector: generateSelector(element),
    }
  );
}
