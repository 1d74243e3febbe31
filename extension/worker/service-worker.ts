import browser from 'webextension-polyfill';
import { Attachments } from './attachments.ts';
import { markAttachedTabs } from './badge.ts';
import { HostLink } from './host-link.ts';
import { followOpenedTabs } from './opened-tabs.ts';
import { Popups } from './popups.ts';
import { hostRequestHandlers, relayEvents } from './relay.ts';

const link: HostLink = new HostLink(
  () => hostRequestHandlers(attachments),
  () => {
    void attachments.followHost();
    showState();
  },
);
const attachments = new Attachments(link, showState);
const popups = new Popups(link, attachments);

function showState(): void {
  const state = popups.state();
  markAttachedTabs(state.attached);
  popups.publish(state);
}

// Chrome wakes a stopped worker only for listeners that were added in its first turn.
attachments.listen();
popups.listen();
relayEvents(attachments);
followOpenedTabs(attachments);
browser.runtime.onStartup.addListener(() => link.connect());
link.connect();
