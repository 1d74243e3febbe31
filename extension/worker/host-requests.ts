import browser from 'webextension-polyfill';
import { checkCdp } from '../../native-host/shared/cdp/policy.ts';
import { messageOf, TabwireError } from '../../native-host/shared/protocol/errors.ts';
import type { Handlers } from '../../native-host/shared/protocol/peer.ts';
import type { CdpRequest, ExtensionApi } from '../../native-host/shared/protocol/relay.ts';
import { tryJson } from '../../native-host/shared/text/try-json.ts';
import type { Attachment } from './attachment.ts';
import type { Attachments } from './attachments.ts';
import { inheritsOrigin, navigateFrameItself, navigateToBlank } from './blank-page.ts';
import { checkConsent, limitResult } from './consent-filter.ts';
import type { Requests } from './requests.ts';
import { guardStoredScript } from './script-guard.ts';
import { withUniqueContext } from './sessions.ts';
import { attachForTerminal, listTabs, openForTerminal } from './standing-consent.ts';
import { controlTab, downloadedFile, openTab } from './tab-control.ts';

export function hostRequestHandlers(attachments: Attachments, requests: Requests): Handlers<ExtensionApi> {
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
    openFirstTab: ({ url }) => openForTerminal(attachments, url),
    request: ({ id, request }, lane) => requests.put(id, request, lane),
    withdraw: ({ id }) => requests.withdraw(id),
    downloadedFile: (download, lane) => downloadedFile(attachments.ofLane(lane), download),
    ping: () => ({ version: browser.runtime.getManifest().version }),
  };
}

async function sendCdp(attachment: Attachment, request: CdpRequest): Promise<unknown> {
  const { record, live, sessions, siteLimit } = attachment;
  if (!live) throw new TabwireError('detached', 'the debugger is off the tab', 'try again');
  checkCdp(request);
  const { method, sessionId } = request;
  const isFirstPage = method === 'Page.navigate' && (request.params as { url: string }).url === record.firstUrl;
  checkConsent(isFirstPage ? { site: record.consent.site } : record.consent, request);
  if (method === 'Page.navigate') record.firstUrl = undefined;
  attachment.held.note(request);
  const guarded = guardStoredScript(request, record.consent.site);
  const params = withUniqueContext(method, guarded, sessions.contextOf(request));
  const send = (overrides?: object): Promise<unknown> =>
    inheritsOrigin(request)
      ? navigateWithoutOrigin(attachment, request)
      : chrome.debugger.sendCommand({ tabId: record.tabId, sessionId }, method, { ...params, ...overrides });
  try {
    return limitResult(record.consent, await (siteLimit ? siteLimit.send(request, send) : send()));
  } catch (error) {
    if (error instanceof TabwireError) throw error;
    if (attachment.live && messageOf(error).includes('chrome-extension:// URL')) attachment.debuggerLost();
    throw cdpError(messageOf(error));
  }
}

function navigateWithoutOrigin(attachment: Attachment, { params, sessionId }: CdpRequest): Promise<unknown> {
  const { record, sessions, mainFrameId } = attachment;
  const { url, frameId = sessions.get(sessionId).target?.targetId } = params as { url: string; frameId?: string };
  if (frameId && frameId !== mainFrameId) return navigateFrameItself({ tabId: record.tabId, sessionId }, frameId, url);
  if (/^about:/i.test(url)) return navigateToBlank(record.tabId, url);
  throw new TabwireError(
    'refused',
    'Chrome lets no extension take a tab to a data: address',
    'serve the page, or save it and open its file: address',
  );
}

/** Chrome passes on a protocol error as JSON text, and its own errors as prose. */
function cdpError(text: string): TabwireError {
  const { message, data } = tryJson<{ message?: string; data?: string }>(text) ?? {};
  if (message) return new TabwireError('cdp_error', data ? `${message}: ${data}` : message, 'try again');
  const detached = /^Detached while|^Debugger is not attached|^No tab with|chrome-extension:\/\/ URL/.test(text);
  return new TabwireError(detached ? 'detached' : 'cdp_error', text, 'try again');
}
