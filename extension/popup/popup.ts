import browser from 'webextension-polyfill';
import { type HostStatus, POPUP_PORT, type WorkerState } from '../popup-protocol.ts';
import { readSettings } from '../settings.ts';
import { askWorker, enableCopy, find, showText } from './parts.ts';
import { renderSettings } from './settings-panel.ts';
import { onTabListChange, renderTabs } from './tab-list.ts';

const STATUS_TEXT = { connecting: 'Connecting…', connected: 'Connected', failed: 'Not connected' };
const BROWSER_BARS_PX = 100;

const problem = find(document, '#problem');
let state: WorkerState | undefined;

function renderHost(host: HostStatus): void {
  const status = find(document, '#status');
  status.dataset.state = host.state;
  showText(status, STATUS_TEXT[host.state]);
  problem.hidden = host.state !== 'failed';
  if (host.state !== 'failed') return;
  showText(find(problem, 'h2'), host.title);
  showText(find(problem, 'p'), host.advice);
  showText(find(problem, 'code'), host.command);
}

function render(): void {
  if (!state) return;
  renderHost(state.host);
  const count = state.attached.length;
  showText(
    find(document, '#summary'),
    count === 0
      ? 'Your terminal can reach only the tabs that you attach.'
      : `Your terminal can reach ${count === 1 ? '1 tab' : `${count} tabs`}.`,
  );
  find(document, '#detach-all').hidden = count === 0;
  void renderTabs(state);
}

function followWorker(): void {
  const port = browser.runtime.connect({ name: POPUP_PORT });
  port.onMessage.addListener((message) => {
    state = message as WorkerState;
    render();
  });
  // Connecting again wakes a worker that Chrome has stopped.
  port.onDisconnect.addListener(() => setTimeout(followWorker, 200));
}

void browser.tabs.getCurrent().then((tab) => document.body.classList.toggle('in-tab', tab !== undefined));
// On a low screen Chrome cuts the popup short, and would add a second scroll bar.
document.body.style.setProperty('--room', `${screen.availHeight - BROWSER_BARS_PX}px`);
enableCopy(find(problem, '.command'));
find(document, '#detach-all').addEventListener('click', () => askWorker({ type: 'detachAll' }));
browser.storage.local.onChanged.addListener(() => readSettings().then(renderSettings).then(render));
void readSettings().then(renderSettings);
onTabListChange(render);
followWorker();
