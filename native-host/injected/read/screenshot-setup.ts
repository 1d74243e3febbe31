/** Makes a page look the same from one picture to the next. A style sheet of our own adds no node. */

import { bySelector } from '../dom/locate.ts';
import { secretFields } from '../dom/secret-fields.ts';
import { descendants, shadowOf } from '../dom/tree.ts';
import { delay, nextFrame } from '../timers.ts';

const LOADING_MS = 5000;

let undo: (() => void)[] = [];

let covers: Animation[] = [];

export function uncoverSecrets(): void {
  for (const cover of covers) cover.cancel();
  covers = [];
}

/** An animation changes the look of one element, and leaves its attributes alone. */
export function coverSecrets(): void {
  uncoverSecrets();
  const black = { filter: 'brightness(0)', backgroundColor: '#000' };
  covers = secretFields()
    .filter(({ type, value }) => value && type !== 'password')
    .map((field) => field.animate([black, black], { fill: 'both' }));
}

export function unstage(): void {
  for (const step of undo) step();
  undo = [];
}

export async function stage(still: boolean, masks: string[]): Promise<void> {
  unstage();
  for (const mask of masks) bySelector(mask);
  const roots = [document, ...descendants(document).flatMap((element) => shadowOf(element) ?? [])];
  const sheet = new CSSStyleSheet();
  const painted = masks.map(
    (mask) => `${mask} { filter: brightness(0) !important; background: #000 !important; transition: none !important }`,
  );
  sheet.replaceSync([...painted, still ? '* { caret-color: transparent !important }' : ''].join('\n'));
  for (const root of roots) {
    root.adoptedStyleSheets.push(sheet);
    undo.push(() =>
      Object.assign(root, { adoptedStyleSheets: root.adoptedStyleSheets.filter((other) => other !== sheet) }),
    );
  }
  if (still) {
    const images = [...document.images]
      .filter(({ complete, loading }) => !complete && loading !== 'lazy')
      .map((image) => image.decode());
    await Promise.race([Promise.allSettled([document.fonts.ready, ...images]), delay(LOADING_MS)]);
    for (const animation of roots
      .flatMap((root) => root.getAnimations())
      .filter(({ playState, playbackRate }) => playState === 'running' && playbackRate !== 0)) {
      if (Number.isFinite(animation.effect?.getComputedTiming().endTime)) {
        animation.finish();
      } else {
        animation.cancel();
        undo.push(() => animation.play());
      }
    }
  }
  await nextFrame();
}
