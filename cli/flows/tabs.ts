import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import type { WatcherSummary } from '../../native-host/shared/protocol/socket.ts';
import type { LocalCall } from '../commands/local-call.ts';

const OPENING_MS = 5000;

/** The tabs of one run, numbered in the order in which its `tab` steps first go to them. */
export class FlowTabs {
  private readonly visited: string[] = [];
  /** Tabs that an earlier run has left open are not this one's. */
  private earlier = new Set<string>();

  constructor(
    private readonly call: LocalCall,
    public current: string | undefined,
  ) {}

  async begin(): Promise<void> {
    this.current = (await this.call.dispatcher.hosts.route(this.current)).watcher;
    this.visited.push(this.current as string);
    this.earlier = new Set((await this.watchers()).map(({ id }) => id));
  }

  async visit(number: number): Promise<void> {
    if (number > this.visited.length)
      throw new TabwireError('bad_flow', `there is no tab ${number} yet`, `the next new tab is ${this.visited.length}`);
    for (const deadline = Date.now() + OPENING_MS; number === this.visited.length; await this.call.sleep(30)) {
      const open = await this.watchers();
      // A tab that has closed leaves its id to the next.
      const isNew = ({ id, opener = '' }: WatcherSummary): boolean =>
        !this.earlier.has(id) && this.visited.includes(opener) && !this.visited.includes(id);
      for (const [at, id] of this.visited.entries()) if (!open.some((it) => it.id === id)) this.visited[at] = '';
      const found = open.find(isNew);
      if (found) this.visited.push(found.id);
      else if (Date.now() > deadline)
        throw new TabwireError('check_failed', 'no new tab has opened', 'check the step that should open it');
    }
    if (!this.visited[number])
      throw new TabwireError('check_failed', `tab ${number} has closed`, 'check the steps before this one');
    this.current = this.visited[number];
  }

  private async watchers(): Promise<WatcherSummary[]> {
    return (await this.call.invoke<{ watchers: WatcherSummary[] }>('list', undefined, {})).watchers;
  }
}
