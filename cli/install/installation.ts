/** What set-up puts in the Tabwire home and in the browsers' folders. */

import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { makePrivateFolder } from '../../native-host/shared/home/home.ts';
import { isRunning, readRegistry } from '../../native-host/shared/home/registry.ts';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { EXTENSION_ID, HOST_NAME, VERSION } from '../../native-host/shared/protocol/identity.ts';
import { fileError, writeAtomically } from '../host-client/files.ts';
import { packageFile } from '../package-files.ts';
import { type Registration, registryCall } from './browsers.ts';
import { posixLauncher, windowsLauncher } from './launcher.ts';

interface InstallRecord {
  schemaVersion: 1;
  version: string;
  /** The id that was last set up. Earlier ones stay allowed. */
  extensionId: string;
  allowedIds: string[];
  registrations: Registration[];
}

export class Installation {
  readonly extension: string;
  readonly launcher: string;
  readonly host: string;
  private readonly recordPath: string;

  constructor(readonly home: string) {
    this.extension = join(home, 'extension');
    this.launcher = join(home, 'host', process.platform === 'win32' ? 'tabwire-host.bat' : 'tabwire-host');
    this.host = join(home, 'host', 'host.cjs');
    this.recordPath = join(home, 'install.json');
  }

  record(): InstallRecord | undefined {
    try {
      const record = JSON.parse(readFileSync(this.recordPath, 'utf8'));
      return Array.isArray(record.registrations) && Array.isArray(record.allowedIds) ? record : undefined;
    } catch (error) {
      debugError(error);
      return undefined;
    }
  }

  install(wanted: Registration[], extensionId = this.record()?.extensionId ?? EXTENSION_ID): void {
    const earlier = this.record();
    const allowedIds = [...new Set([...(earlier?.allowedIds ?? []), extensionId])];
    const isWanted = (old: Registration): boolean =>
      wanted.some(({ path, registryKey }) => path === old.path && registryKey === old.registryKey);
    const kept = earlier?.registrations.filter((old) => !isWanted(old) && existsSync(old.path)) ?? [];
    const registrations = [...kept, ...wanted];
    try {
      this.copyHost();
      this.copyExtension();
      // Before the manifests, so that `remove` knows of them even if one of them fails.
      const record: InstallRecord = { schemaVersion: 1, version: VERSION, extensionId, allowedIds, registrations };
      writeAtomically(this.recordPath, JSON.stringify(record, null, 2));
      for (const registration of registrations) this.register(registration, allowedIds);
    } catch (error) {
      throw fileError('write', (error as { path?: string }).path ?? this.home, error);
    }
  }

  /** Returns what was there to remove. Manifests that lead to another Tabwire home are left alone. */
  remove(alsoCheck: Registration[]): string[] {
    const ours = [...(this.record()?.registrations ?? []), ...alsoCheck].filter(
      (it) => this.readManifest(it)?.path === this.launcher,
    );
    for (const registration of ours)
      if (registration.registryKey) spawnSync('reg', registryCall('delete', registration));
    const paths = [
      ...new Set(ours.map(({ path }) => path)),
      dirname(this.host),
      this.extension,
      this.recordPath,
    ].filter(existsSync);
    for (const path of paths) rmSync(path, { recursive: true, force: true });
    return paths;
  }

  /** What is wrong with a registration, if anything. */
  problemOf(registration: Registration): string | undefined {
    const manifest = this.readManifest(registration);
    if (!manifest) return existsSync(registration.path) ? 'is not valid JSON' : 'is missing';
    if (manifest.path !== this.launcher) return `leads to ${manifest.path}`;
    const id = this.record()?.extensionId ?? EXTENSION_ID;
    if (!manifest.allowed_origins?.includes(`chrome-extension://${id}/`)) return `does not allow the extension ${id}`;
    if (registration.registryKey && spawnSync('reg', registryCall('query', registration)).status !== 0)
      return 'is not in the registry';
    return undefined;
  }

  private readManifest({ path }: Registration): { path?: string; allowed_origins?: string[] } | undefined {
    try {
      return JSON.parse(readFileSync(path, 'utf8')) ?? undefined;
    } catch (error) {
      debugError(error);
      return undefined;
    }
  }

  /** A copy, so that the host outlives the package folder that npx or a Node upgrade takes away. */
  private copyHost(): void {
    const chunks = join(makePrivateFolder(this.home, 'host'), 'chunks');
    // A running host still loads its own chunks, which are named by their content.
    // A sandbox may hide a host's process, but not its socket.
    if (!readRegistry(this.home).some(({ pid, socket }) => isRunning(pid) || existsSync(socket)))
      rmSync(chunks, { recursive: true, force: true });
    mkdirSync(chunks, { recursive: true });
    for (const name of readdirSync(packageFile('chunks'))) {
      writeAtomically(join(chunks, name), readFileSync(packageFile('chunks', name)));
    }
    // The code that the two programs share is in the CLI's file, which starts faster for it.
    writeAtomically(join(dirname(this.host), 'tabwire.cjs'), readFileSync(packageFile('tabwire.cjs')));
    writeAtomically(this.host, readFileSync(packageFile('host.cjs')));
    const setting = { home: this.home, host: this.host, node: process.execPath };
    writeAtomically(this.launcher, (process.platform === 'win32' ? windowsLauncher : posixLauncher)(setting));
    chmodSync(this.launcher, 0o700);
  }

  /** Over the old files and not in place of them: a loaded extension goes on using its own until it is reloaded. */
  private copyExtension(): void {
    cpSync(packageFile('extension'), this.extension, { recursive: true });
  }

  private register(registration: Registration, allowedIds: string[]): void {
    const manifest = {
      name: HOST_NAME,
      description: 'Tabwire native host',
      path: this.launcher,
      type: 'stdio',
      allowed_origins: allowedIds.map((id) => `chrome-extension://${id}/`),
    };
    mkdirSync(dirname(registration.path), { recursive: true });
    writeAtomically(registration.path, `${JSON.stringify(manifest, null, 2)}\n`);
    if (!registration.registryKey) return;
    const { status, stderr } = spawnSync('reg', registryCall('add', registration), { encoding: 'utf8' });
    if (status !== 0)
      throw new TabwireError(
        'registry_error',
        `cannot write ${registration.registryKey}: ${stderr}`,
        'check that a policy does not forbid it',
      );
  }
}
