/** What a CDP client takes for a browser. Its pages are the attached tabs, and no others. */

import { setTimeout as sleep } from 'node:timers/promises';
import type { WebSocket } from 'ws';
import { cdpErrorOf } from '../../native-host/shared/cdp/policy.ts';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { codeOf } from '../../native-host/shared/protocol/errors.ts';
import { VERSION } from '../../native-host/shared/protocol/identity.ts';
import { LIMITS } from '../../native-host/shared/protocol/limits.ts';
import { type CdpRequest, WARNING_EVENT } from '../../native-host/shared/protocol/relay.ts';
import { tryJson } from '../../native-host/shared/text/try-json.ts';
import { type HostedTab, SharedTabs } from './shared-tabs.ts';
import { CONTEXT_ID, type Reply, TabChannel } from './tab-channel.ts';

// biome-ignore lint/suspicious/noExplicitAny: the parameters of any method
type Params = any;

const BROWSER_TARGET = {
  targetId: 'browser',
  type: 'browser',
  title: '',
  url: '',
  attached: true,
  canAccessOpener: false,
};
/** A tab that fails in one of these ways has no login to show. After any other failure, an empty list would be a lie. */
const NO_LOGIN = /^(no_site|read_only|suspended|tab_closed|watcher_ended)$/;
/** These would change the user's browser as a whole. Clients send them unasked, so they are accepted and not done. */
const IGNORED = /^(Browser\.resetPermissions|Runtime\.runIfWaitingForDebugger|Security\.)/;

/** How long a connecting client waits for a tab that does not answer. */
const STUCK_MS = 3000;

function infoOf({ targetId, title, url, openerId }: HostedTab, type: 'page' | 'tab' = 'page'): object {
  return {
    targetId: type === 'tab' ? `tab-${targetId}` : targetId,
    type,
    title,
    url,
    attached: true,
    canAccessOpener: false,
    browserContextId: CONTEXT_ID,
    openerId,
  };
}

export class CdpBrowser {
  private readonly tabs: SharedTabs;
  private readonly channels = new Map<string, TabChannel>();
  /** Sessions that exist only here: on the browser, or on the "tab" that Puppeteer expects around each page. */
  private readonly standIns = new Map<string, string | undefined>();
  private readonly created = new Set<string>();
  /** The user's tabs that this client has "closed". */
  private readonly dismissed = new Set<string>();
  private discovering = false;
  private wantsDownloads = false;
  private autoAttach?: 'page' | 'tab';
  private lastSession = 0;

  constructor(
    private readonly socket: WebSocket,
    private readonly server: { home: string; warn(text: string): void },
  ) {
    this.tabs = new SharedTabs(server.home, (tab, change) => this.tabChanged(tab, change));
    socket.on('message', (text) => this.receive(String(text)));
    socket.on('error', () => socket.terminate()).on('close', () => this.tabs.close());
  }

  private post(message: object): void {
    if (this.socket.bufferedAmount > LIMITS.payloadBytes) this.socket.terminate();
    else this.socket.send(JSON.stringify(message));
  }

  private receive(text: string): void {
    const message = tryJson<CdpRequest & { id?: unknown }>(text);
    if (!message) {
      this.post({ error: { code: -32700, message: 'Message must be valid JSON' } });
      return;
    }
    const { id, method, params, sessionId } = message;
    const reply = (answer: Reply): void => this.post({ id, sessionId, ...answer });
    const channel = this.channels.get(String(sessionId).split('.')[0] as string);
    if (typeof id !== 'number' || typeof method !== 'string')
      reply({ error: { code: -32600, message: "Message must have an integer 'id' and a string 'method'" } });
    else if (channel && method !== 'Target.attachToTarget') channel.send(message, reply);
    else if (sessionId !== undefined && !channel && !this.standIns.has(sessionId))
      reply({ error: { code: -32001, message: 'Session with given id not found.' } });
    else {
      this.answer(method, params ?? {}, sessionId).then(
        (result = {}) => reply({ result }),
        (error) =>
          reply({
            error: cdpErrorOf(error),
          }),
      );
    }
  }

  private visible(): HostedTab[] {
    return [...this.tabs.all.values()].filter(({ targetId }) => !this.dismissed.has(targetId));
  }

  private async answer(method: string, params: Params, sessionId: string | undefined): Promise<object | undefined> {
    const { tabs } = this;
    if (IGNORED.test(method)) return {};
    switch (method) {
      case 'Browser.getVersion':
        return tabs.refresh().then(() => this.version());
      case 'Browser.close':
        setImmediate(() => this.socket.close());
        return {};
      case 'Browser.setDownloadBehavior':
        // Where files go stays the user's choice.
        this.wantsDownloads = Boolean(params.eventsEnabled);
        return {};
      case 'Target.getBrowserContexts':
        return { browserContextIds: [], defaultBrowserContextId: CONTEXT_ID };
      case 'Target.getTargets':
        return tabs.refresh().then(() => ({ targetInfos: this.visible().map((tab) => infoOf(tab)) }));
      case 'Target.getTargetInfo':
        return { targetInfo: params.targetId ? infoOf(tabs.get(params.targetId)) : BROWSER_TARGET };
      case 'Target.setDiscoverTargets':
        await tabs.refresh();
        this.discovering = params.discover;
        if (params.discover) this.post({ method: 'Target.targetCreated', params: { targetInfo: BROWSER_TARGET } });
        for (const tab of this.visible()) this.announce('Target.targetCreated', tab);
        return {};
      case 'Target.setAutoAttach':
        return this.setAutoAttach(params, sessionId);
      case 'Target.attachToBrowserTarget':
        return { sessionId: this.addStandIn(undefined) };
      case 'Target.attachToTarget':
        return { sessionId: await this.attachPage(tabs.get(params.targetId), sessionId) };
      case 'Target.detachFromTarget':
        this.channels.get(params.sessionId)?.close();
        return {};
      case 'Target.createTarget': {
        const { targetId } = await tabs.open(params.url || 'about:blank');
        this.created.add(targetId);
        return { targetId };
      }
      case 'Target.activateTarget':
        return tabs.run(tabs.get(params.targetId), 'page activate').then(() => ({}));
      case 'Target.closeTarget':
        return this.closeTarget(tabs.get(params.targetId));
      case 'Storage.getCookies':
        return { cookies: await this.cookies() };
      case 'Storage.setCookies':
        if (new Set(this.visible().map(({ host }) => host.entry.key)).size > 1)
          throw new Error('the attached tabs are in several browser profiles, so it is not clear whose cookies to set');
        return tabs
          .run(this.visible()[0] ?? tabs.first(), 'cdp', {
            method: 'Network.setCookies',
            params: JSON.stringify({ cookies: params.cookies }),
          })
          .then(() => ({}));
      default:
        throw new Error(
          /^(Browser|Target|Storage)\./.test(method)
            ? `${method} is refused: this is the user's own browser`
            : `'${method}' wasn't found`,
        );
    }
  }

  private version(): object {
    const major = /\d+/.exec(this.visible()[0]?.host.entry.browser ?? '')?.[0] ?? '125';
    const system = { darwin: 'Macintosh', win32: 'Windows NT 10.0' }[process.platform as string] ?? 'X11; Linux x86_64';
    return {
      protocolVersion: '1.3',
      product: `Chrome/${major}.0.0.0`,
      revision: `tabwire ${VERSION}`,
      userAgent: `Mozilla/5.0 (${system}) Chrome/${major}.0.0.0`,
      jsVersion: '',
    };
  }

  /** Those of the attached tabs' logins, and none of the rest of the profile. */
  private async cookies(): Promise<object[]> {
    type Cookie = {
      name: string;
      value: string;
      domain: string;
      path: string;
      partitionKey?: string;
      _crHasCrossSiteAncestor?: boolean;
    };
    const lists = this.visible().map((tab) =>
      this.tabs
        .run<{ cookies: Cookie[] }>(tab, 'auth export-cookies', { format: 'json' })
        .catch((error) => (NO_LOGIN.test(codeOf(error) ?? '') ? { cookies: [] } : Promise.reject(error))),
    );
    const distinct = new Map(
      (await Promise.all(lists))
        .flatMap(({ cookies }) => cookies)
        .map((it) => [JSON.stringify([it.name, it.domain, it.path, it.partitionKey]), it]),
    );
    return [...distinct.values()].map(({ partitionKey, _crHasCrossSiteAncestor: hasCrossSiteAncestor, ...cookie }) => ({
      ...cookie,
      size: cookie.name.length + cookie.value.length,
      partitionKey: partitionKey && { topLevelSite: partitionKey, hasCrossSiteAncestor },
    }));
  }

  /** Only a tab that this client opened, or a popup of one, is really closed. */
  private async closeTarget(tab: HostedTab): Promise<object> {
    if (this.created.has(tab.targetId)) await this.tabs.run(tab, 'page close');
    this.tabs.forget(tab);
    this.dismissed.add(tab.targetId);
    return { success: true };
  }

  private async setAutoAttach({ autoAttach, filter = [] }: Params, sessionId: string | undefined): Promise<object> {
    const around = sessionId && this.standIns.get(sessionId);
    if (around && autoAttach) await this.attachPage(this.tabs.get(around), sessionId);
    if (sessionId || this.autoAttach || !autoAttach) return {};
    await this.tabs.refresh();
    this.autoAttach = filter.some(({ type, exclude }: Params) => type === 'page' && exclude) ? 'tab' : 'page';
    await Promise.all(this.visible().map((tab) => this.attachOnceResponsive(tab)));
    return {};
  }

  /** A client's connect waits for every page that it is told of, so a tab that is stuck is told of when it answers. */
  private async attachOnceResponsive(tab: HostedTab): Promise<void> {
    const probe = new TabChannel(tab.host, tab, () => {});
    const attached = probe.ready
      .then(() => new Promise((resolve) => probe.send({ method: 'Runtime.getIsolateId' }, resolve)), debugError)
      .then(async () => {
        probe.close();
        // A tab that was lost meanwhile is found again as a new one.
        if (await probe.closed) this.tabs.forget(tab);
        else if (this.tabs.all.has(tab.targetId)) await this.attachAutomatically(this.tabs.get(tab.targetId));
        return true;
      });
    if (!(await Promise.race([attached, sleep(STUCK_MS, false, { ref: false })])))
      this.server.warn(`the tab ${tab.watcher} is not responding; the CDP client gets it when it does`);
  }

  private relay(event: CdpRequest, channel: TabChannel): void {
    const { method, params } = event as { method: string; params: Params };
    const { watcher, targetId } = channel.tab;
    if (method === WARNING_EVENT) {
      this.server.warn(`${watcher}: ${params.text}`);
      return;
    }
    this.post(event);
    if (!this.wantsDownloads || !method.startsWith('Page.download')) return;
    // Clients listen for the browser's events, which Chrome keeps from extensions. The page's say the same.
    if (channel === [...this.channels.values()].find(({ tab }) => tab.targetId === targetId))
      this.post({
        method: method.replace('Page', 'Browser'),
        params: params.frameId === '' ? { ...params, frameId: targetId } : params,
      });
  }

  private addStandIn(targetId: string | undefined): string {
    const sessionId = `stand-in-${++this.lastSession}`;
    this.standIns.set(sessionId, targetId);
    return sessionId;
  }

  private async attachAutomatically(tab: HostedTab): Promise<void> {
    if (this.autoAttach === 'page')
      await this.attachPage(tab, undefined).catch((error) => {
        debugError(error);
        this.tabs.forget(tab);
      });
    if (this.autoAttach !== 'tab') return;
    this.post({
      method: 'Target.attachedToTarget',
      params: { sessionId: this.addStandIn(tab.targetId), targetInfo: infoOf(tab, 'tab'), waitingForDebugger: false },
    });
  }

  private async attachPage(tab: HostedTab, parent: string | undefined): Promise<string> {
    const channel: TabChannel = new TabChannel(tab.host, tab, (event) => this.relay(event, channel));
    const { sessionId } = channel;
    await channel.ready;
    this.channels.set(sessionId, channel);
    this.post({
      method: 'Target.attachedToTarget',
      sessionId: parent,
      params: { sessionId, targetInfo: infoOf(tab), waitingForDebugger: false },
    });
    void channel.closed.then((lost) => {
      this.channels.delete(sessionId);
      this.post({
        method: 'Target.detachedFromTarget',
        sessionId: parent,
        params: { sessionId, targetId: tab.targetId },
      });
      if (lost) this.tabs.forget(tab);
    });
    return sessionId;
  }

  private announce(method: string, tab: HostedTab): void {
    for (const type of this.discovering ? (['tab', 'page'] as const) : [])
      this.post({ method, params: { targetInfo: infoOf(tab, type) } });
  }

  private async tabChanged(tab: HostedTab, change: 'created' | 'changed' | 'destroyed'): Promise<void> {
    const { targetId } = tab;
    if (this.dismissed.has(targetId)) return;
    if (change === 'created' && this.created.has(tab.openerId ?? '')) this.created.add(targetId);
    if (change !== 'destroyed') {
      this.announce(change === 'created' ? 'Target.targetCreated' : 'Target.targetInfoChanged', tab);
      return change === 'created' ? this.attachAutomatically(tab) : undefined;
    }
    const channels = [...this.channels.values()].filter((channel) => channel.tab.targetId === targetId);
    for (const channel of channels) channel.close();
    await Promise.all(channels.map(({ closed }) => closed));
    for (const [sessionId, around] of this.standIns) {
      if (around === targetId && this.standIns.delete(sessionId))
        this.post({ method: 'Target.detachedFromTarget', params: { sessionId, targetId: `tab-${targetId}` } });
    }
    for (const id of this.discovering ? [targetId, `tab-${targetId}`] : [])
      this.post({ method: 'Target.targetDestroyed', params: { targetId: id } });
  }
}
