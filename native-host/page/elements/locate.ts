import type { TabCall } from '../../call/tab-call.ts';
import type { Match, Matches, Query } from '../../injected/dom/locate.ts';
import { NO_RANK } from '../../injected/marks.ts';
import type { EarlyPreparation, PrepareOptions } from '../../injected/page-api.ts';
import type { ElementInput } from '../../shared/command/element-fields.ts';
import { FIELD_COMMANDS, readTarget } from '../../shared/command/target.ts';
import { codeOf, TabwireError } from '../../shared/protocol/errors.ts';
import { indent, lines, shellQuote } from '../../shared/text/layout.ts';
import type { Frame } from '../../watcher/frame.ts';
import { currentFrame } from '../frame-choice.ts';
import { retryUntilActionable, withDetails } from '../retry.ts';
import { checkElementInput, namesElement, withoutPlainTarget, wording } from './element-input.ts';
import { ensureLayout, ifFrameAnswers, pageIn, withClosedRoots } from './page-api.ts';
import { Refs, staleRef } from './refs.ts';

/** An element of some frame. `ref` is its document's own. */
export interface Found extends Match, EarlyPreparation {
  frame: Frame;
}

const LISTED = 10;

async function scopeOf(call: TabCall, input: ElementInput): Promise<{ frames: Frame[]; query: Query }> {
  const { selector, xpath, testid, name, label, role, text, exact } = input;
  const target =
    input.target === undefined
      ? undefined
      : { ...readTarget(input.target), isLabel: FIELD_COMMANDS.test(call.command.name) };
  const query = { selector, xpath, testid, name, label, role, text, exact, target };
  if (input.ref !== undefined) {
    await call.topFrame();
    const { frame, local } = call.watcher.part(Refs).resolve(input.ref);
    return { frames: [frame], query: { ...query, ref: local } };
  }
  const frame = await currentFrame(call, input.iframe);
  const spansFrames = selector === undefined && xpath === undefined && (label ?? role ?? text ?? target) !== undefined;
  return { frames: spansFrames ? call.watcher.frames.within(frame) : [frame], query };
}

/** Every match as things stand now. With `preparing`, a sole match may come back ready for input. */
async function findNow(
  call: TabCall,
  given: ElementInput,
  preparing?: PrepareOptions,
  single?: boolean,
): Promise<Found[]> {
  checkElementInput(given);
  const input = withoutPlainTarget(given);
  const { frames, query: named } = await scopeOf(call, input);
  const query = { ...named, single };
  const together = frames.length === 1 && input.nth === undefined && !frames[0]?.parentId ? preparing : undefined;
  // As with --selector, CSS looks only in the first frame.
  const inOthers = { ...query, target: query.target && { ...query.target, selector: undefined } };
  const search = (frame: Frame): Promise<Matches & EarlyPreparation> =>
    withClosedRoots(call, frame, (known) =>
      together
        ? pageIn(call, frame).findAndPrepare(query, known, together)
        : pageIn(call, frame).find(frame === frames[0] ? query : inOthers, known),
    );
  const answers = await Promise.all(
    frames.map((frame, at) => (at === 0 ? search(frame) : ifFrameAnswers(call, search(frame)))),
  );
  const best = Math.min(...answers.map((answer) => answer?.rank ?? NO_RANK));
  const found = answers.flatMap((answer, at) =>
    answer?.rank === best
      ? answer.matches.map((match) => ({
          ...match,
          frame: frames[at] as Frame,
          prepared: answer.prepared,
          plan: answer.plan,
        }))
      : [],
  );
  if (
    found.length === 0 &&
    input.ref !== undefined &&
    Object.values(named).filter((value) => value !== undefined).length === 1
  ) {
    const [frame] = frames as [Frame];
    const successor = await pageIn(call, frame).successorOf(named.ref as number);
    throw staleRef(input.ref, successor ? call.watcher.part(Refs).name(frame, successor) : undefined);
  }
  if (answers[0]?.readsTwoWays)
    throw new TabwireError(
      'ambiguous',
      `${wording(input)} reads as both CSS and text, which find different elements:\n${candidateLines(call, found)}`,
      `write it as ${shellQuote(`css=${input.target}`)} or ${shellQuote(`text=${input.target}`)}, or give a ref`,
    );
  return input.nth === undefined ? found : found.slice(input.nth, input.nth + 1);
}

/** As `findNow`, for checks: a dead ref is one more way of not being there. */
export function findIfThere(call: TabCall, input: ElementInput): Promise<Found[]> {
  return findNow(call, input).catch((error) => (codeOf(error) === 'stale_ref' ? [] : Promise.reject(error)));
}

function candidateLine(call: TabCall, { frame, ref, candidate }: Found): string {
  const refs = call.watcher.part(Refs);
  return candidate ? refs.publish(frame, candidate) : refs.name(frame, ref);
}

function candidateLines(call: TabCall, found: Found[]): string {
  const listed = found.slice(0, LISTED).map((it) => candidateLine(call, it));
  return indent(lines(...listed, found.length > LISTED && `… and ${found.length - LISTED} more`));
}

async function closestLines(call: TabCall, input: ElementInput): Promise<string> {
  const { frames, query } = await scopeOf(call, withoutPlainTarget(input));
  const frame = frames[0] as Frame;
  const closest = await pageIn(call, frame).closestMatches(query, FIELD_COMMANDS.test(call.command.name));
  return closest.length > 0
    ? `; the closest are:\n${indent(call.watcher.part(Refs).publish(frame, closest.join('\n')))}`
    : '';
}

/** Exactly one match, or with `--all` at least one. */
export async function requireNow(
  call: TabCall,
  input: ElementInput,
  preparing?: PrepareOptions,
): Promise<[Found, ...Found[]]> {
  const [first, ...rest] = await findNow(call, input, preparing, !input.all && input.nth === undefined);
  if (!first) {
    const inFrames =
      input.selector !== undefined && input.iframe === undefined && call.watcher.frames.within().length > 1;
    const error = new TabwireError(
      'no_match',
      `nothing matches ${wording(input)}`,
      inFrames
        ? 'if it is in a frame, add --iframe; `tabwire snapshot` shows what is there'
        : '`tabwire snapshot` shows what is there',
    );
    throw withDetails(error, () => closestLines(call, input));
  }
  if (rest.length === 0 || input.all) return [first, ...rest];
  throw new TabwireError(
    'ambiguous',
    `${rest.length + 1} elements match ${wording(input)}:\n${candidateLines(call, [first, ...rest])}`,
    `pick one by its ref or with --nth, ${input.text === undefined ? 'narrow it with --text, ' : ''}or pass --all`,
  );
}

/** Runs `work` on the named element, or on each with `--all`, once it is there. */
export function withEach<T>(
  call: TabCall,
  input: ElementInput,
  work: (page: ReturnType<typeof pageIn>, ref: number, found: Found) => Promise<T>,
): Promise<T[]> {
  return retryUntilActionable(call, async () =>
    Promise.all((await requireNow(call, input)).map((found) => work(pageIn(call, found.frame), found.ref, found))),
  );
}

/** The same, or on the whole document when no element is named. */
export function withEachOrPage<T>(
  call: TabCall,
  input: ElementInput,
  work: (page: ReturnType<typeof pageIn>, ref: number | undefined, frame: Frame) => Promise<T>,
): Promise<T[]> {
  if (namesElement(input)) return withEach(call, input, (page, ref, { frame }) => work(page, ref, frame));
  return retryUntilActionable(call, async () => {
    const frame = await currentFrame(call, input.iframe);
    await ensureLayout(call, frame);
    return [await work(pageIn(call, frame), undefined, frame)];
  });
}
