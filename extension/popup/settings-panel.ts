import browser from 'webextension-polyfill';
import { changeSettings, FRAME_PERMISSIONS, type Settings } from '../settings.ts';
import { find, fromTemplate, showText } from './parts.ts';

const mayAttach = find<HTMLInputElement>(document, '#may-attach');
const keepOut = find<HTMLInputElement>(document, '#keep-out');
const name = find<HTMLInputElement>(document, '#profile-name');
const always = find(document, '#always');

// On each key, because the popup may close before the field loses the focus.
let saving = Promise.resolve();
name.addEventListener('input', () => {
  const profileName = name.value.replace(/[\p{Cc}\p{Cf}]/gu, '').trim() || undefined;
  saving = saving.then(() => changeSettings((settings) => Object.assign(settings, { profileName })));
});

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
  if (document.activeElement !== name) name.value = settings.profileName ?? '';
  mayAttach.checked = settings.terminalMayAttach;
  keepOut.checked = settings.keepForeignFramesOut && (await browser.permissions.contains(FRAME_PERMISSIONS));
  const origins = Object.keys(settings.alwaysAttach).sort();
  if (always.dataset.origins === origins.join()) return;
  always.dataset.origins = origins.join();
  always.replaceChildren(
    ...origins.map((origin) => {
      const row = fromTemplate('always-row');
      showText(find(row, 'span'), `Always attach ${origin}`);
      find(row, 'button').ariaLabel = `Stop always attaching ${origin}`;
      find(row, 'button').addEventListener('click', () =>
        changeSettings(({ alwaysAttach }) => delete alwaysAttach[origin]),
      );
      return row;
    }),
  );
}
