import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import type { SharedTab } from '../../native-host/shared/protocol/relay.ts';
import { until } from '../browser/until.ts';
import { CommandDispatcher } from '../host-client/command-dispatcher.ts';
import type { Dispatcher } from '../host-client/dispatcher.ts';
import type { HostConnection } from '../host-client/host-connection.ts';
import { quietCaller } from '../host-client/quiet-caller.ts';

export interface HostedTab extends SharedTab {
  host: HostConnection;
}

const LOOK_MS = 200;

/** The attached tabs as one CDP client sees them. It has connections of its own, so it can hold up no one else. */
export class SharedTabs {
  readonly all = new Map<string, HostedTab>();
  private readonly dispatcher: Dispatcher;
  private readonly timer = setInterval(() => this.refresh(), LOOK_MS);
  private refreshing?: Promise<void>;

  constructor(
    home: string,
    private readonly onChange: (tab: HostedTab, change: 'created' | 'changed' | 'destroyed') => Promise<void> | void,
  ) {
    this.dispatcher = new CommandDispatcher({ home });
  }

  refresh(): Promise<void> {
    this.refreshing ??= this.look()
      .catch(debugError)
      .finally(() => {
        this.refreshing = undefined;
      });
    return this.refreshing;
  }

  get(targetId: unknown): HostedTab {
    const tab = this.all.get(String(targetId).replace(/^tab-/, ''));
    if (tab) return tab;
    throw new Error('No target with given id found');
  }

  /** Any tab, for what concerns the browser as a whole. */
  first(): HostedTab {
    const [tab] = this.all.values();
    if (tab) return tab;
    throw new TabwireError('no_watchers', 'no tab is attached; click Attach in the Tabwire popup', '');
  }

  async run<T>({ watcher }: SharedTab, name: string, input: Record<string, unknown> = {}): Promise<T> {
    return (await this.dispatcher.runNamed(name, watcher, input, { caller: quietCaller(), format: 'json' })).data as T;
  }

  async open(url: string): Promise<HostedTab> {
    const { id } = await this.run<{ id: string }>(this.first(), 'page open', { url });
    return until('the new tab', () =>
      this.refresh().then(() => [...this.all.values()].find(({ watcher }) => watcher === id)),
    );
  }

  close(): void {
    clearInterval(this.timer);
    this.dispatcher.close();
  }

  private async look(): Promise<void> {
    const ask = async (host: HostConnection): Promise<HostedTab[]> => {
      const { data } = await host.call(
        { command: 'host targets', input: {}, format: 'json' },
        { caller: quietCaller(), timeoutMs: 30_000 },
      );
      return (data as { tabs: SharedTab[] }).tabs.map((tab) => ({ ...tab, host }));
    };
    const now = (
      await Promise.all(
        (await this.dispatcher.hosts.live()).map((host) => ask(host).catch((error) => debugError(error) ?? [])),
      )
    ).flat();
    for (const [targetId, tab] of this.all) {
      if (!now.some((it) => it.targetId === targetId && it.host === tab.host)) this.forget(tab);
    }
    for (const tab of now) {
      const before = this.all.get(tab.targetId);
      this.all.set(tab.targetId, tab);
      if (before?.url !== tab.url || before.title !== tab.title)
        await this.onChange(tab, before ? 'changed' : 'created');
    }
  }

  /** If the tab is still there, the next look finds it as a new one. */
  forget(tab: HostedTab): void {
    if (this.all.delete(tab.targetId)) void this.onChange(tab, 'destroyed');
  }
}
