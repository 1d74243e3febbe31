/**
 * A link to a file with `target=_blank` opens a tab that closes as its download begins, often before a debugger is on
 * it. Such a download is reported to the tab that opened it, as if it were that tab's own.
 */
import browser from 'webextension-polyfill';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { evictOldest } from '../../native-host/shared/protocol/evict.ts';
import { isOnSite } from '../../native-host/shared/text/sites.ts';
import type { Attachment } from './attachment.ts';
import type { Attachments } from './attachments.ts';

const POLL_MS = 100;

async function report(opener: Attachment, id: number, url: string): Promise<void> {
  const guid = `download-${id}`;
  const emit = (method: string, params: object): void =>
    opener.host?.notify(opener.record.lane, 'event', { method, params: { guid, ...params } });
  for (let announced = false, pause = POLL_MS; opener.host; pause = Math.min(pause * 1.2, 1000)) {
    const [item] = await browser.downloads.search({ id });
    const state = item?.state === 'in_progress' ? 'inProgress' : item?.state === 'complete' ? 'completed' : 'canceled';
    // The file has no name while the browser asks where to save it.
    if (!announced && (item?.filename || pause > POLL_MS || state !== 'inProgress')) {
      announced = true;
      opener.downloadUrls = [...opener.downloadUrls.slice(-9), url];
      const suggestedFilename = (item?.filename || new URL(url).pathname).split(/[\\/]/).at(-1);
      emit('Page.downloadWillBegin', { frameId: '', url, suggestedFilename });
    }
    if (announced)
      emit('Page.downloadProgress', {
        state,
        receivedBytes: item?.bytesReceived ?? 0,
        totalBytes: item?.totalBytes ?? 0,
      });
    if (state !== 'inProgress') return;
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}

export function followOpenedDownloads(attachments: Attachments): void {
  /** Opened tabs that have not shown a page yet, and where each is going. */
  const opening = new Map<number, { opener: Attachment; url: string; at: number }>();
  browser.webNavigation.onCreatedNavigationTarget.addListener(({ sourceTabId, tabId, url }) => {
    const opener = attachments.ofTab(sourceTabId);
    if (opener) evictOldest(opening.set(tabId, { opener, url, at: Date.now() }), 20);
  });
  browser.webNavigation.onBeforeNavigate.addListener(({ tabId, frameId, url }) => {
    if (frameId === 0) Object.assign(opening.get(tabId) ?? {}, { url, at: Date.now() });
  });
  browser.webNavigation.onCommitted.addListener(({ tabId, url }) => url.startsWith('about:') || opening.delete(tabId));
  browser.downloads.onCreated.addListener(({ id, url }) => {
    for (const [tabId, { opener, url: expected, at }] of opening) {
      if (url !== expected || Date.now() - at > 300_000 || !isOnSite(opener.record.consent.site, url)) continue;
      opening.delete(tabId);
      report(opener, id, url).catch(debugError);
      return;
    }
  });
}
