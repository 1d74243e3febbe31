import type { TabCall } from '../call/tab-call.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { goTo, type NavigationResult, type Stage } from './navigation.ts';

/** Opens a background tab with a watcher of its own, which `as` names. It is closed again if its page does not load. */
export async function openTab(
  call: TabCall,
  address: string,
  as?: string,
  stage?: Stage,
): Promise<NavigationResult & { id: string }> {
  return loadNewTab(call.forWatcher(await call.watcher.connection.openTab(address)), address, as, stage);
}

/** Takes a blank tab that the terminal has just opened to its first page. */
export async function loadNewTab(
  inner: TabCall,
  address: string,
  as?: string,
  stage?: Stage,
): Promise<NavigationResult & { id: string }> {
  const { watcher } = inner;
  try {
    if (as !== undefined) inner.host.rename(watcher, as);
    await watcher.markOpened();
    await inner.topFrame();
    return { id: watcher.id, ...(await goTo(inner, address, stage)) };
  } catch (error) {
    await watcher.connection.control('close').catch(debugError);
    throw error;
  }
}
