import type { Protocol } from 'devtools-protocol';
import { debugError } from '../shared/protocol/debug-log.ts';
import type { Session } from './session.ts';
import type { Watcher } from './watcher.ts';

export interface Interceptor {
  patterns: Protocol.Fetch.RequestPattern[];
  /** It listens for `Fetch.authRequired` itself. */
  handlesAuth?: boolean;
  /** Returns false to leave the request to the next one. */
  handle(paused: Protocol.Fetch.RequestPausedEvent, session: Session): boolean | Promise<boolean>;
}

const KEY = 'interception';

/** Chrome gives a tab one Fetch domain. This shares it, and lets go of any request that nobody takes. */
export class Interception {
  /** Newest first. */
  private interceptors: Interceptor[] = [];

  constructor(private readonly watcher: Watcher) {
    watcher.cdp.on('Fetch.requestPaused', (paused, session) => void this.offer(paused, session));
  }

  add(interceptor: Interceptor): Promise<void> {
    this.interceptors = [interceptor, ...this.interceptors.filter((other) => other !== interceptor)];
    return this.apply();
  }

  remove(interceptor: Interceptor): Promise<void> {
    this.interceptors = this.interceptors.filter((other) => other !== interceptor);
    return this.apply();
  }

  private apply(): Promise<void> {
    const { desired } = this.watcher;
    const patterns = this.interceptors.flatMap((interceptor) => interceptor.patterns);
    const handleAuthRequests = this.interceptors.some(({ handlesAuth }) => handlesAuth);
    if (patterns.length === 0) return desired.unset(KEY, (session) => session.send('Fetch.disable'));
    return desired.set(KEY, 'all', (session) => session.send('Fetch.enable', { patterns, handleAuthRequests }));
  }

  private async offer(paused: Protocol.Fetch.RequestPausedEvent, session: Session): Promise<void> {
    const { requestId } = paused;
    try {
      for (const interceptor of this.interceptors) if (await interceptor.handle(paused, session)) return;
      await session.send('Fetch.continueRequest', { requestId });
    } catch (error) {
      debugError(error);
      await session.send('Fetch.failRequest', { requestId, errorReason: 'Failed' }).catch(debugError);
    }
  }
}
