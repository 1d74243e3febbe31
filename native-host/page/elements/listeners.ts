/** Tells the page script which elements have a click listener. Only the debugger can see those. */

import type { TabCall } from '../../call/tab-call.ts';
import { debugError } from '../../shared/protocol/debug-log.ts';
import type { Frame, FrameDocument } from '../../watcher/frame.ts';
import { handleOfNode, pageIn, pageScript } from './page-api.ts';

/** Up to this many are looked up one by one. For more, one list of all candidates is cheaper. */
const FEW = 20;
const HANDLE_KEY = 'document';

const told = new WeakMap<FrameDocument, Set<number>>();

/**
 * The listeners that are reported are those of the world in which the document was got. The handle is in no object
 * group, which spares Chrome from making one for each handler, and it lasts as long as the document.
 */
function documentHandle({ session, contextId, document }: Frame): Promise<string> {
  let handle = document.scripts.get(HANDLE_KEY);
  if (handle) return handle;
  handle = session
    .send('Runtime.evaluate', { expression: 'document', contextId })
    .then(({ result }) => result.objectId ?? '');
  handle.catch(() => document.scripts.delete(HANDLE_KEY));
  // Until Chrome has named a frame's context, this is the document of its parent.
  if (contextId !== undefined) document.scripts.set(HANDLE_KEY, handle);
  return handle;
}

/** The page script knows them by its next call. Calls keep their order, so this does not wait for the last answer. */
export async function findListeners(call: TabCall, frame: Frame): Promise<void> {
  const { session, document } = frame;
  const objectId = await call.fromPage(documentHandle(frame));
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
      [...fresh].map((node) =>
        handleOfNode(call, frame, node).then((handle) => void page.markListening(handle).catch(debugError), debugError),
      ),
    );
    return;
  }
  const candidates = await pageScript.serialisedIn<{ value: { backendNodeId: number } }[]>(
    call,
    frame,
    'takeListenerCandidates',
  );
  page
    .markCandidates(candidates.flatMap(({ value }, at) => (fresh.has(value.backendNodeId) ? at : [])))
    .catch(debugError);
}
