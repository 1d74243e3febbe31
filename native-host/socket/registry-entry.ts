import { connect } from 'node:net';
import { browserPid } from '../shared/home/browser-process.ts';
import { SOURCE_DATE } from '../shared/home/build.ts';
import type { HostIdentity } from '../shared/home/registry.ts';
import { type HostEntry, isRunning, readRegistry, removeEntry, writeEntry } from '../shared/home/registry.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { codeOf } from '../shared/protocol/errors.ts';
import { VERSION } from '../shared/protocol/identity.ts';
import type { EndReason } from '../shared/protocol/relay.ts';

const REMEMBERED_ENDINGS = 50;
/** How long a dead host's ids are kept for the successor that its extension starts. */
const RESERVED_MS = 10_000;

/** Only a socket that refuses, or is not there, shows that a host is gone: a sandbox may hide its process. */
function isGone({ socket: path }: HostEntry): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(path, () => {
      socket.destroy();
      resolve(false);
    });
    socket.on('error', (error) => resolve(/^(ECONNREFUSED|ENOENT)$/.test(codeOf(error) ?? '')));
    socket.setTimeout(1000, () => {
      socket.destroy();
      resolve(false);
    });
  });
}

/** A host's entry in the registry, and through it the watcher ids that are its own. */
export class RegistryEntry {
  private readonly entry: HostEntry;
  private readonly foundDeadAt = new Map<string, number>();
  /** Hosts whose process this one has seen, so that its absence means their end. */
  private readonly visible = new Set<string>();
  /** Ids taken over from the profile's previous host, whose tabs are about to return. */
  private readonly inherited = new Set<string>();

  constructor(
    private readonly home: string,
    details: HostIdentity & Pick<HostEntry, 'key' | 'socket' | 'token' | 'source'>,
  ) {
    const build = { version: VERSION, sourceDate: SOURCE_DATE, node: process.versions.node };
    this.entry = { schemaVersion: 1, ...details, pid: process.pid, ...build, watchers: [], ended: {} };
    const predecessors = readRegistry(home).filter(({ profile }) => profile && profile === details.profile);
    for (const { watchers, returning = [], ended } of predecessors) {
      Object.assign(this.entry.ended, ended);
      for (const id of [...watchers, ...returning]) this.inherited.add(id);
    }
    this.save();
    for (const predecessor of predecessors) removeEntry(home, predecessor);
    setTimeout(() => this.forgetInherited(), RESERVED_MS).unref();
  }

  /** Finds out which of the other hosts are gone, so that their ids are free. */
  async findDeadHosts(): Promise<void> {
    await Promise.all(readRegistry(this.home).map((other) => this.isSeenRunning(other) || this.ask(other)));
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

  nameProfile(name: string | undefined): void {
    this.entry.profileName = name;
    this.save();
  }

  endOf(id: string): EndReason | undefined {
    return Object.hasOwn(this.entry.ended, id) ? this.entry.ended[id] : undefined;
  }

  remove(): void {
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

  private isSeenRunning({ key, pid }: HostEntry): boolean {
    if (!isRunning(pid)) return false;
    this.visible.add(key);
    return true;
  }

  private async ask(other: HostEntry): Promise<void> {
    if ((await isGone(other)) && !this.foundDeadAt.has(other.key)) this.foundDeadAt.set(other.key, Date.now());
  }

  private stillCounts(other: HostEntry): boolean {
    if (this.isSeenRunning(other)) return true;
    if (!this.visible.has(other.key) && !this.foundDeadAt.has(other.key)) {
      void this.ask(other);
      return true;
    }
    const since = this.foundDeadAt.get(other.key) ?? Date.now();
    this.foundDeadAt.set(other.key, since);
    const browserLives = other.browserPid !== undefined && isRunning(other.browserPid);
    if (other.source === 'extension' && browserLives && Date.now() - since < RESERVED_MS) return true;
    // Even a process that was seen may have been another with the same number, in a sandbox.
    void isGone(other)
      .then((gone) => gone && removeEntry(this.home, other))
      .catch(debugError);
    return false;
  }

  save(): void {
    writeEntry(this.home, { ...this.entry, browserPid: browserPid(), returning: [...this.inherited] });
  }
}
