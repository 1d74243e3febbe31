/** Attaching without a click, where the person has allowed that beforehand. */

import browser from 'webextension-polyfill';
import type { Consent } from '../../native-host/shared/protocol/consent.ts';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import type { BrowserTab } from '../../native-host/shared/protocol/relay.ts';
import { restrictionOf } from '../restrictions.ts';
import { originOf, readSettings } from '../settings.ts';
import { infoOf } from './attachment.ts';
import type { Attachments } from './attachments.ts';
import { openFirstTab } from './tab-control.ts';

async function requireSwitch(): Promise<void> {
  if ((await readSettings()).terminalMayAttach) return;
  throw new TabwireError(
    'not_allowed',
    'the terminal sees only attached tabs',
    '`tabwire attach <part of a URL or title>` asks the user for one; or they can switch on "Let the terminal list and attach tabs" under Settings in the Tabwire popup',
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
  await attachments.attach(tabId, { consent: await limitsOf(attachments, tabId) });
  return attachments.ofTab(tabId)?.record.lane ?? tabId;
}

export async function openForTerminal(attachments: Attachments, url: string): Promise<number> {
  await requireSwitch();
  return openFirstTab(attachments, url, await standingLimits(url), false);
}

export async function standingLimits(url: string): Promise<Consent> {
  return (await readSettings()).alwaysAttach[originOf(url) ?? ''] ?? {};
}

/** The limits that the person has set for a tab before, or for its address. */
export async function limitsOf(attachments: Attachments, tabId: number): Promise<Consent> {
  return attachments.former.get(tabId) ?? standingLimits(infoOf(await browser.tabs.get(tabId)).url);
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
