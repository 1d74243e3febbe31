import type { TabCall } from '../call/tab-call.ts';
import { badInput, TabwireError } from '../shared/protocol/errors.ts';
import { tryJson } from '../shared/text/try-json.ts';
import { type ActionInput, type ActionResult, actOnElement, perform } from './action.ts';
import { select } from './choose.ts';
import { fill } from './fill.ts';

export type FormValues = [target: string, value: string | string[]][];

export function parseFields(json: string): FormValues {
  const given = tryJson<Record<string, unknown>>(json);
  const entries = typeof given === 'object' && given !== null && !Array.isArray(given) ? Object.entries(given) : [];
  const isPlain = (value: unknown): boolean => /string|number|boolean/.test(typeof value);
  if (entries.length === 0 || !entries.every(([, value]) => [value].flat().every(isPlain)))
    throw badInput(
      '--fields is not a JSON object of fields and their values',
      `write it as '{"Email":"ada@example.com","Terms":true}'`,
    );
  return entries.map(([target, value]) => [target, Array.isArray(value) ? value.map(String) : String(value)]);
}

/** One after the other, since a field may appear only when an earlier one is set. */
export function fillForm(call: TabCall, input: ActionInput, fields: FormValues): Promise<ActionResult> {
  return perform(call, input, async (effects) => {
    const done: ActionResult['elements'] = [];
    const names = (from: number, to?: number): string =>
      fields
        .slice(from, to)
        .map(([target]) => JSON.stringify(target))
        .join(', ') || 'nothing';
    for (const [at, [target, value]] of fields.entries()) {
      try {
        call.checkPage();
        call.restartClock();
        if (effects.leaving)
          throw new TabwireError('page_changed', 'the page is being left', 'fill the rest on the new page');
        const naming = { target, iframe: input.iframe, exact: input.exact, force: input.force };
        done.push(
          await actOnElement(call, effects, naming, (attempt) =>
            Array.isArray(value) ? select(attempt, value) : fill(attempt, value),
          ),
        );
      } catch (error) {
        if (!(error instanceof TabwireError)) throw error;
        throw new TabwireError(error.code, `${error.message}\nset: ${names(0, at)}; not set: ${names(at)}`, error.hint);
      }
    }
    return done;
  });
}
