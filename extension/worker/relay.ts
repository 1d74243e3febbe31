import browser from 'webextension-polyfill';
import { messageOf, TabwireError } from '../../native-host/wire/errors.ts';
import { LIMITS } from '../../native-host/wire/limits.ts';
import type { Handlers } from '../../native-host/wire/peer.ts';
import type { CdpRequest, ExtensionApi } from '../../native-host/wire/relay.ts';
import type { Attachment } from './attachment.ts';
import type { Attachments } from './attachments.ts';
import { checkCdp } from './cdp-policy.ts';
import { controlTab, downloadedFile, openTab } from './tab-control.ts';

/** Events that a page can raise without end, and that the watcher's state does not depend on. */
const SHEDDABLE = new Set(['Runtime.consoleAPICalled', 'Runtime.exceptionThrown', 'Log.entryAdded']);

export function hostRequestHandlers(attachments: Attachments): Handlers<ExtensionApi> {
  return {
    cdp: (request, lane) => sendCdp(attachments.ofLane(lane), request),
    detach: (_, lane) => attachments.end(attachments.ofLane(lane), 'stopped'),
    remember({ id, memo }, lane) {
      Object.assign(attachments.ofLane(lane).record, { watcherId: id, memo });
      attachments.changed();
    },
    control: ({ action }, lane) => controlTab(attachments.ofLane(lane), action),
    openTab: (_, lane) => openTab(attachments, attachments.ofLane(lane)),
    downloadedFile: (download, lane) => downloadedFile(attachments.ofLane(lane), download),
    ping: () => ({ version: browser.runtime.getManifest().version }),
  };
}

async function sendCdp({ record }: Attachment, request: CdpRequest): Promise<unknown> {
  checkCdp(request);
  const { method, params, sessionId } = request;
  try {
    return await chrome.debugger.sendCommand({ tabId: record.tabId, sessionId }, method, { ...params });
  } catch (error) {
    throw cdpError(messageOf(error));
  }
}

/** Chrome passes on a protocol error as JSON text, and its own errors as prose. */
function cdpError(text: string): TabwireError {
  try {
    const { message, data } = JSON.parse(text);
    return new TabwireError('cdp_error', data ? `${message}: ${data}` : message, 'try again');
  } catch {
    const detached = /^Detached while|^Debugger is not attached|^No tab with|chrome-extension:\/\/ URL/.test(text);
    return new TabwireError(detached ? 'detached' : 'cdp_error', text, 'try again');
  }
}

export function relayEvents(attachments: Attachments): void {
  const shed = new WeakMap<Attachment, number>();
  chrome.debugger.onEvent.addListener(({ tabId, sessionId }, method, params) => {
    const attachment = attachments.ofTab(tabId);
    const host = attachment?.host;
    // The most frequent event of all says nothing that the end of the request does not.
    if (!host || (method === 'Network.dataReceived' && !(params as { data?: string }).data)) return;
    const { lane } = attachment.record;
    if (method === 'Page.downloadWillBegin')
      attachment.downloadUrls = [...attachment.downloadUrls.slice(-9), (params as { url: string }).url];
    const logs = shed.get(attachment) ?? 0;
    if (SHEDDABLE.has(method) && host.queuedChars(lane) > LIMITS.relayQueueChars) {
      shed.set(attachment, logs + 1);
      if (logs > 0) return;
      setTimeout(() => {
        host.notify(lane, 'dropped', { logs: shed.get(attachment) ?? 0 });
        shed.delete(attachment);
      }, 500);
      return;
    }
    host.notify(lane, 'event', { method, params, sessionId });
  });
}
