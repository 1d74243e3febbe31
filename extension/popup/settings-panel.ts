import browser from 'webextension-polyfill';
import { changeSettings, FRAME_PERMISSIONS, type Settings } from '../settings.ts';
import { find, showText } from './parts.ts';

const mayAttach = find<HTMLInputElement>(document, '#may-attach');
const keepOut = find<HTMLInputElement>(document, '#keep-out');
const always = find(document, '#always');

mayAttach.addEventListener('change', () => {
  const terminalMayAttach = mayAttach.checked;
  void changeSettings((settings) => Object.assign(settings, { terminalMayAttach }));
});

keepOut.addEventListener('change', async () => {
  const wanted = keepOut.checked;
  // Saved first, because Chrome's question may close the popup. Without the permission the setting does nothing.
  const saved = changeSettings((settings) => Object.assign(settings, { keepForeignFramesOut: wanted }));
  await (wanted ? chrome.permissions.request(FRAME_PERMISSIONS) : chrome.permissions.remove(FRAME_PERMISSIONS)).catch(
    () => false,
  );
  await saved;
  keepOut.checked = wanted && (await browser.permissions.contains(FRAME_PERMISSIONS));
});

export async function renderSettings(settings: Settings): Promise<void> {
  mayAttach.checked = settings.terminalMayAttach;
  keepOut.checked = settings.keepForeignFramesOut && (await browser.permissions.contains(FRAME_PERMISSIONS));
  const origins = Object.keys(settings.alwaysAttach).sort();
  if (always.dataset.origins === origins.join()) return;
  always.dataset.origins = origins.join();
  always.replaceChildren(
    ...origins.map((origin) => {
      const row = find(
        find<HTMLTemplateElement>(document, '#always-row').content.cloneNode(true) as DocumentFragment,
        'li',
      );
      showText(find(row, 'span'), `Always attach ${origin}`);
      find(row, 'button').ariaLabel = `Stop always attaching ${origin}`;
      find(row, 'button').addEventListener('click', () =>
        changeSettings(({ alwaysAttach }) => delete alwaysAttach[origin]),
      );
      return row;
    }),
  );
}
