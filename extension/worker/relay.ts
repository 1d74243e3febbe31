import browser from 'webextension-polyfill';
import { checkCdp } from '../../native-host/wire/cdp-policy.ts';
import { messageOf, TabwireError } from '../../native-host/wire/errors.ts';
import { LIMITS } from '../../native-host/wire/limits.ts';
import type { Handlers } from '../../native-host/wire/peer.ts';
import type { CdpRequest, ExtensionApi } from '../../native-host/wire/relay.ts';
import type { Attachment } from './attachment.ts';
import type { Attachments } from './attachments.ts';
import { checkConsent, limitResult } from './consent-filter.ts';
import { foreignExtensionIn } from './foreign-frames.ts';
import { attachForTerminal, listTabs } from './standing-consent.ts';
import { controlTab, downloadedFile, openTab } from './tab-control.ts';

/** Events that a page can raise without end, and that the watcher's state does not depend on. */
const SHEDDABLE = new Set(['Runtime.consoleAPICalled', 'Runtime.exceptionThrown', 'Log.entryAdded']);

/** Events that come by the hundred. Each packet wakes three processes, so in a rush these wait to share one. */
const BULK = /^(Network\.|Log\.|Runtime\.consoleAPICalled)/;
const RUSH = { eventsPerMs: 0.1, backlog: 20, waitMs: 80 };

/** Counts an event, and says how long it may wait. A page's steady trickle is no rush. */
function rushMeter(): () => number {
  let [level, last] = [0, 0];
  return () => {
    const now = Date.now();
    level = Math.min(Math.max(0, level - (now - last) * RUSH.eventsPerMs) + 1, 2 * RUSH.backlog);
    last = now;
    return level > RUSH.backlog ? RUSH.waitMs : 0;
  };
}

export function hostRequestHandlers(attachments: Attachments): Handlers<ExtensionApi> {
  return {
    cdp: (request, lane) => sendCdp(attachments.ofLane(lane), request),
    detach: (_, lane) => attachments.end(attachments.ofLane(lane), 'stopped'),
    remember({ id, memo }, lane) {
      Object.assign(attachments.ofLane(lane).record, { watcherId: id, memo });
      attachments.changed();
    },
    control: ({ action }, lane) => controlTab(attachments.ofLane(lane), action),
    openTab: ({ url }, lane) => openTab(attachments, attachments.ofLane(lane), url),
    listTabs: () => listTabs(attachments),
    attachTab: ({ tab }) => attachForTerminal(attachments, tab),
    downloadedFile: (download, lane) => downloadedFile(attachments.ofLane(lane), download),
    ping: () => ({ version: browser.runtime.getManifest().version }),
  };
}

async function sendCdp(attachment: Attachment, request: CdpRequest): Promise<unknown> {
  const { record, live } = attachment;
  if (!live) throw new TabwireError('detached', 'the debugger is off the tab', 'try again');
  checkCdp(request);
  checkConsent(record.consent, request);
  const { method, params, sessionId } = request;
  try {
    return limitResult(
      record.consent,
      await chrome.debugger.sendCommand({ tabId: record.tabId, sessionId }, method, { ...params }),
    );
  } catch (error) {
    if (attachment.live && messageOf(error).includes('chrome-extension:// URL')) attachment.debuggerLost();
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

function followNavigation(attachment: Attachment, method: string, params: object | undefined): void {
  const {
    frameId,
    frame,
    request,
    type,
    url = frame?.url ?? request?.url,
  } = (params ?? {}) as {
    frameId?: string;
    frame?: { id: string; url: string; unreachableUrl?: string };
    request?: { url: string };
    type?: string;
    url?: string;
  };
  const navigates =
    /^Page\.frame(Started|Requested)?Navigat/.test(method) ||
    (method === 'Network.requestWillBeSent' && type === 'Document');
  if (!navigates || url === undefined) return;
  attachment.foreignExtension = foreignExtensionIn(url) ?? attachment.foreignExtension;
  // A request alone may end in another tab, or in another program.
  if ((frameId ?? frame?.id) === attachment.mainFrameId && method !== 'Page.frameRequestedNavigation')
    attachment.headingFor(frame?.unreachableUrl ?? url);
}

export function relayEvents(attachments: Attachments): void {
  const shed = new WeakMap<Attachment, number>();
  const rush = rushMeter();
  chrome.debugger.onEvent.addListener(({ tabId, sessionId }, method, params) => {
    const attachment = attachments.ofTab(tabId);
    const host = attachment?.host;
    // The most frequent event of all says nothing that the end of the request does not.
    if (!host || (method === 'Network.dataReceived' && !(params as { data?: string }).data)) return;
    followNavigation(attachment, method, params);
    if (!attachment.live) return;
    const { lane, consent } = attachment.record;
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
    const allowed = consent.site ? attachment.events.limit(consent.site, method, { ...params }) : params;
    host.notify(lane, 'event', { method, sessionId, params: allowed }, BULK.test(method) ? rush() : 0);
  });
}
