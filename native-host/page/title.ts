import type { TabCall } from '../call/tab-call.ts';
import type { Frame } from '../watcher/frame.ts';
import { worldOf } from './scripts.ts';

/** From the page, because the browser's news of a new title comes late. */
export async function readTitle(call: TabCall, frame: Frame): Promise<string> {
  const contextId = await call.fromPage(worldOf(frame));
  const { result } = await call.send('Runtime.evaluate', { expression: 'document.title', contextId }, frame.session);
  return String(result.value ?? '');
}

/** `pageshow` follows the last load handler in the same task. */
const TITLE_AT_LOAD = `document.readyState === 'complete' ? document.title :
  new Promise((done) => addEventListener('pageshow', () => done(document.title), { once: true }))`;

/**
 * Asks while the page loads, so that the answer comes with the load event. A question after it would wait behind the
 * page's first drawing. It is never answered if the page stops its loading.
 */
export async function titleAtLoad(call: TabCall, frame: Frame): Promise<string> {
  const params = { expression: TITLE_AT_LOAD, contextId: await call.fromPage(worldOf(frame)), awaitPromise: true };
  return String((await call.send('Runtime.evaluate', params, frame.session)).result.value ?? '');
}
