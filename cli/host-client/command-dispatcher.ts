import { tabwireHome } from '../../native-host/shared/home/home.ts';
import { codeOf } from '../../native-host/shared/protocol/errors.ts';
import type { Outcome } from '../../native-host/shared/protocol/socket.ts';
import { parseDuration } from '../../native-host/shared/text/duration.ts';
import { requireCommand } from './catalogue.ts';
import type { CallOptions, CommandRequest, Dispatcher } from './dispatcher.ts';
import { Hosts, type Route } from './hosts.ts';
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
    const runHere = async (name: string): Promise<Outcome> =>
      (await import('../commands/local-call.ts')).runLocal(this, { ...request, spec: { ...spec, name } }, options);
    if (spec.scope === 'local' && !(this.hosts.remote && spec.served)) return runHere(spec.name);
    const timeoutMs = input.timeout === undefined ? spec.timeoutMs : parseDuration(input.timeout as string);
    const send = ({ connection, watcher }: Route, more?: object, command = spec.name): Promise<Outcome> =>
      connection.call(
        { command, watcher, input: { ...input, ...more }, format: options.format },
        { ...options, timeoutMs },
      );
    // A server makes the choices below itself.
    if (this.hosts.remote) return send(await this.hosts.route(id), undefined, spec.calledAs);

    const { inClient } = spec;
    if (inClient?.withFlag && String(input[inClient.withFlag]) === 'true') return runHere(inClient.command);
    let route: Route;
    try {
      route = await this.hosts.route(id);
    } catch (error) {
      if (!inClient || !spec.calledAs || codeOf(error) !== 'no_watchers') throw error;
      return runHere(inClient.command);
    }
    if (!spec.resumes) return send(route);
    const { resuming } = await import('./resuming.ts');
    return resuming(this.hosts, route, timeoutMs, (connection, timeout) => send({ ...route, connection }, { timeout }));
  }

  close(): void {
    this.hosts.close();
  }
}
