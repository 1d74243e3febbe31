import type { CaptureMode, WatcherDetails } from '../../native-host/shared/protocol/relay.ts';
import type { AttachedTab, PopupRequest } from '../popup-protocol.ts';
import { restrictionOf } from '../restrictions.ts';
import type { Settings } from '../settings.ts';
import { askWorker, enableCopy, find, fromTemplate, shortAddress, showText } from './parts.ts';
import { TabLimits } from './tab-limits.ts';

export interface TabView {
  title: string;
  url: string;
  current: boolean;
  hostConnected: boolean;
  attached?: AttachedTab;
  settings: Settings;
}

/** One tab in the list. It is updated in place, so that focus and half-typed names survive. */
export class TabRow {
  readonly element: HTMLElement;
  private readonly toggle: HTMLButtonElement;
  private readonly idInput: HTMLInputElement;
  private readonly limits: TabLimits;
  private attached?: AttachedTab;

  constructor(private readonly tabId: number) {
    this.element = fromTemplate('tab-row');
    this.toggle = find(this.element, '.toggle');
    this.idInput = find(this.element, '.id input');
    find(this.element, '.reason').id = `reason-${tabId}`;
    this.toggle.setAttribute('aria-describedby', `reason-${tabId}`);
    this.toggle.addEventListener('click', () => this.request({ type: this.attached ? 'detach' : 'attach', tabId }));
    this.idInput.addEventListener('change', () => this.rename());
    const frames = find<HTMLSelectElement>(this.element, '.frame select');
    frames.addEventListener('change', () =>
      this.request({ type: 'selectFrame', tabId, frame: frames.value || undefined }),
    );
    const capture = find<HTMLSelectElement>(this.element, '.capture select');
    capture.addEventListener('change', () =>
      this.request({ type: 'chooseCapture', tabId, capture: capture.value as CaptureMode }),
    );
    this.limits = new TabLimits(this.element, tabId, (request) => this.request(request));
    enableCopy(find(this.element, '.command'));
  }

  /** False while the button is disabled. */
  focus(): boolean {
    this.toggle.focus();
    return !this.toggle.disabled;
  }

  update({ title, url, current, hostConnected, attached, settings }: TabView): void {
    const { element, toggle } = this;
    const site = /^https?:\/\/(?:www\.)?([^/]+)/.exec(url)?.[1];
    const restriction = restrictionOf(url);
    const verb = attached ? 'Detach' : 'Attach';

    showText(find(element, '.title'), title);
    showText(find(element, '.address'), shortAddress(url));
    showText(find(element, '.tile'), ([...title][0] ?? '·').toUpperCase());
    showText(
      find(element, '.reason'),
      attached?.handedOver
        ? 'You have this tab. The terminal cannot see into it.'
        : attached
          ? attached.interruption
          : restriction,
    );
    element.style.setProperty('--hue', String(hueOf(site ?? '')));
    element.classList.toggle('attached', attached !== undefined);
    find(element, '.current').hidden = !current;

    toggle.textContent = verb;
    toggle.setAttribute('aria-label', `${verb} ${title}`);
    toggle.disabled = !attached && (!hostConnected || restriction !== undefined);
    toggle.classList.toggle('primary', current && !attached && !toggle.disabled);

    find(element, '.details').hidden = !attached;
    if (attached && attached.watcherId !== this.attached?.watcherId) {
      this.idInput.value = attached.watcherId;
      showText(find(element, 'code'), `tabwire eval ${attached.watcherId} document.title`);
    }
    if (attached) this.limits.update(attached, url, settings);
    if (attached) this.showCapture(attached);
    if (attached?.details) this.showFrames(attached.details);
    showText(find(element, '.alterations'), attached?.details?.alterations.join(' · '));
    this.attached = attached;
  }

  private showCapture({ consent: { site }, details }: AttachedTab): void {
    const select = find<HTMLSelectElement>(this.element, '.capture select');
    select.disabled = site !== undefined || details?.capture === undefined;
    showText(find(select, '[value=full]'), site ? 'Full, for Stay on this site' : 'Full');
    if (site) select.value = 'full';
    else if (document.activeElement !== select) select.value = details?.capture ?? 'full';
  }

  private showFrames({ frames, selectedFrame }: WatcherDetails): void {
    const select = find<HTMLSelectElement>(this.element, '.frame select');
    const values = [...new Set(['', ...frames, selectedFrame ?? ''])];
    if ([...select.options].map(({ value }) => value).join() !== values.join() || select.length === 0) {
      select.replaceChildren(
        ...values.map((value) => new Option(value.replace(/^https?:\/\/|\?.*/g, '') || 'The page', value)),
      );
    }
    if (document.activeElement !== select) select.value = selectedFrame ?? '';
    find(this.element, '.frame').hidden = values.length < 2;
  }

  private async rename(): Promise<void> {
    const renamed = await this.request({ type: 'rename', tabId: this.tabId, id: this.idInput.value.trim() });
    if (!renamed) this.idInput.value = this.attached?.watcherId ?? '';
  }

  private async request(request: PopupRequest): Promise<boolean> {
    const problem = await askWorker(request);
    showText(find(this.element, '.error'), problem);
    return problem === undefined;
  }
}

function hueOf(site: string): number {
  return [...site].reduce((hue, letter) => (hue * 31 + letter.charCodeAt(0)) % 360, 210);
}
