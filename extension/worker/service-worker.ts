import browser from 'webextension-polyfill';
import { onDebugLine } from '../../native-host/shared/protocol/debug-log.ts';
import { Attachments } from './attachments.ts';
import { keepBadges, showBadges } from './badge.ts';
import { relayEvents } from './event-relay.ts';
import { HostLink } from './host-link.ts';
import { hostRequestHandlers } from './host-requests.ts';
import { keepWorkerAwake } from './offscreen.ts';
import { followOpenedDownloads } from './opened-downloads.ts';
import { followOpenedTabs } from './opened-tabs.ts';
import { Popups } from './popups.ts';
import { Requests } from './requests.ts';
import { reloadIfOutdated } from './self-update.ts';
import { attachIfAlways } from './standing-consent.ts';

// Shown at the Verbose level of the service worker's DevTools.
onDebugLine(console.debug);

const link: HostLink = new HostLink(
  () => hostRequestHandlers(attachments, requests),
  () => {
    if (!link.host) requests.hostLost();
    void attachments
      .followHost()
      .then(async () => link.host && attachIfAlways(attachments, await browser.tabs.query({})));
    showState();
  },
  () => attachments.loaded.then(() => reloadIfOutdated(() => attachments.stored())),
);
const attachments = new Attachments(link, showState);
const requests: Requests = new Requests(attachments, showState);
const popups = new Popups(link, attachments, requests);

function showState(): void {
  const state = popups.state();
  showBadges(state);
  popups.publish(state);
  void attachments.loaded.then(() => keepWorkerAwake(attachments.all().length + requests.waiting().length > 0));
}

// Chrome wakes a stopped worker only for listeners that were added in its first turn.
attachments.listen();
popups.listen();
relayEvents(attachments);
keepBadges();
followOpenedTabs(attachments);
followOpenedDownloads(attachments);
browser.tabs.onUpdated.addListener((_, { status }, tab) => status && void attachIfAlways(attachments, [tab]));
browser.storage.local.onChanged.addListener(({ settings }) => settings && void link.sendProfileName());
browser.runtime.onInstalled.addListener(() => link.connect());
browser.runtime.onStartup.addListener(() => link.connect());
link.connect();
