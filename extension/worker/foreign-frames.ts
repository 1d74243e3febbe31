/** Frames of other extensions. While one is in a page, Chrome allows no debugger there. */

import browser from 'webextension-polyfill';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { readSettings } from '../settings.ts';

export function foreignExtensionIn(url: unknown): string | undefined {
  const id = /^chrome-extension:\/\/([^/]+)/.exec(String(url))?.[1];
  return id === browser.runtime.id ? undefined : id;
}

export async function foreignExtensionOf(tabId: number): Promise<string | undefined> {
  const frames = await browser.webNavigation.getAllFrames({ tabId }).catch(debugError);
  return frames?.map(({ url }) => foreignExtensionIn(url)).find(Boolean);
}

/** Runs in the page. It empties the frames and leaves them in place, since their owners put back what is removed. */
function emptyForeignFrames(): void {
  const visit = (root: ParentNode): void => {
    for (const element of root.querySelectorAll<HTMLElement>('*')) {
      if (
        element instanceof HTMLIFrameElement &&
        element.src.startsWith('chrome-extension:') &&
        !element.hasAttribute('srcdoc')
      ) {
        element.srcdoc = '';
        element.style.setProperty('display', 'none', 'important');
      }
      const inner = element instanceof HTMLElement && chrome.dom.openOrClosedShadowRoot(element);
      if (inner) visit(inner);
    }
  };
  visit(document);
}

/** False unless the person has switched this on. */
export async function clearForeignFrames(tabId: number): Promise<boolean> {
  if (!(await readSettings()).keepForeignFramesOut || !chrome.scripting) return false;
  await chrome.scripting
    .executeScript({ target: { tabId, allFrames: true }, func: emptyForeignFrames, injectImmediately: true })
    .catch(debugError);
  return true;
}
