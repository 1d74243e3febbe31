import { sharedController } from '../shared/command/call.ts';
import { debugError } from '../shared/protocol/debug-log.ts';
import { TabwireError } from '../shared/protocol/errors.ts';
import { shorten } from '../shared/text/layout.ts';
import type { Session } from './session.ts';
import type { TabContext } from './tab-context.ts';

export interface Dialog {
  type: string;
  message: string;
  defaultPrompt?: string;
  url: string;
  /** The id of another tab, whose dialog blocks this one too. */
  watcher?: string;
}

export function describeDialog({ type, message, watcher }: Dialog): string {
  return `${type}${message && ` ${JSON.stringify(shorten(message, 200))}`}${watcher ? ` in the tab ${watcher}` : ''}`;
}

export function howToAnswer({ type, watcher }: Dialog, id = watcher): string {
  const [accept, dismiss, reload] = ['dialog accept', 'dialog dismiss', 'reload'].map(
    (words) => `\`tabwire ${words}${id ? ` ${id}` : ''}\``,
  );
  if (type !== 'print') return `answer it with ${accept} or ${dismiss}`;
  return `Chrome lets only a person answer it; ${reload} closes it, and \`tabwire pdf\` saves the page`;
}

/** The states in which a page answers nothing. Commands fail at once with the cause, instead of timing out. */
export class Blockers {
  dialog?: Dialog;
  dialogSession?: Session;
  crashed = false;
  paused = false;
  current?: TabwireError;
  private controller = sharedController();

  constructor(private readonly watcher: TabContext) {
    const { cdp, events, desired } = watcher;
    desired.set('crashes', 'page', (session) => session.send('Inspector.enable')).catch(debugError);
    cdp.on('Page.javascriptDialogOpening', ({ type, message, defaultPrompt, url }, dialogSession) =>
      this.update({ dialog: { type, message, defaultPrompt: defaultPrompt || undefined, url }, dialogSession }),
    );
    cdp.on('Page.javascriptDialogClosed', () => this.update({ dialog: undefined }));
    cdp.on('Inspector.targetCrashed', (_, { id }) => id || this.update({ crashed: true, dialog: undefined }));
    cdp.on('Inspector.targetReloadedAfterCrash', (_, { id }) => id || this.update({ crashed: false }));
    events.on('navigated', ({ parentId }, newDocument) => parentId || !newDocument || this.update({ crashed: false }));
    events.on('interrupted', () => this.update({ dialog: undefined, crashed: false, paused: false }));
  }

  /** Fires when the page next becomes blocked. */
  get signal(): AbortSignal {
    return this.controller.signal;
  }

  update(change: Partial<Pick<Blockers, 'dialog' | 'dialogSession' | 'crashed' | 'paused'>>): void {
    Object.assign(this, change);
    this.current = this.explain();
    if (this.current) this.controller.abort(this.current);
    else if (this.signal.aborted) this.controller = sharedController();
  }

  private explain(): TabwireError | undefined {
    const { id } = this.watcher;
    if (this.crashed) return new TabwireError('tab_crashed', 'the tab has crashed', `run \`tabwire reload ${id}\``);
    if (this.dialog) {
      return new TabwireError(
        'dialog_open',
        `a dialog is open: ${describeDialog(this.dialog)}`,
        howToAnswer(this.dialog, this.dialog.watcher ?? id).replace(' it with', ' it in the tab, or with'),
      );
    }
    if (!this.paused) return undefined;
    return new TabwireError('paused', 'the tab is paused in the debugger', `run \`tabwire debug continue ${id}\``);
  }
}
