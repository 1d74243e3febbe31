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
  const watcher = await call.watcher.connection.openTab(address);
  try {
    if (as !== undefined) call.host.rename(watcher, as);
    if (as !== undefined) await watcher.remember();
    const inner = call.forWatcher(watcher);
    await inner.topFrame();
    return { id: watcher.id, ...(await goTo(inner, address, stage)) };
  } catch (error) {
    await watcher.connection.control('close').catch(debugError);
    throw error;
  }
}
