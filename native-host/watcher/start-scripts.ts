import passwordHistory from '../injected/password-history.ts?injected';
import { debugError } from '../shared/protocol/debug-log.ts';
import { TITLE_BINDING, WORLD_NAME } from './frames.ts';
import type { Session } from './session.ts';
import type { TabContext } from './tab-context.ts';

/** Scripts that run now, and at the start of each document, in every frame. */
export class StartScripts {
  private readonly ids = new WeakMap<Session, Map<string, string>>();

  constructor(private readonly watcher: TabContext) {}

  /**
   * Has every document note its password fields, in the world where commands read them. A top document also tells its
   * title just after its load handlers, since a question about that would wait behind the page's first drawing.
   */
  prepareDocuments(): void {
    const binding = { name: TITLE_BINDING, executionContextName: WORLD_NAME };
    this.watcher.desired
      .set(TITLE_BINDING, 'page', (session) => session.send('Runtime.addBinding', binding))
      .catch(debugError);
    const source = `if (!Object.hasOwn(globalThis, 'tabwirePasswords')) globalThis.tabwirePasswords = ${passwordHistory};
      tabwirePasswords.start();
      if (window === top) addEventListener('pageshow', (event) => event.isTrusted && globalThis.${TITLE_BINDING}?.(document.title), true)`;
    this.add('password history', source, WORLD_NAME).catch(debugError);
  }

  /** Replaces the one that has this key. */
  async set(key: string, source: string, worldName?: string): Promise<void> {
    await this.remove(key);
    await this.add(key, source, worldName);
  }

  add(key: string, source: string, worldName?: string): Promise<void> {
    return this.watcher.desired.set(key, 'frames', async (session) => {
      const script = { source, worldName, runImmediately: true };
      const { identifier } = await session.send('Page.addScriptToEvaluateOnNewDocument', script);
      this.ids.set(session, (this.ids.get(session) ?? new Map()).set(key, identifier));
    });
  }

  remove(key: string): Promise<void> {
    return this.watcher.desired.unset(key, (session) =>
      session
        .send('Page.removeScriptToEvaluateOnNewDocument', { identifier: this.ids.get(session)?.get(key) ?? '' })
        .catch(debugError),
    );
  }
}
