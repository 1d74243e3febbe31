import { debugError } from '../shared/protocol/debug-log.ts';
import { Emitter } from '../shared/protocol/emitter.ts';
import type { Session } from './session.ts';

/** Which sessions a setting is for. */
export type SessionScope = 'page' | 'frames' | 'all';
export type Apply = (session: Session) => Promise<unknown>;

/** The keys of settings that code other than their owner has to put back, or to keep a client away from. */
export const SHARED = {
  size: 'size',
  touch: 'touch',
  userAgent: 'user agent',
  colorScheme: 'colour scheme',
  locale: 'locale',
  timezone: 'time zone',
  cpu: 'cpu',
  connection: 'connection',
  mocks: 'mocks',
  bypass: 'bypass service workers',
  debugger: 'debugger',
  pick: 'pick',
} as const;

function reaches(reach: SessionScope, session: Session): boolean {
  return reach === 'all' || (reach === 'frames' ? session.hasDocuments : session.id === undefined);
}

/** Everything that should hold on a tab. It is applied to each new session, and so again after a re-attach. */
export class DesiredState {
  /** Comes before a new setting is applied, and after an old one has been taken back. */
  readonly events = new Emitter<{ change: [] }>();
  private readonly settings = new Map<string, { reach: SessionScope; apply: Apply }>();

  constructor(private readonly sessions: () => Iterable<Session>) {}

  has(key: string): boolean {
    return this.settings.has(key);
  }

  /** Rejects, and forgets the setting, if the page refuses it. */
  async set(key: string, reach: SessionScope, apply: Apply): Promise<void> {
    const setting = { reach, apply };
    this.settings.set(key, setting);
    this.events.emit('change');
    try {
      await this.applyNow(reach, apply);
    } catch (error) {
      if (this.settings.get(key) === setting) this.settings.delete(key);
      this.events.emit('change');
      throw error;
    }
  }

  async unset(key: string, undo: Apply): Promise<void> {
    const setting = this.settings.get(key);
    this.settings.delete(key);
    if (!setting) return;
    const undone = this.applyNow(setting.reach, undo);
    this.events.emit('change');
    await undone;
  }

  /** For a setting that something else has overridden for a while. */
  async reapply(key: string): Promise<void> {
    const setting = this.settings.get(key);
    if (setting) await this.applyNow(setting.reach, setting.apply);
  }

  /** Sends without waiting: a frame that is held at its start answers only once it is let go. */
  applyTo(session: Session): void {
    for (const { reach, apply } of this.settings.values())
      if (reaches(reach, session)) apply(session).catch(debugError);
  }

  private async applyNow(reach: SessionScope, apply: Apply): Promise<void> {
    const answers = [...this.sessions()]
      .filter((session) => reaches(reach, session))
      // A frame or worker may be busy or on its way out. Neither should hold up or fail the command.
      .map((session) => (session.id === undefined ? apply(session) : briefly(apply(session))));
    await Promise.all(answers);
  }
}

const CHILD_ANSWER_MS = 1000;

function briefly(work: Promise<unknown>): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, CHILD_ANSWER_MS);
    void work.catch(debugError).then(() => resolve(clearTimeout(timer)));
  });
}
