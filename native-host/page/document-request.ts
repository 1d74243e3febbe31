import type { TabCall } from '../call/tab-call.ts';
import { askDocument, type DocumentOutcome } from '../network/document-outcome.ts';
import { NetworkCapture } from '../network/network-capture.ts';
import { SignInPrompt } from '../network/sign-in-prompt.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import type { Frame } from '../watcher/frame.ts';
import { isPageChange } from '../watcher/session.ts';
import { worldOf } from './scripts.ts';

/** How the request for a frame's document went. With light capture the document is asked, so its load stays cheap. */
export async function documentOutcome(call: TabCall, frame: Frame): Promise<DocumentOutcome | undefined> {
  const { watcher } = call;
  const captured = watcher.part(NetworkCapture).documentRequest(frame.document.loaderId);
  if (watcher.capture === 'full' || (captured && !captured.unfollowed)) return captured;
  if (!/^https?:/.test(frame.url)) return undefined;
  const ask = (): Promise<DocumentOutcome> => worldOf(frame).then((world) => askDocument(frame.session, world));
  // One error page may give way to the next at once, as when a reload follows a failed `goto`.
  const asked = ask().catch((error) => (isPageChange(error) && frame.unreachableUrl ? ask() : Promise.reject(error)));
  // Any other page may be moving on already, or have opened a dialog.
  const [outcome] =
    (await call.fromPage(Promise.all([asked, watcher.part(SignInPrompt).known])).catch(debugError)) ?? [];
  call.signal.throwIfAborted();
  return { ...outcome, mime: frame.mime };
}
