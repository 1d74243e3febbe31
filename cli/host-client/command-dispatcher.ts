import { tabwireHome } from '../../native-host/shared/home/home.ts';
import type { Outcome } from '../../native-host/shared/protocol/socket.ts';
import { parseDuration } from '../../native-host/shared/text/duration.ts';
import { requireCommand } from './catalogue.ts';
import type { CallOptions, CommandRequest, Dispatcher } from './dispatcher.ts';
import { Hosts } from './hosts.ts';
import { RemoteHosts } from './remote-hosts.ts';

/** Where the hosts are: in a home folder, or behind a server. */
export interface HostLocation {
  home?: string;
  url?: string;
  token?: string;
}

export function isDebugging(): boolean {
  return !['', '0', 'false'].includes(process.env.TABWIRE_DEBUG ?? '');
}

/** Runs any command: in this process if it is local, and otherwise in the host of its watcher. */
export class CommandDispatcher implements Dispatcher {
  readonly hosts: Hosts;

  constructor(private readonly location: HostLocation = CommandDispatcher.locationFrom({})) {
    const { home = tabwireHome(), url, token = '' } = location;
    this.hosts = url ? new RemoteHosts(home, url, token) : new Hosts(home);
  }

  /** Fills in from the environment. */
  static locationFrom({
    home,
    url = home ? undefined : process.env.TABWIRE_URL,
    token = process.env.TABWIRE_TOKEN,
  }: HostLocation): HostLocation {
    return { home, url, token };
  }

  another(): Dispatcher {
    return new CommandDispatcher(this.location);
  }

  async runNamed(
    name: string,
    id: string | undefined,
    input: Record<string, unknown>,
    options: CallOptions,
  ): Promise<Outcome> {
    return this.run({ spec: requireCommand(name), id, input }, options);
  }

  async run(request: CommandRequest, given: CallOptions): Promise<Outcome> {
    const { spec, id, input } = request;
    const options = isDebugging() ? { onDebug: (await import('./debug-output.ts')).printDebug, ...given } : given;
    options.onDebug?.(`command ${spec.name}`);
    if (spec.scope === 'local' && !(this.hosts.remote && spec.served))
      return (await import('../commands/local-call.ts')).runLocal(this, request, options);
    const timeoutMs = input.timeout === undefined ? spec.timeoutMs : parseDuration(input.timeout as string);
    const { connection, watcher } = await this.hosts.route(id);
    return connection.call({ command: spec.name, watcher, input, format: options.format }, { ...options, timeoutMs });
  }

  close(): void {
    this.hosts.close();
  }
}
