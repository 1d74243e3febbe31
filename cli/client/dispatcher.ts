import type { CommandSpec } from '../../native-host/wire/catalogue.ts';
import type { Caller, Format, Outcome } from '../../native-host/wire/door.ts';
import { parseDuration } from '../../native-host/wire/duration.ts';
import { tabwireHome } from '../../native-host/wire/home.ts';
import { Hosts } from './hosts.ts';

/** A command with its input, ready to run. */
export interface Order {
  spec: CommandSpec;
  id?: string;
  input: Record<string, unknown>;
}

export interface Delivery {
  caller: Caller;
  format: Format;
  signal?: AbortSignal;
}

/** Runs any command: in this process if it is local, and otherwise in the host of its watcher. */
export class Dispatcher {
  readonly hosts: Hosts;

  constructor(home = tabwireHome()) {
    this.hosts = new Hosts(home);
  }

  async run(order: Order, delivery: Delivery): Promise<Outcome> {
    const { spec, id, input } = order;
    if (spec.scope === 'local') return (await import('../commands/local-call.ts')).runLocal(this, order, delivery);
    const timeoutMs = input.timeout === undefined ? spec.timeoutMs : parseDuration(input.timeout as string);
    const { connection, watcher } = await this.hosts.route(id);
    return connection.call({ command: spec.name, watcher, input, format: delivery.format }, { ...delivery, timeoutMs });
  }

  close(): void {
    this.hosts.close();
  }
}
