import { until } from '../../cli/browser/until.ts';
import { EXTENSION_ID } from '../../native-host/shared/protocol/identity.ts';

const KEY_CODES = { Enter: 13, Tab: 9, ' ': 32 };

export async function press({ cdp, sessionId }, key) {
  const event = { key, windowsVirtualKeyCode: KEY_CODES[key] };
  const text = { Enter: '\r', ' ': ' ' }[key];
  await cdp.send('Input.dispatchKeyEvent', { type: 'keyDown', ...event, text }, sessionId);
  await cdp.send('Input.dispatchKeyEvent', { type: 'keyUp', ...event }, sessionId);
}

/** The requests that the extension holds, whether or not a popup is open. */
export const requestsIn = (rig) =>
  rig.stage.inWorker('chrome.storage.session.get("requests").then(({ requests = [] }) => requests)');

/** Starts a command that asks the person, and waits until the extension has its request. */
export async function asking(rig, cli, ...args) {
  const before = (await requestsIn(rig)).length;
  const run = cli.start(...args);
  await until('the request', async () => (await requestsIn(rig)).length > before);
  return run;
}

/** Clicks these controls in the real popup, and closes it once `done` has resolved. Resolves with that. */
export async function answer(rig, names, done) {
  const popup = await rig.stage.openPopup();
  // The last click may close the popup, which then never confirms it.
  for (const name of names.slice(0, -1)) await popup.click(name);
  const result = await Promise.race([
    popup.click(names.at(-1)).then(
      () => done,
      () => done,
    ),
    done,
  ]);
  await popup.close();
  return result;
}

export async function stopWorker({ stage: { browser } }) {
  const { targetId } = (await browser.cdp.send('Target.getTargets')).targetInfos.find(
    ({ type, url }) => type === 'service_worker' && url.includes(EXTENSION_ID),
  );
  await browser.cdp.send('Target.closeTarget', { targetId });
}

/** For tests that leave more requests unanswered than the extension allows. */
export const forgetUnanswered = (rig) => rig.stage.inWorker('chrome.storage.session.remove("unanswered")');
