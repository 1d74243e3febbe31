import { readRegistry } from '../../native-host/shared/home/registry.ts';
import { EXTENSION_ID } from '../../native-host/shared/protocol/identity.ts';
import { until } from './rig.js';

/** Switches off "Allow access to file URLs", as a person would. Chrome then starts the extension and its host afresh. */
export async function withdrawFileAccess({ stage, home }) {
  const hosts = () => readRegistry(home).filter(({ source }) => source === 'extension');
  const old = await until('the first host', async () => hosts()[0]);
  await stage.switchOnDeveloperMode();
  const page = await stage.openTab('chrome://extensions/');
  const change = JSON.stringify({ extensionId: EXTENSION_ID, fileAccess: false });
  await page.evaluate(`chrome.developerPrivate.updateExtensionConfiguration(${change})`);
  // A worker that is ending would never answer, so it is not asked.
  await until('the next host', async () => hosts().some(({ pid }) => pid !== old.pid));
  await page.close();
}
