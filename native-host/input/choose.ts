/** Chooses options: of a <select> directly, and of a library's list as a person does. */
import type { SelectBy } from '../injected/input/select.ts';
import { pageIn } from '../page/elements/page-api.ts';
import { retryUntilActionable } from '../page/retry.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { codeOf, TabwireError } from '../shared/protocol/errors.ts';
import { type Attempt, deliver, ready } from './deliver.ts';
import { click, isOver, overtype, partOf, pollUntil, step } from './gestures.ts';
import { press } from './keyboard.ts';

const OPENING_MS = 700;

async function chooseDrawn(attempt: Attempt, wanted: string, by: SelectBy | undefined): Promise<string> {
  const { call, found } = attempt;
  const page = pageIn(call, found.frame);
  const state = (): ReturnType<typeof page.listState> => page.listState(found.ref);
  const key = (name: string): Promise<void> =>
    step(attempt, (it) => deliver(it, { guard: 'keys', caret: 'keep' }, () => press(call, name)));
  const before = await page.listState(found.ref, true);
  const isListbox = await page.isListbox(found.ref);
  if (!before.isOpen && !isListbox) {
    await step(attempt, click);
    const opened = await pollUntil(attempt, async () => (await state()).isOpen, before.isSearchable ? 200 : OPENING_MS);
    if (!opened && !before.isSearchable) await key('ArrowDown');
  }
  let searched = false;
  try {
    const option = await retryUntilActionable(call, async (count) => {
      if (count > 0 && before.isSearchable && !searched && (by ?? 'label') === 'label') {
        // Some lists leave out what has been chosen, and some do not search by label, so they are paged through first.
        searched = true;
        await step(attempt, (it) => overtype(it, wanted));
      }
      return page.findOption(found.ref, wanted, by, !searched || count > 2).catch((error) => {
        const isChosen =
          codeOf(error) === 'no_option' && before.shown.split(', ').includes(wanted) && before.text !== wanted;
        return isChosen && (before.isOpen || count > 2) ? undefined : Promise.reject(error);
      });
    });
    // A second click would take it off again.
    if (!option) return wanted;
    const wasShown = before.shown.split(', ').includes(option.label) && before.text !== option.label;
    if ((option.isMultiple || wasShown) && (await page.isChosen(option.ref))) return option.label;
    await step(partOf(attempt, option.ref), click);
    const tookIt = async (): Promise<boolean> => {
      if (isListbox) return page.isChosen(option.ref);
      const now = await state();
      const shows = now.shown.includes(option.label) || (now.shown !== before.shown && !wasShown);
      // What was typed to search is no sign that it has been chosen.
      return shows && !(searched && now.isOpen && now.text === wanted);
    };
    if (await pollUntil(attempt, tookIt)) return option.label;
    throw new TabwireError(
      'value_refused',
      `${JSON.stringify(option.label)} was clicked, and ${found.description} does not show it`,
      'the page refused the choice',
    );
  } catch (error) {
    if (searched) await step(attempt, (it) => overtype(it, before.text)).catch(debugError);
    await close(attempt).catch(debugError);
    throw error;
  }
}

/** Escape goes to the list only while that is open. Otherwise it would close the dialog around it. */
async function close(attempt: Attempt): Promise<void> {
  const { call, effects, found } = attempt;
  const isShut = async (): Promise<boolean> => !(await pageIn(call, found.frame).listState(found.ref)).isOpen;
  if (!(await pollUntil(attempt, isShut, 150))) await effects.cause(() => press(call, 'Escape'));
}

/** Returns the labels. */
export async function select(attempt: Attempt, wanted: string[], by?: SelectBy): Promise<string[]> {
  const { call, effects, found } = attempt;
  const page = pageIn(call, found.frame);
  const { ref, selected } = await page.selectOptions(found.ref, wanted, by, false);
  found.ref = ref;
  if (selected) {
    // Libraries hide the real <select> behind one of their own, so --force needs no place on the page.
    if (!attempt.force) await ready(attempt);
    await effects.cause(() => page.selectOptions(ref, wanted, by, true).then(() => page.nextTask()));
    return selected;
  }
  found.prepared = undefined;
  if (!(await page.listState(ref)).isOpen) await ready(attempt);
  const labels: string[] = [];
  for (const text of wanted) {
    if (isOver(attempt)) break;
    labels.push(await chooseDrawn(attempt, text, by));
  }
  await close(attempt);
  return labels;
}
