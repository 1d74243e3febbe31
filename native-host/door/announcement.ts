import { VERSION } from '../wire/identity.ts';
import { type HostEntry, isRunning, readRegistry, removeEntry, writeEntry } from '../wire/registry.ts';
import type { EndReason } from '../wire/relay.ts';

export type HostIdentity = Pick<HostEntry, 'browser' | 'profile' | 'chrome'>;

const REMEMBERED_ENDINGS = 50;
/** How long a dead host's ids are kept for the successor that its extension starts. */
const RESERVED_MS = 10_000;

/** A host's entry in the registry, and through it the watcher ids that are its own. */
export class Announcement {
  private readonly entry: HostEntry;
  private readonly foundDeadAt = new Map<string, number>();
  /** Ids taken over from the profile's previous host, whose tabs are about to return. */
  private readonly inherited = new Set<string>();

  constructor(
    private readonly home: string,
    details: HostIdentity & Pick<HostEntry, 'key' | 'socket' | 'token' | 'source'>,
  ) {
    this.entry = { schemaVersion: 1, ...details, pid: process.pid, version: VERSION, watchers: [], ended: {} };
    const predecessors = readRegistry(home).filter(({ profile }) => profile && profile === details.profile);
    for (const { watchers, returning = [], ended } of predecessors) {
      Object.assign(this.entry.ended, ended);
      for (const id of [...watchers, ...returning]) this.inherited.add(id);
    }
    this.save();
    for (const predecessor of predecessors) removeEntry(home, predecessor);
    setTimeout(() => this.forgetInherited(), RESERVED_MS).unref();
  }

  /** Writes first and looks second, so that of two hosts that want one id at once, never both get it. */
  claim(id: string): boolean {
    const { entry } = this;
    const own = this.inherited.delete(id);
    if (entry.watchers.includes(id) || (!own && this.heldElsewhere().has(id))) return false;
    entry.watchers.push(id);
    delete entry.ended[id];
    this.save();
    if (own || !this.heldElsewhere().has(id)) return true;
    this.release(id);
    return false;
  }

  claimLowest(prefix: string): string {
    for (let number = 1; ; number++) {
      const id = number === 1 ? prefix : `${prefix}-${number}`;
      if (!this.inherited.has(id) && this.claim(id)) return id;
    }
  }

  release(id: string, reason?: EndReason): void {
    const { entry } = this;
    entry.watchers = entry.watchers.filter((held) => held !== id);
    if (reason)
      entry.ended = Object.fromEntries([...Object.entries(entry.ended), [id, reason]].slice(-REMEMBERED_ENDINGS));
    this.save();
  }

  endOf(id: string): EndReason | undefined {
    return Object.hasOwn(this.entry.ended, id) ? this.entry.ended[id] : undefined;
  }

  withdraw(): void {
    this.inherited.clear();
    removeEntry(this.home, this.entry);
  }

  private forgetInherited(): void {
    if (this.inherited.size === 0) return;
    this.inherited.clear();
    this.save();
  }

  private heldElsewhere(): Set<string> {
    const others = readRegistry(this.home).filter((other) => other.key !== this.entry.key && this.stillCounts(other));
    return new Set(others.flatMap(({ watchers, returning = [] }) => [...watchers, ...returning]));
  }

  private stillCounts(other: HostEntry): boolean {
    if (isRunning(other.pid)) return true;
    const since = this.foundDeadAt.get(other.key) ?? Date.now();
    this.foundDeadAt.set(other.key, since);
    const browserLives = other.browserPid !== undefined && isRunning(other.browserPid);
    if (other.source === 'extension' && browserLives && Date.now() - since < RESERVED_MS) return true;
    removeEntry(this.home, other);
    return false;
  }

  private save(): void {
    writeEntry(this.home, { ...this.entry, browserPid: process.ppid, returning: [...this.inherited] });
  }
}
