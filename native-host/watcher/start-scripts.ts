import passwordHistory from '../injected/password-history.ts?injected';
import { debugError } from '../shared/protocol/debug-log.ts';
import { WORLD_NAME } from './frames.ts';
import type { Session } from './session.ts';
import type { TabContext } from './tab-context.ts';

/** Scripts that run now, and at the start of each document, in every frame. */
export class StartScripts {
  private readonly ids = new WeakMap<Session, Map<string, string>>();

  constructor(private readonly watcher: TabContext) {}

  /** Has every document note its password fields, in the world where commands read them. */
  keepPasswordHistory(): void {
    const source = `if (!Object.hasOwn(globalThis, 'tabwirePasswords')) globalThis.tabwirePasswords = ${passwordHistory};
      tabwirePasswords.start()`;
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
