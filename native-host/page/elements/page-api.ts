import type { TabCall } from '../../call/tab-call.ts';
import type * as PageApi from '../../injected/page-api.ts';
import source from '../../injected/page-api.ts?injected';
import { codeOf, TabwireError } from '../../shared/protocol/errors.ts';
import type { Frame, FrameDocument } from '../../watcher/frame.ts';
import { isPageChange } from '../../watcher/session.ts';
import { Handle, objectGroup, PageScript, worldOf } from '../scripts.ts';

export const pageScript = new PageScript<typeof PageApi>(source);
const NESTED_ROOTS = 8;
const LAYOUT_MS = 1500;
/** A stuck third-party frame must not hold up work on the rest of the page. */
const FRAME_ANSWER_MS = 3000;

export function pageIn(call: TabCall, frame: Frame): ReturnType<typeof pageScript.in> {
  return pageScript.in(call, frame);
}

export async function handleOfNode(call: TabCall, frame: Frame, backendNodeId: number): Promise<Handle> {
  return resolveNode(call, frame, backendNodeId, await call.fromPage(worldOf(frame)));
}

/** The node as the page's own scripts see it. */
export function ownWorldHandle(call: TabCall, frame: Frame, backendNodeId: number): Promise<Handle> {
  return resolveNode(call, frame, backendNodeId);
}

async function resolveNode(
  call: TabCall,
  frame: Frame,
  backendNodeId: number,
  executionContextId?: number,
): Promise<Handle> {
  const { object } = await call.send(
    'DOM.resolveNode',
    { backendNodeId, executionContextId, objectGroup: objectGroup(call, frame) },
    frame.session,
  );
  if (object.objectId) return new Handle(object.objectId);
  throw new TabwireError('element_gone', 'the element has been removed from the page', 'run the command again');
}

export async function refOfNode(call: TabCall, frame: Frame, backendNodeId: number): Promise<number> {
  return pageIn(call, frame).refOfNode(await handleOfNode(call, frame, backendNodeId));
}

export async function backendNodeOf(call: TabCall, frame: Frame, ref: number): Promise<number> {
  return (await pageScript.serialisedIn<{ backendNodeId: number }>(call, frame, 'nodeOf', ref)).backendNodeId;
}

const laidOut = new WeakSet<FrameDocument>();

/** Another site's frame that was added to a hidden tab has no layout, so all of it would count as invisible. */
export async function ensureLayout(call: TabCall, frame: Frame): Promise<void> {
  const { document, session } = frame;
  if (session.id === undefined || laidOut.has(document)) return;
  const page = pageIn(call, frame);
  let { isLaidOut, isHidden } = await page.layoutState();
  if (!isLaidOut && isHidden) await call.keepAwake();
  for (const deadline = Date.now() + LAYOUT_MS; !isLaidOut && isHidden && Date.now() < deadline; await call.sleep(20))
    ({ isLaidOut } = await page.layoutState());
  laidOut.add(document);
}

interface SerialisedHost {
  value?: { shadowRoot?: { value: { backendNodeId: number } } | null };
}

/** Asks the debugger which possible hosts have a closed root, and hands those roots to the page script. */
export async function discoverClosedRoots(call: TabCall, frame: Frame): Promise<void> {
  for (let depth = 0; depth < NESTED_ROOTS; depth++) {
    const hosts = await pageScript.serialisedIn<SerialisedHost[]>(call, frame, 'takeUnaskedHosts');
    const roots = hosts.flatMap(({ value }) => value?.shadowRoot?.value.backendNodeId ?? []);
    if (roots.length === 0) return;
    await Promise.all(roots.map(async (root) => pageIn(call, frame).adoptRoots(await handleOfNode(call, frame, root))));
  }
}

/** Runs `work`, which may first ask for closed shadow roots to be looked for. */
export async function withClosedRoots<T>(
  call: TabCall,
  frame: Frame,
  work: (rootsKnown: boolean) => Promise<T>,
): Promise<T> {
  await ensureLayout(call, frame);
  try {
    return await work(false);
  } catch (error) {
    if (codeOf(error) !== 'unknown_roots') throw error;
    await discoverClosedRoots(call, frame);
    return work(true);
  }
}

/** For a frame that is not the one asked about: undefined if it goes away, does not answer or is off the site. */
export function ifFrameAnswers<T>(call: TabCall, work: Promise<T>): Promise<T | undefined> {
  const answer = work.catch((error) =>
    isPageChange(error) || /^(element_gone|off_site)$/.test(codeOf(error) ?? '') ? undefined : Promise.reject(error),
  );
  return call.within(FRAME_ANSWER_MS, answer);
}

const owners = new WeakMap<Frame, { world: unknown; ref: number }>();

/** The <iframe> that shows a frame, as a ref in its parent. */
export async function ownerOf(call: TabCall, frame: Frame): Promise<{ parent: Frame; ref: number }> {
  const parent = call.watcher.frames.get(frame.parentId);
  if (!parent)
    throw new TabwireError('element_gone', 'the frame has been removed from the page', 'run the command again');
  const world = await call.fromPage(worldOf(parent));
  let owner = owners.get(frame);
  if (owner?.world !== world) {
    const { backendNodeId } = await call.send('DOM.getFrameOwner', { frameId: frame.id }, parent.session);
    owner = { world, ref: await refOfNode(call, parent, backendNodeId) };
    owners.set(frame, owner);
  }
  return { parent, ref: owner.ref };
}
