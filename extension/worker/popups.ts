import browser from 'webextension-polyfill';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { toWireError } from '../../native-host/shared/protocol/errors.ts';
import { POPUP_PORT, type PopupReply, type PopupRequest, type WorkerState } from '../popup-protocol.ts';
import type { Attachments } from './attachments.ts';
import type { HostLink } from './host-link.ts';
import type { Requests } from './requests.ts';

/** While somebody watches the popup, a host that has just been set up connects at once, and details stay fresh. */
const WATCHED_REFRESH_MS = 700;

/** Serves the open popups: pushes state to them and carries out their requests. */
export class Popups {
  private readonly ports = new Set<browser.Runtime.Port>();

  constructor(
    private readonly link: HostLink,
    private readonly attachments: Attachments,
    private readonly requests: Requests,
  ) {}

  state(): WorkerState {
    const attached = this.attachments
      .all()
      .flatMap(({ record: { tabId, watcherId, consent, handedOverAt }, obstacle, details }) =>
        watcherId
          ? [{ tabId, watcherId, interruption: obstacle?.cause, handedOver: Boolean(handedOverAt), details, consent }]
          : [],
      );
    return { host: this.link.status, attached, requests: this.requests.waiting() };
  }

  publish(state: WorkerState): void {
    for (const port of this.ports) port.postMessage(state);
  }

  listen(): void {
    browser.runtime.onConnect.addListener((port) => {
      if (port.name !== POPUP_PORT || !isOwnPage(port.sender)) return;
      this.ports.add(port);
      const retry = setInterval(() => this.refresh(), WATCHED_REFRESH_MS);
      port.onDisconnect.addListener(() => {
        this.ports.delete(port);
        clearInterval(retry);
      });
      void this.attachments.loaded.then(() => this.publish(this.state())).then(() => this.refresh());
    });
    browser.runtime.onMessage.addListener((request: unknown, sender: browser.Runtime.MessageSender) =>
      isOwnPage(sender) ? this.reply(request as PopupRequest) : undefined,
    );
  }

  private async refresh(): Promise<void> {
    this.link.connect();
    const refreshed = this.attachments.all().map(async (attachment) => {
      attachment.details = await attachment.host?.call(attachment.record.lane, 'details', null).catch(debugError);
    });
    await Promise.all(refreshed);
    this.publish(this.state());
  }

  private async reply(request: PopupRequest): Promise<PopupReply> {
    try {
      await this.attachments.loaded;
      await this.carryOut(request);
      return {};
    } catch (error) {
      return { error: toWireError(error) };
    }
  }

  private async carryOut(request: PopupRequest): Promise<void> {
    const { attachments } = this;
    if (request.type === 'detachAll') return attachments.endAll('detached');
    if (request.type === 'answer') return this.requests.answer(request);
    if (request.type === 'attach')
      return attachments.attach(request.tabId).then(() => this.requests.attachedByPerson(request.tabId));
    const attachment = attachments.ofTab(request.tabId);
    if (!attachment) return;
    if (request.type === 'detach') return attachments.end(attachment, 'detached');
    if (request.type === 'limit') return attachments.limit(attachment, request.readOnly, request.stay, request.always);
    if (request.type === 'selectFrame') {
      await this.link.require().call(attachment.record.lane, 'selectFrame', { frame: request.frame });
      return this.refresh();
    }
    if (request.type === 'chooseCapture') {
      await this.link.require().call(attachment.record.lane, 'chooseCapture', { capture: request.capture });
      return this.refresh();
    }
    return attachments.rename(attachment, request.id);
  }
}

function isOwnPage(sender: browser.Runtime.MessageSender | undefined): boolean {
  return sender?.url?.startsWith(browser.runtime.getURL('')) ?? false;
}
