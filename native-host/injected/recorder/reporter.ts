import { drawnEditorOf, EDITOR_ROOTS } from '../dom/editors.ts';
import { fieldOf } from '../dom/fields.ts';
import type { Query } from '../dom/locate.ts';
import { INTERACTIVE_ROLES, isEditingHost, roleOf } from '../dom/roles.ts';
import { generateQuery } from '../dom/selector-generator.ts';
import { shownRoleOf } from '../dom/shown.ts';
import { closest } from '../dom/tree.ts';

export interface RecordedEvent {
  command: string;
  query?: Query;
  input?: Record<string, unknown>;
  secret?: boolean;
  /** The address of the frame, unless it is the page. */
  frame?: string;
  /** In place of a step: what could not be kept. */
  warning?: string;
}

export const isToggle = (element: Element): boolean => element.matches('input[type=checkbox],input[type=radio]');
/** An editor's text says too little of what was done to it, so its keys are recorded one by one. */
export const isEditor = (element: Element): boolean => isEditingHost(element) || drawnEditorOf(element) !== undefined;
export const isPlainField = (element: Element): boolean =>
  element.matches('input,textarea') &&
  /box$|spinbutton|slider/.test(roleOf(element)) &&
  !isToggle(element) &&
  !isEditor(element);

export function modifiersOf({ altKey, ctrlKey, metaKey, shiftKey }: MouseEvent | KeyboardEvent): string[] {
  return [ctrlKey && 'Control', metaKey && 'Meta', altKey && 'Alt', shiftKey && 'Shift'].filter(
    (name) => name !== false,
  );
}

/** The control that an event was meant for. */
function meant(event: Event): Element | undefined {
  const hit = event.composedPath()[0];
  if (!event.isTrusted || !(hit instanceof Element)) return undefined;
  const isTarget = (it: Element): boolean =>
    INTERACTIVE_ROLES.has(shownRoleOf(it)) || it.matches('label,[onclick],[data-testid]:not(form,main,section)');
  const control = closest(hit, (it) => isTarget(it) || it.matches(EDITOR_ROOTS));
  if (control?.matches(EDITOR_ROOTS)) return fieldOf(control);
  return control ?? hit.closest('svg')?.parentElement ?? hit;
}

export class Reporter {
  /** Worked out before the page reacts, and once for a field that is being typed into. */
  private known?: { element: Element; query: Query };

  constructor(
    private readonly binding: string,
    private readonly signal: AbortSignal,
  ) {}

  on<Name extends keyof WindowEventMap>(
    name: Name,
    listener: (event: WindowEventMap[Name], element: Element) => void,
  ): void {
    const onEvent = (event: WindowEventMap[Name]): void => {
      const element = meant(event);
      if (element) listener(event, element);
    };
    addEventListener(name, onEvent, { capture: true, passive: true, signal: this.signal });
  }

  queryOf(element: Element, anew = false): Query {
    if (anew || this.known?.element !== element) this.known = { element, query: generateQuery(element) };
    return this.known.query;
  }

  report(command: string, element: Element | undefined, more: Partial<RecordedEvent> = {}): void {
    const event = {
      command,
      query: more.query ?? (element && this.queryOf(element)),
      frame: window === top ? undefined : location.href,
      ...more,
    };
    (globalThis as unknown as Record<string, (text: string) => void>)[this.binding]?.(JSON.stringify(event));
  }

  warn(warning: string): void {
    this.report('', undefined, { warning });
  }
}
