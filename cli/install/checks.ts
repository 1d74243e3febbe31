/** The links of the chain from this CLI to a tab, each tried for real. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { TabwireError, toWireError } from '../../native-host/shared/protocol/errors.ts';
import { VERSION } from '../../native-host/shared/protocol/identity.ts';
import { plural } from '../../native-host/shared/text/layout.ts';
import type { LocalCall } from '../commands/local-call.ts';
import { allWatchers } from '../commands/watchers.ts';
import { Installation } from './installation.ts';
import { tryLauncher } from './launcher-trial.ts';
import { installedBrowsers, noBrowserError, policyError, thisMachine } from './machine.ts';
import { wslRegistrations } from './wsl.ts';

export interface Check {
  name: string;
  status: 'ok' | 'broken' | 'skipped';
  detail: string;
  fix?: string;
}

const SETUP = 'run `tabwire extension setup`';
const RELOAD = 'reload Tabwire at chrome://extensions';

function broken(detail: string, fix: string): never {
  throw new TabwireError('broken', detail, fix);
}

function checkVersion(what: string, version: string | undefined, fix: string): void {
  if (version === VERSION) return;
  const newer = (version ?? '').localeCompare(VERSION, 'en', { numeric: true }) > 0;
  broken(`${what} is ${version}, and this CLI is ${VERSION}`, newer ? 'update the tabwire package' : fix);
}

function links(call: LocalCall, only?: string): Record<string, () => Promise<string> | string> {
  const installation = new Installation(call.home);
  return {
    'set-up'() {
      const manifest = join(installation.extension, 'manifest.json');
      if (!installation.record()) {
        if (
          installedBrowsers(thisMachine()).length + wslRegistrations(thisMachine(), installation.hostName).length ===
          0
        )
          throw noBrowserError(thisMachine());
        broken(`Tabwire is not set up in ${call.home}`, SETUP);
      }
      if (!existsSync(manifest)) broken(`the extension is missing from ${installation.extension}`, SETUP);
      checkVersion(
        "the extension's folder",
        JSON.parse(readFileSync(manifest, 'utf8')).version,
        `${SETUP}, then ${RELOAD}`,
      );
      return `Tabwire ${VERSION} in ${call.home}`;
    },
    manifests() {
      const registrations = installation.record()?.registrations ?? [];
      for (const registration of registrations) {
        const problem = installation.problemOf(registration);
        const again = registration.browser === 'custom profile' ? `${SETUP} with the same --user-data-dir` : SETUP;
        if (problem) broken(`${registration.path} ${problem}`, again);
        const blocked = policyError(registration.browser);
        if (blocked) throw blocked;
      }
      return [...new Set(registrations.map(({ browser }) => browser))].join(', ');
    },
    async launcher() {
      checkVersion('the installed host', await tryLauncher(installation.launcher), `${SETUP}, then ${RELOAD}`);
      return 'it starts the host, and the host answers';
    },
    async extension() {
      const hosts = (await call.dispatcher.hosts.live()).filter(({ entry }) => entry.source === 'extension');
      if (hosts.length === 0) {
        broken(
          'no browser is connected',
          `start the browser; at chrome://extensions switch on Developer mode and "Load unpacked" ${installation.loadFrom}; then open the Tabwire popup`,
        );
      }
      for (const host of hosts) {
        const versions = await call.askHost<{ host: string; source: string }>(host, 'host ping');
        checkVersion(`the extension in ${host.entry.browser}`, versions.source, RELOAD);
        if (host.entry.extension === 'outdated')
          broken(`the extension in ${host.entry.browser} is an earlier build`, RELOAD);
        checkVersion(`the running host of ${host.entry.browser}`, versions.host, RELOAD);
      }
      return `connected in ${hosts.map(({ entry }) => entry.browser).join(', ')}`;
    },
    async tabs() {
      const watchers = only === undefined ? await allWatchers(call) : [{ id: only }];
      const trials = watchers.map(({ id }) =>
        call
          .invoke('title', id, { timeout: 3000 })
          .catch((error: TabwireError) => broken(`${id}: ${error.message}`, error.hint)),
      );
      await Promise.all(trials);
      return watchers.length === 0
        ? 'none is attached yet; click Attach in the popup'
        : `${only ?? plural(watchers.length, 'tab')} answered`;
    },
  };
}

export async function runChecks(call: LocalCall, watcher?: string): Promise<Check[]> {
  const checks: Check[] = [];
  for (const [name, run] of Object.entries(links(call, watcher))) {
    try {
      if (checks.some(({ status }) => status === 'broken'))
        checks.push({ name, status: 'skipped', detail: 'not tried' });
      else checks.push({ name, status: 'ok', detail: await run() });
    } catch (error) {
      const { code, message, hint } = toWireError(error);
      checks.push({ name, status: 'broken', detail: message, fix: code === 'internal' ? SETUP : hint });
    }
  }
  return checks;
}
