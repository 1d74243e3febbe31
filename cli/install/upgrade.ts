/** Brings an earlier set-up, and the browsers that run it, up to this CLI's build. */

import type { HostEntry } from '../../native-host/shared/home/registry.ts';
import { toWireError } from '../../native-host/shared/protocol/errors.ts';
import { VERSION } from '../../native-host/shared/protocol/identity.ts';
import type { Caller, Notice } from '../../native-host/shared/protocol/socket.ts';
import type { Hosts } from '../host-client/hosts.ts';
import { restartHost } from './host-restart.ts';
import { Installation } from './installation.ts';
import { compareVersions, dueStep, markRestarted, outdatedHosts, readStamp } from './stamp.ts';
import { withUpgradeLock } from './upgrade-lock.ts';

const RELOAD = 'reload Tabwire at chrome://extensions';
const BY_HAND = `${RELOAD}, which detaches its tabs, then attach them and set their limits again`;

interface Restart {
  before: HostEntry;
  after?: HostEntry;
}

const warning = (text: string): Notice => ({ level: 'warning', text });

/** One line, about what most needs a person. */
function outcomeOf(restarts: Restart[], mayRunOldExtension: boolean): Notice {
  const browsers = (some: Restart[]): string => [...new Set(some.map(({ before }) => before.browser))].join(' and ');
  const installed = `installed Tabwire ${VERSION}`;
  const stuck = restarts.filter(({ after }) => !after);
  if (stuck.length > 0) return warning(`${installed}, but the host of ${browsers(stuck)} did not restart; ${BY_HAND}`);
  const lost = restarts.flatMap(({ before, after }) => before.watchers.filter((id) => !after?.watchers.includes(id)));
  const lostTabs = `${lost.join(', ')} did not come back`;
  const old = restarts.filter(({ after }) => after?.extension !== 'current');
  if (old.length > 0) {
    const tabs = lost.length > 0 ? lostTabs : 'tabs stay attached';
    return warning(
      `${installed} and ${tabs}, but the extension in ${browsers(old)} cannot update itself; when it suits you, ${BY_HAND}`,
    );
  }
  if (lost.length > 0) return warning(`${installed}, but ${lostTabs}; attach again in the popup, and check the limits`);
  if (mayRunOldExtension && restarts.length === 0) return warning(`${installed}; to finish, ${RELOAD} once`);
  const hadTabs = restarts.some(({ before }) => before.watchers.length > 0);
  return {
    level: 'note',
    text: `${installed}, on Node ${process.versions.node}${hadTabs ? '; tabs keep their ids and limits, but not their logs, mocks or emulation' : ''}`,
  };
}

async function upgradeAlone(hosts: Hosts, caller: Caller): Promise<Notice | undefined> {
  const { home } = hosts;
  // Again, because the command that had the lock may have done it all.
  const step = dueStep(home);
  const installation = new Installation(home);
  const record = installation.record();
  const wasStamped = readStamp(home) !== undefined;
  if (!step || !record || compareVersions(String(record.version), VERSION) > 0) return undefined;
  if (step === 'install') await installation.install([], record.extensionId);
  const running = await hosts.live(outdatedHosts(home, readStamp(home)?.node ?? process.versions.node));
  const restarts = await Promise.all(
    running.map(async (host) => ({ before: host.entry, after: await restartHost(home, host, caller) })),
  );
  markRestarted(home);
  return step === 'install' || restarts.length > 0 ? outcomeOf(restarts, !wasStamped) : undefined;
}

/** Never fails: the command that was asked for may well work with the earlier install. */
export async function upgrade(hosts: Hosts, caller: Caller): Promise<void> {
  const notice = await withUpgradeLock(hosts.home, () => upgradeAlone(hosts, caller)).catch((error) =>
    warning(
      `could not update the host and extension: ${toWireError(error).message.split('\n')[0]}; run \`tabwire extension setup\``,
    ),
  );
  if (notice) caller.notice(notice);
}
