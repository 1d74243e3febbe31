import browser from 'webextension-polyfill';
import { checkCdp } from '../../native-host/shared/cdp/policy.ts';
import { type Consent, readOnlyRefusal } from '../../native-host/shared/protocol/consent.ts';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { handedOverRefusal } from '../../native-host/shared/protocol/person.ts';
import type { DownloadKey, TabControl } from '../../native-host/shared/protocol/relay.ts';
import type { Attachment } from './attachment.ts';
import type { Attachments } from './attachments.ts';
import { ERROR_PAGE_URL, leaveErrorPage } from './blank-page.ts';
import { checkConsent } from './consent-filter.ts';
import { sendCommand } from './debugger.ts';

export async function controlTab(
  { record: { tabId, consent, handedOverAt }, obstacle }: Attachment,
  action: TabControl,
): Promise<void> {
  if (handedOverAt) throw handedOverRefusal();
  if (consent.readOnly) throw readOnlyRefusal(`cannot be told to ${action}`);
  if (obstacle?.kind === 'off_site') throw new TabwireError('suspended', obstacle.cause, obstacle.hint);
  if (action === 'close') return browser.tabs.remove(tabId);
  if (action === 'reload') return browser.tabs.reload(tabId);
  await bringForward(tabId);
}

export async function bringForward(tabId: number): Promise<void> {
  const { windowId } = await browser.tabs.update(tabId, { active: true });
  await browser.windows.update(windowId as number, { focused: true });
}

/** Opens a tab beside an attached one, and returns its lane. */
export async function openTab(attachments: Attachments, opener: Attachment, url: string): Promise<number> {
  if (opener.record.handedOverAt) throw handedOverRefusal();
  checkConsent(opener.record.consent, { method: 'Page.navigate', params: { url } });
  const { windowId, index } = await browser.tabs.get(opener.record.tabId);
  return openBlankTab({ active: false, windowId, index: index + 1 }, (tabId) => attachments.attach(tabId, { opener }));
}

/** Opens a tab that has no opener, for the host to take to `url`. Returns its lane. */
export function openFirstTab(
  attachments: Attachments,
  url: string,
  consent: Consent,
  active: boolean,
): Promise<number> {
  checkCdp({ method: 'Page.navigate', params: { url } });
  return openBlankTab({ active }, async (tabId) => {
    await attachments.attach(tabId, { consent });
    Object.assign(attachments.ofLane(tabId).record, { firstUrl: url });
  });
}

/** Blank, so that its watcher sees the first request. */
async function openBlankTab(
  place: browser.Tabs.CreateCreatePropertiesType,
  attach: (tabId: number) => Promise<void>,
): Promise<number> {
  // On a Mac the browser runs on without a window.
  const hasWindow = (await browser.windows.getAll({ windowTypes: ['normal'] })).length > 0;
  const tab = hasWindow
    ? await browser.tabs.create({ url: ERROR_PAGE_URL, ...place })
    : (await browser.windows.create({ url: ERROR_PAGE_URL })).tabs?.[0];
  const tabId = tab?.id as number;
  try {
    await chrome.debugger.attach({ tabId }, '1.3');
    await leaveErrorPage(tabId, 'about:blank');
    await sendCommand({ tabId }, 'Page.resetNavigationHistory');
    await attach(tabId);
  } catch (error) {
    await browser.tabs.remove(tabId);
    throw error;
  }
  return tabId;
}

/** Answers only for a download that this tab began, so that the rest of the list stays private. */
export async function downloadedFile(attachment: Attachment, { url, since }: DownloadKey): Promise<string> {
  // The list of downloads learns of the end a moment after the debugger does.
  for (let tries = 0; tries < 50 && attachment.downloadUrls.includes(url); tries++) {
    const recent = await browser.downloads.search({
      startedAfter: new Date(since - 1).toISOString(),
      orderBy: ['startTime'],
    });
    const item = (recent as chrome.downloads.DownloadItem[]).find(
      (it) => it.url === url || it.finalUrl === url || (url.startsWith('data:') && url.startsWith(it.url)),
    );
    if (item?.state === 'complete') return item.filename;
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  throw new TabwireError(
    'download_failed',
    'the browser does not say where it saved the file',
    'look in its download folder',
  );
}
