/** Chrome draws no frames for a frame that is out of view. */
const LONGEST_FRAME_MS = 120;

type Scheduler = { postTask(task: () => void, options: { delay: number }): Promise<void> };

/** `setTimeout` never fires in a document that may not run scripts, such as a sandboxed frame. */
export function delay(ms = 0): Promise<void> {
  if (!matchMedia('(scripting: none)').matches) return new Promise((resolve) => setTimeout(resolve, ms));
  return (globalThis as unknown as { scheduler: Scheduler }).scheduler.postTask(() => {}, { delay: ms });
}

/** A page at rest takes a while to start drawing. Asked early, it does so while an action finds its element. */
export function askForFrame(): void {
  requestAnimationFrame(() => {});
}

export function nextFrame(): Promise<void> {
  return Promise.race([
    new Promise<void>((resolve) => requestAnimationFrame(() => resolve())),
    delay(LONGEST_FRAME_MS),
  ]);
}

/** Remembers a result until the running script ends, as the page may then change. */
export function oncePerTask<T>(compute: () => T): () => T {
  let kept: { value: T } | undefined;
  return () => {
    if (kept) return kept.value;
    kept = { value: compute() };
    void Promise.resolve().then(() => {
      kept = undefined;
    });
    return kept.value;
  };
}
