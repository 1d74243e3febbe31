import type browser from 'webextension-polyfill';
import type { Consent } from '../../native-host/shared/protocol/consent.ts';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import type { Obstacle } from '../../native-host/shared/protocol/relay.ts';
import { isOnSite } from '../../native-host/shared/text/sites.ts';
import { restrictionOf } from '../restrictions.ts';
import { ERROR_PAGE_URL } from './blank-page.ts';
import { sendCommand } from './debugger.ts';

/** Why the debugger must not be on a tab that shows, or is going to, this address. */
export function obstacleAt(url: string, { site }: Consent): Obstacle | undefined {
  const restriction = restrictionOf(url);
  if (restriction) return { cause: restriction, hint: 'go to an ordinary page in that tab' };
  if (isOnSite(site, url) || url === ERROR_PAGE_URL) return undefined;
  return {
    kind: 'off_site',
    cause: `The tab has left ${site}, and is set to stay on that site`,
    hint: 'the watcher resumes when the tab is back there',
  };
}

const BLANK_ANSWER_MS = 1000;

/** The address of an empty page says nothing of its origin, which is that of whoever made it. */
export async function obstacleOfBlankPage(tabId: number, url: string, consent: Consent): Promise<Obstacle | undefined> {
  if (!/^(about:|$)/.test(url)) return undefined;
  const readOrigin = async (): Promise<string> => {
    const frameId = (await sendCommand({ tabId }, 'Target.getTargetInfo')).targetInfo.targetId;
    const contextId = (await sendCommand({ tabId }, 'Page.createIsolatedWorld', { frameId })).executionContextId;
    return (await sendCommand({ tabId }, 'Runtime.evaluate', { expression: 'origin', contextId })).result.value;
  };
  // A new tab answers only once its first document has come, which is then checked by its address.
  const late = new Promise<undefined>((resolve) => setTimeout(resolve, url ? BLANK_ANSWER_MS : 0));
  const origin = await Promise.race([readOrigin().catch(debugError), late]);
  return origin && origin !== 'null' ? obstacleAt(origin, consent) : undefined;
}

export function obstacleOfTab(
  { url = '', pendingUrl, discarded }: browser.Tabs.Tab,
  consent: Consent,
): Obstacle | undefined {
  const obstacle = obstacleAt(url, consent) ?? obstacleAt(pendingUrl ?? url, consent);
  return (
    obstacle ??
    (discarded
      ? {
          kind: 'discarded',
          cause: 'Chrome has discarded the tab to save memory',
          hint: 'run `tabwire reload`, or look at the tab',
        }
      : undefined)
  );
}

export function foreignFrameObstacle(extensionId: string | undefined): Obstacle {
  const which = extensionId ? ` (chrome://extensions/?id=${extensionId})` : '';
  return {
    cause: `Another extension${which} has put its own frame in the page, and Chrome allows no debugger beside it`,
    hint: `close that extension's menu (often a password manager's), or switch on "Keep other extensions' frames out" in the Tabwire popup`,
  };
}

/** Puts Chrome's refusal to attach into words that name the true cause. */
export function obstacleOfRefusal(url: string, refusal: string): Obstacle {
  if (url.startsWith('file:')) {
    return {
      cause: 'Tabwire has no access to file: addresses',
      hint: 'switch on "Allow access to file URLs" for Tabwire at chrome://extensions',
    };
  }
  if (/policy/i.test(refusal))
    return {
      cause: `A browser policy forbids it: ${refusal}`,
      hint: 'see chrome://policy, and ask your administrator',
    };
  return { cause: `Chrome refuses to attach: ${refusal}`, hint: 'reload the tab, or go to another page in it' };
}
