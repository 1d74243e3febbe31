/** Tells whether a drag or a turn of the wheel has changed anything that a person could see. */
import { descendants } from '../dom/tree.ts';
import { delay } from '../timers.ts';

/** Reading a box for each element of a huge page would take seconds. */
const MOST_BOXES = 20_000;
const PAUSE_MS = 40;

function fingerprint(withScrolling: boolean): number {
  let hash = 0;
  const mix = (number: number): void => {
    hash = (Math.imul(hash, 31) + Math.round(number)) | 0;
  };
  const mixText = (text: string): void => {
    for (let at = 0; at < text.length; at++) mix(text.charCodeAt(at));
  };
  mixText(
    `${document.title}${location.href}${document.documentElement.textContent}${withScrolling ? getSelection() : ''}`,
  );
  for (const element of descendants(document).slice(0, MOST_BOXES)) {
    const { offsetLeft = 0, offsetTop = 0, offsetWidth = 0, offsetHeight = 0, style } = element as HTMLElement;
    // Offsets do not change when the page scrolls to the target. Transforms and drawings are in the attributes.
    for (const number of [offsetLeft, offsetTop, offsetWidth, offsetHeight]) mix(number);
    if (withScrolling) mix(element.scrollLeft * 7 + element.scrollTop);
    if (element instanceof HTMLInputElement) mixText(element.value);
    mixText(
      element instanceof SVGElement
        ? [...element.attributes].map(({ value }) => value).join()
        : (style?.transform ?? ''),
    );
  }
  return hash;
}

let noted: { hash: number; withScrolling: boolean; dropped: boolean } | undefined;
const onDrop = (): void => void (noted && Object.assign(noted, { dropped: true }));

/** A drag onto an element scrolls to it and selects text on the way, so for that neither counts as a change. */
export function notePage(withScrolling: boolean): void {
  noted = { hash: fingerprint(withScrolling), withScrolling, dropped: false };
  addEventListener('drop', onDrop, { capture: true, once: true });
}

/** Waits up to `withinMs` for a change. `unseen` means that there may be one that the DOM does not show. */
export async function pageChange(withinMs: number): Promise<'changed' | 'unseen' | 'none'> {
  removeEventListener('drop', onDrop, true);
  if (!noted) return 'changed';
  const { hash, withScrolling, dropped } = noted;
  const differs = (): boolean => fingerprint(withScrolling) !== hash;
  // What was dragged in vain may still be on its way back.
  const isMoving = (): boolean =>
    document
      .getAnimations()
      .some(({ playState, effect }) => playState === 'running' && Number(effect?.getComputedTiming().endTime) < 1000);
  for (const deadline = performance.now() + withinMs; performance.now() < deadline; ) {
    await delay(PAUSE_MS);
    if (!isMoving() && differs()) return 'changed';
  }
  if (differs()) return 'changed';
  return dropped || document.querySelector('canvas:hover') ? 'unseen' : 'none';
}
