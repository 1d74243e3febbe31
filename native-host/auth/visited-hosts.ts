import { NetworkCapture } from '../network/network-capture.ts';
import { evictOldest } from '../shared/protocol/evict.ts';
import type { Watcher } from '../watcher/watcher.ts';

const REMEMBERED_HOSTS = 500;

/** The hosts that a tab and its frames have gone through while attached. A login may have cookies on any of them. */
export class VisitedHosts {
  readonly pages = new Set<string>();
  readonly frames = new Set<string>();

  constructor(watcher: Watcher) {
    add(this.pages, watcher.tab.url);
    watcher.events.on(
      'navigated',
      ({ parentId, url }) => watcher.capture === 'light' && add(parentId ? this.frames : this.pages, url),
    );
    watcher.part(NetworkCapture).events.on('started', ({ type, url, frameId }) => {
      if (type === 'document') add(frameId === watcher.frames.top?.id ? this.pages : this.frames, url);
    });
  }
}

function add(hosts: Set<string>, url: string): void {
  if (url.startsWith('http') && URL.canParse(url)) hosts.add(new URL(url).hostname);
  evictOldest(hosts, REMEMBERED_HOSTS);
}
