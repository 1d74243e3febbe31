/** Attaching without a click, where the person has allowed that beforehand. */

import browser from 'webextension-polyfill';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import type { BrowserTab } from '../../native-host/shared/protocol/relay.ts';
import { restrictionOf } from '../restrictions.ts';
import { originOf, readSettings } from '../settings.ts';
import { infoOf } from './attachment.ts';
import type { Attachments } from './attachments.ts';

async function requireSwitch(): Promise<void> {
  if ((await readSettings()).terminalMayAttach) return;
  throw new TabwireError(
    'not_allowed',
    'the terminal sees only attached tabs',
    'the user can switch on "Let the terminal list and attach tabs" under Settings in the Tabwire popup',
  );
}

export async function listTabs(attachments: Attachments): Promise<BrowserTab[]> {
  await requireSwitch();
  const tabs = (await browser.tabs.query({})).filter((tab) => !restrictionOf(infoOf(tab).url));
  return tabs.map((tab) => ({
    tab: tab.id as number,
    ...infoOf(tab),
    active: tab.active,
    id: attachments.ofTab(tab.id)?.record.watcherId,
  }));
}

/** A tab keeps the limits that it had, so that detaching and attaching it again lifts none. */
export async function attachForTerminal(attachments: Attachments, tabId: number): Promise<number> {
  await requireSwitch();
  const standing = (await readSettings()).alwaysAttach[originOf(infoOf(await browser.tabs.get(tabId)).url) ?? ''];
  await attachments.attach(tabId, { consent: attachments.former.get(tabId) ?? standing });
  return attachments.ofTab(tabId)?.record.lane ?? tabId;
}

/** A tab that has been detached stays so. */
export async function attachIfAlways(attachments: Attachments, tabs: browser.Tabs.Tab[]): Promise<void> {
  const [{ alwaysAttach }] = await Promise.all([readSettings(), attachments.loaded]);
  for (const { id, url = '', discarded, incognito } of tabs) {
    const consent = alwaysAttach[originOf(url) ?? ''];
    if (consent && id !== undefined && !discarded && !incognito && !attachments.former.has(id))
      await attachments.attach(id, { consent }).catch(debugError);
  }
}
