import type { Protocol } from 'devtools-protocol';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { LIMITS } from '../../native-host/shared/protocol/limits.ts';
import type { Attachment } from './attachment.ts';
import type { Attachments } from './attachments.ts';
import { sendCommand } from './debugger.ts';
import { BULK, type DataReceived, progressSampler, rushMeter } from './event-pace.ts';
import { foreignExtensionIn } from './foreign-frames.ts';

/** Events that a page can raise without end, and that the watcher's state does not depend on. */
const SHEDDABLE = new Set(['Runtime.consoleAPICalled', 'Runtime.exceptionThrown', 'Log.entryAdded']);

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

/** An empty page has the origin of whoever led the tab there, which its address does not show. */
function followOrigin(attachment: Attachment, params: unknown): void {
  const { origin, auxData } = (params as Protocol.Runtime.ExecutionContextCreatedEvent).context;
  if (auxData?.isDefault && auxData.frameId === attachment.mainFrameId && /^[\w-]+:\/\/./.test(origin))
    attachment.headingFor(origin);
}

/** Whether Chrome replays this from a time when the person had the tab. */
function isPrivate({ record: { privateSpans = [] } }: Attachment, params: object = {}): boolean {
  const { entry, timestamp = entry?.timestamp ?? 0 } = params as { entry?: { timestamp: number }; timestamp?: number };
  return privateSpans.some(([from, to]) => timestamp >= from && timestamp <= to);
}

export function relayEvents(attachments: Attachments): void {
  const shed = new WeakMap<Attachment, number>();
  const [rush, isNews] = [rushMeter(), progressSampler()];
  chrome.debugger.onEvent.addListener(({ tabId, sessionId }, method, params) => {
    const attachment = attachments.ofTab(tabId);
    const host = attachment?.host;
    if (attachment && !host && method.startsWith('Page.javascriptDialog'))
      attachment.earlyDialog = method.endsWith('Opening') ? params : undefined;
    if (!host || (method === 'Network.dataReceived' && !isNews(params as DataReceived))) return;
    followNavigation(attachment, method, params);
    if (method === 'Runtime.executionContextCreated') followOrigin(attachment, params);
    if (!attachment.live || !attachment.sessions.observe({ method, params, sessionId })) return;
    if (attachment.errorPage.includes(params ?? {})) {
      const { requestId } = params as { requestId: string };
      if (method === 'Fetch.requestPaused')
        sendCommand({ tabId, sessionId }, 'Fetch.continueRequest', { requestId }).catch(debugError);
      return;
    }
    if (SHEDDABLE.has(method) && isPrivate(attachment, params)) return;
    const { siteLimit, record } = attachment;
    const { lane } = record;
    const allowed = siteLimit ? siteLimit.filter({ method, params, sessionId }) : params;
    if (siteLimit && !allowed) return;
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
    host.notify(lane, 'event', { method, sessionId, params: allowed }, BULK.test(method) ? rush() : 0);
  });
}
