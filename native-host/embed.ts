/** What the CLI uses to run a host in its own process, over direct CDP. */

import { Host, idTaken } from './host.ts';
import type { CdpClient } from './shared/cdp/client.ts';
import { HostLog } from './shared/home/host-log.ts';
import type { HostIdentity } from './shared/home/registry.ts';
import { checkWatcherId } from './shared/protocol/identity.ts';
import { type CdpOptions, CdpTransport, type PageTarget } from './transports/cdp-transport.ts';
import { Notices } from './watcher/notices.ts';
import type { Watcher } from './watcher/watcher.ts';

export { NetworkCapture } from './network/network-capture.ts';
export { NetworkDomain } from './network/network-domain.ts';
export { summaryOf } from './network/view.ts';
export { ClientConnection, type CommandRunner } from './socket/client-connection.ts';
export { connectEndpoint, describeEndpoint } from './transports/cdp-endpoint.ts';
export type { PageTarget, Watcher };

/** The first with `Page.frameStartedNavigating`. The manifest keeps the extension out of older ones. */
const OLDEST_CHROME = 134;

export interface EmbeddedHost {
  pages(): PageTarget[];
  /** Without an id it gets the lowest free one. */
  watch(page: PageTarget, id: string | undefined, isSuccessor?: (page: PageTarget) => boolean): Promise<Watcher>;
  close(): void;
}

export async function embedHost(
  home: string,
  client: CdpClient,
  options: CdpOptions & Pick<HostIdentity, 'chrome'>,
): Promise<EmbeddedHost> {
  const host = new Host(home, 'cdp', new HostLog(home));
  const { product, userAgent } = await client.send(
    'Browser.getVersion',
    undefined,
    undefined,
    AbortSignal.timeout(10_000),
  );
  // A browser that this process has launched is on this machine, whatever user agent it was given.
  const onMac = options.chrome ? process.platform === 'darwin' : userAgent.includes('Macintosh');
  const transport = new CdpTransport(host, { ...options, onMac });
  await host.open(transport, {
    browser: product.replace(/^Headless/, '').replace(/\/(\d+).*/, ' $1'),
    chrome: options.chrome,
  });
  await transport.use(client);
  return {
    pages: () => [...transport.pages.values()],
    async watch(page, id, isSuccessor) {
      const watcher = await transport.watch(page, { id: id && checkWatcherId(id), prefix: 'chrome' }, isSuccessor);
      if (Number(/\/(\d+)/.exec(product)?.[1]) < OLDEST_CHROME) {
        const warning = `${product} is older than Chrome ${OLDEST_CHROME}, so a command may not wait for a navigation that it starts`;
        watcher.part(Notices).add(warning);
      }
      if (id === undefined || watcher.id === id) return watcher;
      await watcher.connection.release();
      throw idTaken(id);
    },
    close() {
      transport.close();
      host.close();
    },
  };
}
