/** Tells the page script which elements have a click listener. Only the debugger can see those. */

import type { TabCall } from '../../call/tab-call.ts';
import { debugError } from '../../shared/protocol/debug-log.ts';
import type { Frame, FrameDocument } from '../../watcher/frame.ts';
import { objectGroup } from '../scripts.ts';
import { handleOfNode, pageIn, pageScript } from './page-api.ts';

/** Up to this many are looked up one by one. For more, one list of all candidates is cheaper. */
const FEW = 20;

const told = new WeakMap<FrameDocument, Set<number>>();

export async function findListeners(call: TabCall, frame: Frame): Promise<void> {
  const { session, contextId, document } = frame;
  // The listeners that are reported are those of the world in which the document was got.
  const { objectId } = (
    await call.send(
      'Runtime.evaluate',
      { expression: 'document', contextId, objectGroup: objectGroup(call, frame) },
      session,
    )
  ).result;
  if (!objectId) return;
  const { listeners } = await call.send(
    'DOMDebugger.getEventListeners',
    { objectId, depth: -1, pierce: true },
    session,
  );
  const known = told.get(document) ?? new Set();
  const fresh = new Set(
    listeners.flatMap(({ type, backendNodeId = 0 }) =>
      /^(click|mousedown|pointerdown)$/.test(type) && !known.has(backendNodeId) ? backendNodeId : [],
    ),
  );
  told.set(document, new Set([...known, ...fresh]));
  const page = pageIn(call, frame);
  // The list also has the nodes of frames in the same process. Resolved here, one would be of this frame's classes for
  // good, and its own frame's script would no longer take it for an element.
  const hasOthers = call.watcher.frames.childrenOf(frame).some((child) => child.session === session);
  if (fresh.size === 0 || (fresh.size <= FEW && !hasOthers)) {
    await Promise.all(
      [...fresh].map((node) => handleOfNode(call, frame, node).then(page.markListening).catch(debugError)),
    );
    return;
  }
  const candidates = await pageScript.serialisedIn<{ value: { backendNodeId: number } }[]>(
    call,
    frame,
    'takeListenerCandidates',
  );
  await page.markCandidates(candidates.flatMap(({ value }, at) => (fresh.has(value.backendNodeId) ? at : [])));
}
