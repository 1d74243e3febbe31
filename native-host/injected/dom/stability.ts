import { delay } from '../timers.ts';
import { descendants, shadowOf } from './tree.ts';

/** Whether the DOM stays as it is for this long. */
export function staysUnchanged(ms: number): Promise<boolean> {
  return new Promise((resolve) => {
    const end = (unchanged: boolean): void => {
      observer.disconnect();
      resolve(unchanged);
    };
    const observer = new MutationObserver(() => end(false));
    for (const root of [document, ...descendants(document).flatMap((element) => shadowOf(element) ?? [])]) {
      observer.observe(root, { subtree: true, childList: true, attributes: true, characterData: true });
    }
    void delay(ms).then(() => end(true));
  });
}

/** Waits until the DOM has been still for `quietMs` and no animation is about to end. Gives up after `longestMs`. */
export async function settle(quietMs: number, longestMs: number): Promise<void> {
  const deadline = performance.now() + longestMs;
  const endsSoon = ({ playState, effect, currentTime }: Animation): boolean =>
    playState === 'running' &&
    Number(effect?.getComputedTiming().endTime) - Number(currentTime) < deadline - performance.now();
  while (performance.now() < deadline) {
    const wasAnimating = document.getAnimations().some(endsSoon);
    if ((await staysUnchanged(quietMs)) && !wasAnimating && !document.getAnimations().some(endsSoon)) return;
    await delay(10);
  }
}
