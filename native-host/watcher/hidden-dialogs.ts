/** Dialogs that block a page without a word from Chrome: its print preview, and a dialog of a tab that shares its process. */
import { debugError } from '../shared/protocol/debug-log.ts';
import { siteOf } from '../shared/text/sites.ts';
import type { Dialog } from './blockers.ts';
import { WORLD_NAME } from './frames.ts';
import { StartScripts } from './start-scripts.ts';
import type { Watcher } from './watcher.ts';

const BINDING = 'tabwirePrinting';
/** While the preview of `print()` is open, Chrome runs none of the page's tasks. */
const REPORT_PRINTING = `addEventListener('beforeprint', () => {
  globalThis.${BINDING}?.('begin');
  scheduler.postTask(() => globalThis.${BINDING}?.('end'));
}, true)`;
const SILENCE_MS = 400;

export class HiddenDialogs {
  /** While a PDF is made, the page hears that it is being printed and is busy, and no dialog is open. */
  makingPdf = 0;

  constructor(private readonly watcher: Watcher) {
    const { cdp, desired } = watcher;
    desired
      .set(BINDING, 'frames', (session) =>
        session.send('Runtime.addBinding', { name: BINDING, executionContextName: WORLD_NAME }),
      )
      .catch(debugError);
    watcher.part(StartScripts).add('printing', REPORT_PRINTING, WORLD_NAME).catch(debugError);
    let printed = (): void => {};
    cdp.on('Runtime.bindingCalled', ({ name, payload }) => {
      if (name !== BINDING) return;
      printed();
      if (payload === 'begin')
        printed = this.blockUntilAnswered({ type: 'print', message: '', url: watcher.url }, () => this.makingPdf === 0);
    });
    watcher.events.on('navigated', (_, newDocument) => newDocument && printed());
  }

  /** Another tab has opened a dialog. */
  dialogIn(other: Watcher): void {
    const { watcher } = this;
    const { dialog } = other.blockers;
    const opened = (tab: Watcher, opener: Watcher): boolean => tab.openerFrameId === opener.frames.top?.id;
    const mayShareProcess =
      opened(other, watcher) || opened(watcher, other) || siteOf(other.url) === siteOf(watcher.url);
    if (!dialog || !mayShareProcess) return;
    const answered = this.blockUntilAnswered({ ...dialog, watcher: other.id }, () => other.blockers.dialog === dialog);
    void Promise.resolve(watcher.page?.send('Runtime.getIsolateId').catch(debugError)).then(answered);
  }

  /** Returns the function to call when the page runs again. */
  private blockUntilAnswered(dialog: Dialog, isOpen: () => boolean): () => void {
    const { blockers } = this.watcher;
    const show = (next: Dialog | undefined): void => {
      blockers.update({ dialog: next, dialogSession: undefined });
      this.watcher.changed();
    };
    const timer = setTimeout(() => isOpen() && !blockers.current && show(dialog), SILENCE_MS);
    return () => {
      clearTimeout(timer);
      if (blockers.dialog === dialog) show(undefined);
    };
  }
}
