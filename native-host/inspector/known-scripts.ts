/** Only the Debugger domain says which file a script id stands for. What it has said is kept, so that it can stay off. */

import type { TabCall } from '../call/tab-call.ts';
import { Debugging, type Script } from '../debugger/debugging.ts';
import { NetworkCapture } from '../network/network-capture.ts';
import type { Frame, FrameDocument } from '../watcher/frame.ts';
import type { Session } from '../watcher/session.ts';
import type { Watcher } from '../watcher/watcher.ts';

interface Listing {
  session: Session;
  /** Undefined for a script with no address, such as one from `eval`. */
  byId: Map<string, Script | undefined>;
  /** How many scripts the tab had requested by then. */
  loads: number;
  refreshing?: Promise<void>;
}

export class KnownScripts {
  private readonly listings = new WeakMap<FrameDocument, Listing>();
  private loads = 0;

  constructor(private readonly watcher: Watcher) {
    watcher.part(NetworkCapture).events.on('started', ({ type }) => {
      if (type === 'script') this.loads++;
    });
  }

  /** The frame's scripts, oldest first. They are listed again if one has been loaded since, or if `id` is new. */
  async in(call: TabCall, { document, session }: Frame, id?: string): Promise<Map<string, Script | undefined>> {
    const known = this.listings.get(document);
    const listing: Listing = known?.session === session ? known : { session, byId: new Map(), loads: -1 };
    this.listings.set(document, listing);
    // Light capture does not hear of new scripts.
    const isKnown = id === undefined ? this.watcher.capture === 'full' : listing.byId.has(id);
    if (listing.loads === this.loads && isKnown) return listing.byId;
    listing.refreshing ??= this.refresh(listing).finally(() => {
      listing.refreshing = undefined;
    });
    await call.fromPage(listing.refreshing);
    if (id !== undefined && !listing.byId.has(id)) listing.byId.set(id, undefined);
    return listing.byId;
  }

  private async refresh(listing: Listing): Promise<void> {
    const { loads } = this;
    const debugging = this.watcher.part(Debugging);
    const { known, release } = debugging.hold();
    try {
      await known;
      for (const script of debugging.scripts)
        if (script.session === listing.session) listing.byId.set(script.scriptId, script);
      listing.loads = loads;
    } finally {
      release();
    }
  }
}
