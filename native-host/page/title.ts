import type { TabCall } from '../call/tab-call.ts';
import type { Frame } from '../watcher/frame.ts';
import { worldOf } from './scripts.ts';

/** From the page, because the browser's news of a new title comes late. */
export async function readTitle(call: TabCall, frame: Frame): Promise<string> {
  const contextId = await call.fromPage(worldOf(frame));
  const { result } = await call.send('Runtime.evaluate', { expression: 'document.title', contextId }, frame.session);
  return String(result.value ?? '');
}
