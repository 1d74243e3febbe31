import { Call, type Invocation } from '../shared/command/call.ts';
import { onDebugLine } from '../shared/protocol/debug-log.ts';
import type { EndReason } from '../shared/protocol/relay.ts';
import type { Outcome } from '../shared/protocol/socket.ts';
import type { Transport } from '../transports/transport.ts';
import type { HostInfo, Watcher } from '../watcher/watcher.ts';

/** What a command may do with the host that it runs in. */
export interface WatcherHost extends HostInfo {
  readonly watchers: ReadonlyMap<string, Watcher>;
  readonly transport?: Transport<Watcher>;
  /** Throws if there is none with this id. */
  watcher(id?: string): Watcher;
  rename(watcher: Watcher, id: string): void;
  end(watcher: Watcher, reason: EndReason): void;
}

/** A call that concerns a host as a whole. */
export class HostCall extends Call {
  constructor(
    invocation: Invocation,
    readonly host: WatcherHost,
  ) {
    super(invocation);
  }

  override execute(): Promise<Outcome> {
    if (this.invocation.onDebug) this.defer(onDebugLine((line) => this.debug(line)));
    return super.execute();
  }
}
