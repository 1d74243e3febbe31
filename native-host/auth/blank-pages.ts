/** Reaches an origin's storage without running its app, and without a request to its server. */

import type { TabCall } from '../call/tab-call.ts';
import { goTo } from '../page/navigation.ts';
import { type StoragePage, storageScript } from '../page/storage-script.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { SHARED } from '../watcher/desired-state.ts';
import { Interception, type Interceptor } from '../watcher/interception.ts';

export type Visit = (url: string) => Promise<StoragePage>;

const BLANK = Buffer.from('<!doctype html><title>Tabwire</title><link rel="icon" href="data:,">').toString('base64');
const KEY = SHARED.bypass;

/** While `work` runs, `visit` takes the tab to an empty page at any address. */
export async function withBlankPages<T>(call: TabCall, work: (visit: Visit) => Promise<T>): Promise<T> {
  const { watcher } = call;
  const blank: Interceptor = {
    patterns: [{ urlPattern: '*', resourceType: 'Document' }],
    async handle({ requestId, resourceType }, session) {
      if (resourceType !== 'Document') return false;
      const responseHeaders = [
        { name: 'Content-Type', value: 'text/html' },
        { name: 'Cache-Control', value: 'no-store' },
      ];
      await session.send('Fetch.fulfillRequest', { requestId, responseCode: 200, responseHeaders, body: BLANK });
      return true;
    },
  };
  const visit: Visit = async (url) => {
    // With a fragment, an address that the tab is on would not load a new document.
    await goTo(call, url.replace(/#.*/s, ''));
    return storageScript.in(call, await call.topFrame());
  };
  try {
    await call.fromPage(
      watcher.desired.set(KEY, 'page', (session) => session.send('Network.setBypassServiceWorker', { bypass: true })),
    );
    await call.fromPage(watcher.part(Interception).add(blank));
    return await work(visit);
  } finally {
    const restored = [
      watcher.part(Interception).remove(blank),
      watcher.desired.unset(KEY, (session) => session.send('Network.setBypassServiceWorker', { bypass: false })),
    ];
    await Promise.all([...restored, watcher.desired.reapply(SHARED.mocks)]).catch(debugError);
  }
}

/** The same in a spare background tab, so that the person's own stays where it is. */
export async function inSpareTab<T>(call: TabCall, url: string, work: (visit: Visit) => Promise<T>): Promise<T> {
  const spare = await call.watcher.connection.openTab(url);
  try {
    const inner = call.forWatcher(spare);
    await inner.topFrame();
    return await withBlankPages(inner, work);
  } finally {
    await spare.connection.control('close').catch(debugError);
    call.host.end(spare, 'stopped');
  }
}
