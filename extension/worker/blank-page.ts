/**
 * Chrome counts the extension as the initiator of each navigation that it asks for, and an empty or `data:` page takes
 * its initiator's origin. A script in such a page could open the popup's page and use the extension's rights. So the
 * extension never goes to one itself: it has a document without those rights do it.
 */
import type { Protocol } from 'devtools-protocol';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import type { CdpRequest } from '../../native-host/shared/protocol/relay.ts';
import { sendCommand } from './debugger.ts';

/** Chrome refuses this port before it makes any request, and its error page has an opaque origin. */
export const ERROR_PAGE_URL = 'https://blank.invalid:1/';
const COMMIT_MS = 10_000;

/** Whether this is a navigation to a document that would inherit the extension's origin. */
export function inheritsOrigin({ method, params }: CdpRequest): boolean {
  return method === 'Page.navigate' && /^(about|data):/i.test(String((params as { url?: unknown }).url));
}

/** Takes the tab's top frame to about:blank, with an opaque origin. Returns what `Page.navigate` does. */
export async function navigateToBlank(tabId: number, url: string): Promise<Protocol.Page.NavigateResponse> {
  const first = await sendCommand({ tabId }, 'Page.navigate', { url: ERROR_PAGE_URL });
  // The page asked whether to leave, and the answer was no.
  if (first.errorText === 'net::ERR_ABORTED') return first;
  return leaveErrorPage(tabId, url);
}

/** Replaces the error page, so that the history keeps no trace of it. */
export async function leaveErrorPage(tabId: number, url: string): Promise<Protocol.Page.NavigateResponse> {
  let asked = false;
  for (const deadline = Date.now() + COMMIT_MS; Date.now() < deadline; ) {
    // Chrome refuses questions for a moment while it swaps documents.
    const tree = await sendCommand({ tabId }, 'Page.getFrameTree').catch((error: Error) =>
      /active page|navigated or closed/.test(error.message) ? undefined : Promise.reject(error),
    );
    const frame = tree?.frameTree.frame;
    if (frame && asked && frame.unreachableUrl !== ERROR_PAGE_URL)
      return { frameId: frame.id, loaderId: frame.loaderId };
    if (frame?.unreachableUrl === ERROR_PAGE_URL && !asked) {
      asked = true;
      await sendCommand({ tabId }, 'Runtime.evaluate', { expression: `location.replace(${JSON.stringify(url)})` });
    } else await new Promise((resolve) => setTimeout(resolve, 5));
  }
  throw new TabwireError('navigation_failed', 'the tab did not reach the empty page', 'try again');
}

/** An inner frame goes there by itself, and so keeps an origin that it already had. */
export async function navigateFrameItself(
  target: chrome.debugger.DebuggerSession,
  frameId: string,
  url: string,
): Promise<Protocol.Page.NavigateResponse> {
  const { executionContextId } = await sendCommand(target, 'Page.createIsolatedWorld', { frameId });
  const expression = `location.href = ${JSON.stringify(url)}`;
  await sendCommand(target, 'Runtime.evaluate', { expression, contextId: executionContextId });
  return { frameId };
}

interface NavigationEvent {
  url?: string;
  request?: { url: string };
  frame?: { unreachableUrl?: string; loaderId: string };
  loaderId?: string;
  requestId?: string;
}

/** Picks out the events of the error page, which is no part of what the host asked for. */
export class ErrorPageEvents {
  private ids = new Set<string | undefined>();

  includes(params: NavigationEvent): boolean {
    const { request, frame, requestId, url = request?.url ?? frame?.unreachableUrl } = params;
    const loaderId = params.loaderId ?? frame?.loaderId;
    if (url === ERROR_PAGE_URL && loaderId && !this.ids.has(loaderId)) this.ids = new Set([loaderId]);
    if (this.ids.size === 0) return url === ERROR_PAGE_URL;
    if (requestId && this.ids.has(loaderId)) this.ids.add(requestId);
    return url === ERROR_PAGE_URL || this.ids.has(loaderId) || this.ids.has(requestId);
  }
}
