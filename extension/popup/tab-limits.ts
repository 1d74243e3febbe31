import type { AttachedTab, PopupRequest } from '../popup-protocol.ts';
import { originOf, type Settings } from '../settings.ts';
import { find, showText } from './parts.ts';

/** The switches of an attached tab, and its recent commands. */
export class TabLimits {
  private readonly switches: Record<'readOnly' | 'stay' | 'always', HTMLInputElement>;
  private busy = 0;

  constructor(
    private readonly row: HTMLElement,
    tabId: number,
    request: (request: PopupRequest) => Promise<unknown>,
  ) {
    const box = (name: string): HTMLInputElement => find(row, `[name=${name}]`);
    this.switches = { readOnly: box('readOnly'), stay: box('stay'), always: box('always') };
    find(row, '.limits').addEventListener('change', async () => {
      const { readOnly, stay, always } = this.switches;
      this.busy++;
      await request({ type: 'limit', tabId, readOnly: readOnly.checked, stay: stay.checked, always: always.checked });
      this.busy--;
    });
  }

  update({ consent, details }: AttachedTab, url: string, settings: Settings): void {
    const { readOnly, stay, always } = this.switches;
    const origin = originOf(url);
    if (this.busy === 0) {
      readOnly.checked = consent.readOnly === true;
      stay.checked = consent.site !== undefined;
      always.checked = origin !== undefined && origin in settings.alwaysAttach;
    }
    stay.disabled = origin === undefined && !stay.checked;
    always.disabled = origin === undefined;

    const recent = details?.recent ?? [];
    const lines = recent.map(
      ({ time, words, failed }) => `${new Date(time).toTimeString().slice(0, 8)} ${words}${failed ? ' (failed)' : ''}`,
    );
    find(this.row, '.recent').hidden = recent.length === 0;
    showText(find(this.row, '.recent pre'), lines.join('\n'));
  }
}
