/** Reports what the person does in a document, as steps. A password's value never leaves it. */
import type { Query } from './dom/locate.ts';
import { INTERACTIVE_ROLES, isEditingHost, roleOf } from './dom/roles.ts';
import { generateQuery } from './dom/selector-generator.ts';
import { closest } from './dom/tree.ts';
import { fieldValue, isSecretField } from './dom/values.ts';
import { WAS_PASSWORD_EVENT } from './marks.ts';

export interface RecordedEvent {
  command: string;
  query?: Query;
  input?: Record<string, unknown>;
  secret?: boolean;
  /** The address of the frame, unless it is the page. */
  frame?: string;
}

const KEYS = /^(Enter|Escape|ArrowDown|ArrowUp)$/;

let listeners: AbortController | undefined;

const isToggle = (element: Element): boolean => element.matches('input[type=checkbox],input[type=radio]');
const takesText = (element: Element): boolean =>
  isEditingHost(element) ||
  (element.matches('input,textarea') && /box$|spinbutton|slider/.test(roleOf(element)) && !isToggle(element));

/** The password history is in another world, which shares nothing with this one but the DOM. */
const isSecret = (element: Element): boolean =>
  isSecretField(element) || !element.dispatchEvent(new Event(WAS_PASSWORD_EVENT, { cancelable: true, composed: true }));

function meant(event: Event): Element | undefined {
  const hit = event.composedPath()[0];
  if (!event.isTrusted || !(hit instanceof Element)) return undefined;
  return (
    closest(
      hit,
      (it) => INTERACTIVE_ROLES.has(roleOf(it)) || it.matches('label,[onclick],[data-testid]:not(form,main,section)'),
    ) ??
    hit.closest('svg')?.parentElement ??
    hit
  );
}

export function stopRecording(): void {
  listeners?.abort();
}

export function startRecording(binding: string): void {
  stopRecording();
  listeners = new AbortController();
  const { signal } = listeners;
  const on = <Name extends keyof WindowEventMap>(
    name: Name,
    listener: (event: WindowEventMap[Name], element: Element) => void,
  ): void =>
    addEventListener(name, (event) => meant(event) && listener(event, meant(event) as Element), {
      capture: true,
      signal,
    });
  // Worked out before the page reacts, and once for a field that is being typed into.
  let known: { element: Element; query: Query } | undefined;
  const queryOf = (element: Element): Query => {
    if (known?.element !== element) known = { element, query: generateQuery(element) };
    return known.query;
  };
  const report = (command: string, element: Element | undefined, more: Partial<RecordedEvent> = {}): void => {
    const event = {
      command,
      query: element && queryOf(element),
      frame: window === top ? undefined : location.href,
      ...more,
    };
    (globalThis as unknown as Record<string, (text: string) => void>)[binding]?.(JSON.stringify(event));
  };

  on('pointerdown', (_, element) => {
    known = undefined;
    queryOf(element);
  });
  on('click', ({ detail }, element) => {
    if (isToggle(element)) return report((element as HTMLInputElement).checked ? 'check' : 'uncheck', element);
    const opensSomething = element.matches('[readonly],[role=combobox]:not(select)');
    // A click without the mouse comes from a key, which is a step already. The rest are covered by what they change.
    if (
      detail === 0 ||
      (element as HTMLLabelElement).control ||
      element.matches('select,option,html,body,[type=file]') ||
      (takesText(element) && !opensSomething)
    )
      return;
    report('click', element, detail === 2 ? { input: { double: true } } : {});
  });
  on('contextmenu', (_, element) => report('click', element, { input: { button: 'right' } }));
  on('input', (_, element) => {
    if (element instanceof HTMLSelectElement) {
      const value = [...element.selectedOptions].map((option) => option.value);
      const isAlsoLabel = [...element.options].some((option) => !option.selected && value.includes(option.label));
      return report('select', element, { input: { value, by: isAlsoLabel ? 'value' : undefined } });
    }
    if (element.matches('[type=file]'))
      return report('dom set-file', element, { input: { file: fieldValue(element, true)?.split(', ') } });
    if (takesText(element))
      report('fill', element, isSecret(element) ? { secret: true } : { input: { value: fieldValue(element, true) } });
  });
  on('keydown', ({ key, isComposing }, element) => {
    const isEditing =
      element.localName === 'textarea' ||
      isEditingHost(element) ||
      element.matches('select,[type=number],[type=range],[type=radio]');
    const activates = key === ' ' && roleOf(element) === 'button';
    if (isComposing || !(activates || (KEYS.test(key) && (key === 'Escape' || !isEditing)))) return;
    report('keydown', element.matches('html,body') ? undefined : element, {
      input: { key: activates ? 'Space' : key },
    });
  });
}
