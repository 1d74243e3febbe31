import { join } from 'node:path';
import type { Protocol } from 'devtools-protocol';
import type { CdpClient } from '../shared/cdp/client.ts';
import type { Method } from '../shared/cdp/types.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { TabwireError } from '../shared/protocol/errors.ts';
import type { CdpRequest } from '../shared/protocol/relay.ts';
import type { TabConnection, TabListener, Transport, TransportOwner } from './transport.ts';

export type PageTarget = Protocol.Target.TargetInfo;

interface Tab<Watcher> {
  watcher: Watcher;
  targetId: string;
  sessionId?: string;
  /** Set for a tab that should be picked up again when a page like it comes back. */
  isSuccessor?: (page: PageTarget) => boolean;
  /** Pages that were there when it went. They are other tabs, and never its successor. */
  bystanders?: Set<string>;
}

export interface CdpOptions {
  throwaway: boolean;
  onMac?: boolean;
  /** Where a browser that this process has launched saves downloads. */
  downloads?: string;
  /** Connects again after the browser has gone. */
  reconnect?: () => Promise<CdpClient>;
  /** Called when no watcher is left. */
  onIdle?(): void;
  /** Resolves when what a watcher's end has set off is over. */
  settled?(): Promise<void> | undefined;
  stop(): Promise<void>;
}

const RECONNECT_MS = 500;

/** A browser reached directly, over a pipe or a WebSocket. */
export class CdpTransport<Watcher extends TabListener> implements Transport<Watcher> {
  readonly throwaway: boolean;
  readonly onMac?: boolean;
  readonly pages = new Map<string, PageTarget>();
  private client!: CdpClient;
  private readonly tabs = new Set<Tab<Watcher>>();
  private readonly bySession = new Map<string, Tab<Watcher>>();
  private closed = false;

  constructor(
    private readonly host: TransportOwner<Watcher>,
    private readonly options: CdpOptions,
  ) {
    this.throwaway = options.throwaway;
    this.onMac = options.onMac;
  }

  async use(client: CdpClient): Promise<void> {
    this.client = client;
    this.pages.clear();
    client.events.on('event', (event) => this.receive(event));
    client.events.on('closed', () => this.browserGone());
    const { downloads: downloadPath } = this.options;
    if (downloadPath) await client.send('Browser.setDownloadBehavior', { behavior: 'allowAndName', downloadPath });
    await client.send('Target.setDiscoverTargets', { discover: true });
    await this.refresh();
  }

  async ping(signal: AbortSignal): Promise<{ version: string }> {
    return { version: (await this.client.send('Browser.getVersion', undefined, undefined, signal)).product };
  }

  /** Chrome sends no event for a change of title alone. */
  async refresh(): Promise<void> {
    for (const target of (await this.client.send('Target.getTargets')).targetInfos) this.pageSeen(target);
  }

  stop(): Promise<void> {
    return this.options.stop();
  }

  close(): void {
    this.closed = true;
    this.client.close();
  }

  async watch(
    page: PageTarget,
    naming: { id?: string; prefix: string; opener?: Watcher },
    isSuccessor?: Tab<Watcher>['isSuccessor'],
  ): Promise<Watcher> {
    const tab = { targetId: page.targetId, isSuccessor } as Tab<Watcher>;
    tab.watcher = this.host.watch(this.connection(tab), { tab: page, ...naming });
    this.tabs.add(tab);
    tab.watcher.events.on('ended', () => this.forget(tab));
    await this.attach(tab).catch((error) => {
      this.host.end(tab.watcher, 'tab_closed');
      throw error;
    });
    return tab.watcher;
  }

  private async attach(tab: Tab<Watcher>): Promise<void> {
    tab.bystanders = undefined;
    tab.sessionId = (
      await this.client.send('Target.attachToTarget', { targetId: tab.targetId, flatten: true })
    ).sessionId;
    this.bySession.set(tab.sessionId, tab);
    tab.watcher.connected();
  }

  private forget(tab: Tab<Watcher>): void {
    this.tabs.delete(tab);
    for (const [sessionId, owner] of this.bySession) if (owner === tab) this.bySession.delete(sessionId);
    if (this.tabs.size === 0) this.options.onIdle?.();
  }

  private connection(tab: Tab<Watcher>): TabConnection<Watcher> {
    return {
      send: ({ method, params, sessionId = tab.sessionId }, signal) =>
        this.client.send(method as Method, params as never, sessionId, signal),
      release: async () => {
        const { sessionId } = tab;
        this.host.end(tab.watcher, 'stopped');
        await this.client.send('Target.detachFromTarget', { sessionId }).catch(debugError);
        await this.options.settled?.();
      },
      control: async (action) => {
        if (action === 'close') tab.isSuccessor = undefined;
        if (action === 'reload') await this.client.send('Page.reload', {}, tab.sessionId);
        else
          await this.client.send(action === 'close' ? 'Target.closeTarget' : 'Target.activateTarget', {
            targetId: tab.targetId,
          });
      },
      openTab: async () => {
        const { browserContextId } = this.pages.get(tab.targetId) ?? {};
        const { browserContextIds } = await this.client.send('Target.getBrowserContexts');
        const context = browserContextIds.find((id) => id === browserContextId);
        const { targetId } = await this.client.send('Target.createTarget', {
          url: 'about:blank',
          background: true,
          browserContextId: context,
        });
        return this.watch({ targetId, title: '', url: 'about:blank' } as PageTarget, {
          prefix: tab.watcher.id,
          opener: tab.watcher,
        });
      },
      downloadedFile: async ({ guid }) => {
        if (this.options.downloads) return join(this.options.downloads, guid);
        throw new TabwireError(
          'download_failed',
          'the file is in the download folder of that browser, which Tabwire cannot see',
          'get it with `tabwire fetch <url> --out <file>`',
        );
      },
      remember: async () => {},
    };
  }

  private receive({ method, params, sessionId }: CdpRequest): void {
    const about = params as { sessionId: string; targetId: string; targetInfo: PageTarget };
    const tab = this.bySession.get(sessionId ?? '');
    if (tab) {
      if (method === 'Target.attachedToTarget') this.bySession.set(about.sessionId, tab);
      if (method === 'Target.detachedFromTarget') this.bySession.delete(about.sessionId);
      tab.watcher.receive({ method, params, sessionId: sessionId === tab.sessionId ? undefined : sessionId });
    } else if (method === 'Target.targetCreated' || method === 'Target.targetInfoChanged') {
      this.pageSeen(about.targetInfo);
    } else if (method === 'Target.targetDestroyed') {
      this.pages.delete(about.targetId);
      for (const gone of this.tabs) if (gone.targetId === about.targetId) this.pageGone(gone, 'Its page has closed');
    }
  }

  private pageSeen(page: PageTarget): void {
    if (page.type !== 'page' || page.url.startsWith('devtools:')) return;
    const isNew = !this.pages.has(page.targetId);
    this.pages.set(page.targetId, page);
    const tabs = [...this.tabs];
    const own = tabs.find(({ targetId, bystanders }) => targetId === page.targetId && !bystanders);
    const opener = isNew ? tabs.find(({ targetId }) => targetId === page.openerId)?.watcher : undefined;
    const heir = tabs.find(
      (tab) =>
        tab.bystanders &&
        (tab.targetId === page.targetId || (!tab.bystanders.has(page.targetId) && tab.isSuccessor?.(page))),
    );
    if (own) own.watcher.updated({ title: page.title, url: page.url });
    else if (heir)
      this.attach(Object.assign(heir, { targetId: page.targetId })).catch((error) => {
        debugError(error);
        this.pageGone(heir, 'Its page has closed');
      });
    else if (opener) this.watch(page, { prefix: opener.id, opener }).catch(debugError);
  }

  private pageGone(tab: Tab<Watcher>, cause: string): void {
    if (!tab.isSuccessor) {
      this.host.end(tab.watcher, 'tab_closed');
      return;
    }
    tab.bystanders = new Set(this.pages.keys());
    tab.watcher.interrupted({ cause, hint: 'the watcher returns when the page does; `tabwire watcher stop` ends it' });
  }

  private browserGone(): void {
    if (this.closed) return;
    for (const tab of this.tabs) this.pageGone(tab, 'The connection to its browser is lost');
    void this.reconnect();
  }

  private async reconnect(): Promise<void> {
    while (!this.closed && this.options.reconnect) {
      await new Promise((resolve) => setTimeout(resolve, RECONNECT_MS));
      const client = await this.options.reconnect().catch(debugError);
      if (client) return this.closed ? client.close() : this.use(client).catch(debugError);
    }
  }
}
