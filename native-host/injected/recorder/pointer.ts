import { drawnEditorOf } from '../dom/editors.ts';
import type { Query } from '../dom/locate.ts';
import { generateSelector } from '../dom/selector-generator.ts';
import { boxOf, closest, contains } from '../dom/tree.ts';
import { fieldValue } from '../dom/values.ts';
import { delay } from '../timers.ts';
import { isEditor, isPlainField, isToggle, modifiersOf, type Reporter } from './reporter.ts';

/** A hand moves a little in any click. */
const LEAST_DRAG_PX = 15;

interface Press {
  element: Element;
  query: Query;
  x: number;
  y: number;
  pos: string;
  /** Set once it has become an HTML drag. */
  isNative?: boolean;
}

function offsetIn(element: Element, { clientX, clientY }: MouseEvent): string {
  const { x, y } = boxOf(drawnEditorOf(element)?.box ?? element);
  return `${Math.round(clientX - x)},${Math.round(clientY - y)}`;
}

/** What was under the pointer, if that can be named next time. A sortable list has put the dragged item there. */
function destinationOf({ element, x, y }: Press, { clientX, clientY }: MouseEvent): Record<string, string> {
  const hit = document.elementFromPoint(clientX, clientY);
  const isOther = hit && !contains(element, hit) && !contains(hit, element) && hit.textContent !== element.textContent;
  const selector = isOther
    ? generateSelector(closest(hit, (it) => it.matches('[id],[data-testid]') && !contains(it, element)) ?? hit)
    : '';
  return /^[#[][^ ]*$/.test(selector)
    ? { to: selector }
    : { by: `${Math.round(clientX - x)},${Math.round(clientY - y)}` };
}

export function recordPointer(reporter: Reporter): void {
  let press: Press | undefined;
  let wasDrag = false;
  const endDrag = (event: MouseEvent): void => {
    if (!press || Math.hypot(event.clientX - press.x, event.clientY - press.y) < LEAST_DRAG_PX) return;
    wasDrag = true;
    const { element, query, pos, isNative } = press;
    if (isEditor(element))
      reporter.warn('text that is selected with the mouse is not recorded; select it with the keys');
    else if (!isPlainField(element) && !element.matches('html,body,select') && (isNative || !String(getSelection())))
      reporter.report('drag', element, { query, input: { pos, ...destinationOf(press, event) } });
    press = undefined;
  };

  reporter.on('pointerdown', (event, element) => {
    const onScrollBar =
      event.offsetX > element.clientWidth + element.clientLeft && element.scrollHeight > element.clientHeight;
    const query = reporter.queryOf(element, true);
    press =
      onScrollBar || event.button !== 0
        ? undefined
        : { element, query, x: event.clientX, y: event.clientY, pos: offsetIn(element, event) };
    wasDrag = false;
    // Some lists open on the press, and lay themselves under the pointer before it is let go.
    if (element.matches('[aria-haspopup]:not(input),[role=combobox]:not(input,select)') && event.button === 0) {
      reporter.report('click', element, { input: { modifiers: modifiersOf(event).join() || undefined } });
      [press, wasDrag] = [undefined, true];
    }
  });
  reporter.on('dragstart', () => press && Object.assign(press, { isNative: true }));
  reporter.on('pointerup', endDrag);
  reporter.on('dragend', endDrag);
  reporter.on('drop', (event) => {
    if (press?.isNative) endDrag(event);
    else reporter.warn('what is dropped from outside the page is not recorded; add a `drop` step for it');
  });

  reporter.on('click', (event, element) => {
    const { detail } = event;
    const modifiers = modifiersOf(event).join() || undefined;
    if (wasDrag && detail > 0) return;
    if (isToggle(element) && !modifiers)
      return reporter.report((element as HTMLInputElement).checked ? 'check' : 'uncheck', element);
    const opensSomething = element.matches('[readonly],[role=combobox]:not(select)');
    // A click without the mouse comes from a key, which is a step already. The rest are covered by what they change.
    if (
      detail === 0 ||
      (element as HTMLLabelElement).control ||
      element.matches('select,option,html,body,[type=file]') ||
      (isPlainField(element) && !opensSomething)
    )
      return;
    const needsPlace =
      element.localName === 'canvas' || (isEditor(element) && Boolean(fieldValue(element, true)?.trim()));
    const times = detail === 2 ? { double: true } : detail > 2 ? { count: detail } : {};
    reporter.report('click', element, {
      input: { modifiers, pos: needsPlace ? offsetIn(element, event) : undefined, ...times },
    });
  });
  reporter.on(
    'auxclick',
    ({ button }, element) => button === 1 && reporter.report('click', element, { input: { button: 'middle' } }),
  );
  reporter.on('contextmenu', (_, element) => reporter.report('click', element, { input: { button: 'right' } }));

  // Scrolling needs no step, since actions scroll by themselves. A map that takes the wheel for itself does.
  let turned: { element: Element; query: Query; pos: string; x: number; y: number; event: WheelEvent } | undefined;
  reporter.on('wheel', async (event, element) => {
    if (turned) return void Object.assign(turned, { x: turned.x + event.deltaX, y: turned.y + event.deltaY });
    const target = closest(element, (it) => it.matches('[aria-label],[id],[data-testid],canvas')) ?? element;
    turned = {
      element: target,
      query: reporter.queryOf(target),
      pos: offsetIn(target, event),
      x: event.deltaX,
      y: event.deltaY,
      event,
    };
    await delay(100);
    const { query, pos, x, y } = turned;
    turned = undefined;
    if (event.defaultPrevented)
      reporter.report('wheel', target, {
        query,
        input: { by: `${Math.round(x)},${Math.round(y)}`, pos, modifiers: modifiersOf(event).join() || undefined },
      });
  });
}
