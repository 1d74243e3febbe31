/** The frame that every action runs in: its turn, its retries and its report. */

import { CallMutex } from '../call/mutex.ts';
import type { TabCall } from '../call/tab-call.ts';
import type { Point } from '../injected/input/hit-test.ts';
import { holdNetworkForAction } from '../network/light-capture.ts';
import { checkElementInput } from '../page/elements/element-input.ts';
import { inViewport } from '../page/elements/geometry.ts';
import { type Found, requireNow } from '../page/elements/locate.ts';
import { pageIn } from '../page/elements/page-api.ts';
import { Refs } from '../page/elements/refs.ts';
import { chooseFrame } from '../page/frame-choice.ts';
import { retryUntilActionable } from '../page/retry.ts';
import { diffLines, snapshotOf } from '../page/snapshot.ts';
import type { InputOf } from '../shared/command/command.ts';
import { type ElementInput, elementFields } from '../shared/command/element-fields.ts';
import { duration, flag } from '../shared/command/fields.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { codeOf, messageOf, TabwireError } from '../shared/protocol/errors.ts';
import { capped } from '../shared/text/capped.ts';
import { indent, lines } from '../shared/text/layout.ts';
import { isPageChange } from '../watcher/session.ts';
import { type Attempt, type InputRequirements, moveIntoFrame, notDelivered } from './deliver.ts';
import { effectLines } from './effect-lines.ts';
import { type EffectReport, Effects } from './effects.ts';
import { nextControls } from './next-controls.ts';

export const actionFields = {
  ...elementFields,
  force: flag('Do not wait until the element is enabled, still and uncovered'),
  settle: duration('Then wait until the page has been quiet for this long').optional(),
  diff: flag('Also print the change in the snapshot'),
  next: flag('List the controls of a menu, dialog or page that this opens (default: as text, but not as JSON)'),
};
export type ActionInput = Partial<InputOf<typeof actionFields>>;

export interface ActionResult extends EffectReport {
  /** What was acted on. */
  elements: { ref?: string; description: string }[];
  diff?: string;
  /** The first controls of what the action has opened. */
  next?: string;
}

const OPENERS = /^(click|dblclick|hover|keydown|submit|type|locate .*)$/;
const NEXT_MS = 1500;
const DIFF_WAIT_MS = { quiet: 100, longest: 1500 };

class InputMutex extends CallMutex {}

async function pageTree(call: TabCall): Promise<string> {
  return retryUntilActionable(call, async () =>
    snapshotOf(call, await call.topFrame(), { showValues: call.showValues }),
  );
}

/** A file chooser is a window of the system: it would take the person's focus, and nobody would answer it. */
function holdBackFileChoosers(call: TabCall): void {
  const set = (enabled: boolean): void => {
    for (const session of call.watcher.sessions.values()) {
      if (session.hasDocuments) session.send('Page.setInterceptFileChooserDialog', { enabled }).catch(debugError);
    }
  };
  set(true);
  call.defer(() => setImmediate(set, false));
}

export async function perform(
  call: TabCall,
  input: ActionInput,
  act: (effects: Effects) => Promise<ActionResult['elements']>,
): Promise<ActionResult> {
  await call.watcher.part(InputMutex).take(call, "the tab's mouse and keyboard");
  call.checkPage();
  const awake = Promise.all([call.keepAwake(), holdNetworkForAction(call)]);
  holdBackFileChoosers(call);
  await awake;
  const before = input.diff ? await pageTree(call) : undefined;
  const wantsNext = input.next ?? (call.invocation.format !== 'json' && !input.diff && OPENERS.test(call.command.name));
  // Not waited for: the page takes it before the action's own first question.
  if (wantsNext)
    void call
      .topFrame()
      .then((top) => pageIn(call, top).noteLayers())
      .catch(debugError);
  const effects = new Effects(call);
  effects.watchesLayers = wantsNext;
  let elements: ActionResult['elements'] = [];
  try {
    // A "Done" button may close its own window.
    call.survivesClosing = () => effects.acted;
    elements = await act(effects);
    const report = await effects.report(input.settle);
    const canLook = before !== undefined && !call.watcher.blockers.current && !effects.leaving;
    // A dialog may open only when its backdrop has faded in.
    if (canLook)
      await pageIn(call, await call.topFrame())
        .settle(DIFF_WAIT_MS.quiet, DIFF_WAIT_MS.longest)
        .catch(debugError);
    return {
      elements,
      ...report,
      next:
        wantsNext && !call.watcher.blockers.current && !effects.leaving
          ? await call.within(NEXT_MS, nextControls(call, report, effects).catch(debugError))
          : undefined,
      diff: canLook
        ? capped(await diffLines(before, await pageTree(call)), false, 'use `tabwire snapshot`').text
        : undefined,
    };
  } catch (error) {
    if (!effects.acted || !/^(detached|not_attached|tab_closed)$/.test(codeOf(error) ?? '')) throw error;
    await call.waitFor(() => call.watcher.endedBy, 1000);
    if (call.watcher.endedBy?.code !== 'tab_closed') throw error;
    return { elements: elements.length > 0 ? elements : [{ description: 'the element' }], closed: true };
  }
}

/** Does `work` once, to the element that `input` names or to the one that is given. */
export function actOnElement(
  call: TabCall,
  effects: Effects,
  input: ActionInput,
  work: (attempt: Attempt) => Promise<unknown>,
  needs?: InputRequirements,
  given?: Found,
): Promise<ActionResult['elements'][number]> {
  const { force } = input;
  return retryUntilActionable(call, async (attempt) => {
    effects.acted = false;
    const found = given ?? (await requireNow(call, input, needs && { ...needs, attempt, force }))[0];
    effects.lastFound = found;
    await work({ call, effects, found, attempt, force }).catch((error) => {
      // Once input has gone out, it must not go out again.
      if (effects.acted && (isPageChange(error) || codeOf(error) === 'element_gone')) return;
      throw error;
    });
    return { ref: call.watcher.part(Refs).name(found.frame, found.ref), description: found.description ?? 'element' };
  });
}

/**
 * Does `work` to the named element as soon as it can take it, or to each with `--all`.
 * `needs` lets the first checks travel with the search.
 */
export function onElements(
  call: TabCall,
  input: ActionInput & ElementInput,
  work: (attempt: Attempt) => Promise<unknown>,
  needs?: InputRequirements,
): Promise<ActionResult> {
  checkElementInput(input);
  return perform(call, input, async (effects) => {
    if (!input.all) return [await actOnElement(call, effects, input, work, needs)];
    const done: ActionResult['elements'] = [];
    const all = await retryUntilActionable(call, () => requireNow(call, input));
    for (const found of all) {
      done.push(
        await actOnElement(call, effects, input, work, undefined, found).catch((error) => {
          if (!(error instanceof TabwireError)) throw error;
          throw new TabwireError(error.code, `after ${done.length} of ${all.length}: ${messageOf(error)}`, error.hint);
        }),
      );
    }
    return done;
  });
}

/** Sends input to a point of the viewport, whatever is there. With `presses`, checks that the page got it. */
export function atPoint(
  call: TabCall,
  input: ActionInput,
  at: Point,
  send: (point: Point) => Promise<unknown>,
  presses = false,
): Promise<ActionResult> {
  return perform(call, input, async (effects) => {
    const frame = await (input.iframe === undefined ? call.topFrame() : chooseFrame(call, input.iframe));
    const page = pageIn(call, frame);
    // A press may go to a frame that this document cannot see, as one in a closed shadow root.
    const isWatched = presses && !input.force && call.watcher.frames.within().length === 1;
    const description = await page.preparePoint(at, isWatched);
    const point = await (frame.parentId && !input.force ? moveIntoFrame : inViewport)(call, frame, at, description);
    const verdict = await effects.cause(() => send(point).then(() => page.verdict()));
    if (isWatched && verdict?.landed === 'nowhere') throw notDelivered(description);
    return [{ description }];
  });
}

export function actionText(verb: string): (result: ActionResult) => string {
  return (result) => {
    const caused = effectLines(result);
    const done = result.elements.map(({ ref, description }) => [verb, description, ref].filter(Boolean).join(' '));
    return lines(done.join('\n'), caused && indent(caused), result.next && indent(result.next), result.diff);
  };
}
