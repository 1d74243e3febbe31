/** Reloads the extension when its folder holds another build, and carries the attached tabs across the reload. */

import browser from 'webextension-polyfill';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import type { ExtensionState } from '../../native-host/shared/protocol/relay.ts';

interface Handover {
  time: number;
  /** Chrome's random ids of the open tabs. Tab ids repeat after a restart of the browser, and these do not. */
  targets: string[];
  session: Record<string, unknown>;
}

const HANDOVER_MS = 60_000;

const readOwnFile = async (path: string): Promise<string> =>
  (await fetch(browser.runtime.getURL(path), { cache: 'no-store' })).text();

async function openTargets(): Promise<string[]> {
  return (await chrome.debugger.getTargets()).filter(({ tabId }) => tabId !== undefined).map(({ id }) => id);
}

/** A reload empties session storage, so its content goes by way of local storage. Consent still ends with the browser. */
async function takeHandover(): Promise<void> {
  const { handover } = (await browser.storage.local.get('handover')) as { handover?: Handover };
  if (!handover) return;
  await browser.storage.local.remove('handover');
  const isSameRun = (await openTargets()).some((id) => handover.targets.includes(id));
  if (isSameRun && Math.abs(Date.now() - handover.time) < HANDOVER_MS)
    await browser.storage.session.set(handover.session);
}

/** Session storage must not be read before this. */
export const sessionRestored: Promise<void> = takeHandover().catch(debugError);

/** A name for the build in the folder, unless that is the one running. The worker's file is named by its content. */
async function otherBuild(): Promise<string | undefined> {
  const manifest = JSON.parse(await readOwnFile('manifest.json'));
  const loader = await readOwnFile(manifest.background.service_worker);
  const declared = ({ version, permissions = [] }: { version: string; permissions?: string[] }): string =>
    [version, ...[...permissions].sort()].join();
  const isRunning =
    loader.includes(new URL(import.meta.url).pathname) &&
    declared(manifest) === declared(browser.runtime.getManifest());
  return isRunning ? undefined : `${declared(manifest)} ${loader}`;
}

/** Does not return if it reloads. `tabs` gives what is to be in session storage afterwards. */
export async function reloadIfOutdated(tabs: () => object): Promise<ExtensionState> {
  const build = await otherBuild().catch(debugError);
  if (!build) return 'current';
  await sessionRestored;
  const session = await browser.storage.session.get(null);
  // One reload has not helped, so another would not.
  if (session.reloadedFor === build) return 'outdated';
  const targets = await openTargets();
  // Again if a limit was set, or a tab detached, during the write.
  for (let written = ''; written !== JSON.stringify(tabs()); ) {
    written = JSON.stringify(tabs());
    const handover: Handover = {
      time: Date.now(),
      targets,
      session: { ...session, ...JSON.parse(written), reloadedFor: build },
    };
    await browser.storage.local.set({ handover });
  }
  browser.runtime.reload();
  return new Promise(() => {});
}
