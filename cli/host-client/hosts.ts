import { type HostEntry, isRunning, readRegistry, removeEntry } from '../../native-host/shared/home/registry.ts';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { unknownWatcher, watcherEnded } from '../../native-host/shared/protocol/watcher-errors.ts';
import { HostConnection } from './host-connection.ts';

/** How long a command waits for the successor of a dead host. */
const RETURN_MS = 5000;

export interface Route {
  connection: HostConnection;
  /** Left to the server, when there is one. */
  watcher: string | undefined;
}

const idsOf = ({ watchers, returning = [] }: HostEntry): string[] => [...watchers, ...returning];

/** The hosts in the registry, and this client's connections to them. */
export class Hosts {
  readonly remote: boolean = false;
  /** For a process that has yet to load `node:net`, and whose start-up time counts. */
  usesBarePipes = false;
  private readonly connections = new Map<string, Promise<HostConnection | undefined>>();

  constructor(readonly home: string) {}

  entries(): HostEntry[] {
    return readRegistry(this.home);
  }

  /** Whether a watcher has, or lately had, this id. */
  async knows(id: string): Promise<boolean> {
    return this.entries().some((entry) => idsOf(entry).includes(id) || Object.hasOwn(entry.ended, id));
  }

  /** Undefined if the host is dead. Only a refused connection shows that: a sandbox may hide its process. */
  async connect(entry: HostEntry): Promise<HostConnection | undefined> {
    const kept = this.connections.get(entry.key);
    const connection = kept && (await kept.catch(debugError));
    if (connection && !connection.closed) return connection;
    // Another call may have reconnected meanwhile.
    if (this.connections.get(entry.key) !== kept) return this.connect(entry);
    const opening = HostConnection.open(entry, this.usesBarePipes);
    this.connections.set(entry.key, opening);
    return opening;
  }

  async live(entries = this.entries()): Promise<HostConnection[]> {
    const connections = await Promise.all(entries.map((entry) => this.connect(entry)));
    return connections.flatMap((connection, at) =>
      connection ? Object.assign(connection, { entry: entries[at] }) : [],
    );
  }

  /** Finds the host of a watcher, or of the only one. */
  async route(id: string | undefined): Promise<Route> {
    for (const deadline = Date.now() + RETURN_MS; ; await new Promise((resolve) => setTimeout(resolve, 50))) {
      const entries = this.entries();
      const routes: Route[] = [];
      const awaited: HostEntry[] = [];
      const wanted = (ids: string[]): string[] => ids.filter((held) => id === undefined || held === id);
      for (const entry of entries.filter((candidate) => wanted(idsOf(candidate)).length > 0)) {
        const connection = await this.connect(entry);
        if (connection) routes.push(...wanted(entry.watchers).map((watcher) => ({ connection, watcher })));
        if (connection ? wanted(entry.returning ?? []).length > 0 : mayReturn(entry)) awaited.push(entry);
      }
      // A tab that is on its way back counts too, or the command could go to the other one.
      const ids = [
        ...new Set([
          ...routes.map(({ watcher }) => watcher as string),
          ...awaited.flatMap((entry) => wanted(idsOf(entry))),
        ]),
      ];
      if (ids.length > 1 && routes.length > 1) throw ambiguous(ids.sort(), entries);
      if (ids.length === 1 && routes[0]) return routes[0];
      if (ids.length === 0) throw await this.missing(id, entries);
      if (Date.now() < deadline) continue;
      for (const entry of awaited) if (!(await this.connect(entry))) removeEntry(this.home, entry);
      throw new TabwireError(
        'host_lost',
        `the native host of ${ids.map((held) => withProfile(held, awaited)).join(', ')} has stopped and not come back`,
        'open the Tabwire popup, or run `tabwire doctor`',
      );
    }
  }

  close(): void {
    for (const opening of this.connections.values())
      opening.then(
        (connection) => connection?.close(),
        () => {},
      );
    this.connections.clear();
  }

  private async missing(id: string | undefined, entries: HostEntry[]): Promise<TabwireError> {
    const live = (await this.live(entries)).map(({ entry }) => entry);
    const endings = live.flatMap(({ ended }) => Object.entries(ended));
    const ending = endings.findLast(([ended]) => id === undefined || ended === id);
    if (id !== undefined)
      return ending
        ? watcherEnded(...ending)
        : unknownWatcher(
            id,
            live.flatMap(idsOf).map((known) => withProfile(known, live)),
          );
    return new TabwireError(
      'no_watchers',
      `no tab is attached${ending ? `; ${watcherEnded(...ending).message}` : ''}`,
      live.length > 0
        ? 'click Attach in the Tabwire popup, or ask for a tab with `tabwire attach <part of a URL or title>`'
        : 'open your browser and click Attach in the Tabwire popup; on a new machine, start with `tabwire extension setup`',
    );
  }
}

function withProfile(id: string, entries: HostEntry[]): string {
  const name = entries.find((entry) => idsOf(entry).includes(id))?.profileName;
  return name ? `${id} (${name})` : id;
}

function mayReturn({ source, browserPid }: HostEntry): boolean {
  return source === 'extension' && browserPid !== undefined && isRunning(browserPid);
}

function ambiguous(ids: string[], entries: HostEntry[]): TabwireError {
  return new TabwireError(
    'ambiguous_watcher',
    `${ids.length} tabs are attached: ${ids.map((id) => withProfile(id, entries)).join(', ')}`,
    `name one after the command, as --id ${ids[0]} or in TABWIRE_ID; \`tabwire list\` shows their pages`,
  );
}
