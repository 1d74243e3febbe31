/** What set-up puts in the Tabwire home and in the browsers' folders. */

import { createHash } from 'node:crypto';
import { existsSync, lstatSync, readdirSync, readFileSync, readlinkSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { userInfo } from 'node:os';
import { basename, dirname, join, win32 } from 'node:path';
import { makePrivateFolder } from '../../native-host/shared/home/home.ts';
import { isRunning, readRegistry } from '../../native-host/shared/home/registry.ts';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { EXTENSION_ID, HOST_NAME, VERSION } from '../../native-host/shared/protocol/identity.ts';
import { fileError } from '../host-client/files.ts';
import { packageFile } from '../package-files.ts';
import { pickerLinkTo, type Registration, registryValueOf } from './browsers.ts';
import { asBatchPath, posixLauncher, windowsLauncher, wslLauncher } from './launcher.ts';
import { tryLauncher } from './launcher-trial.ts';
import { thisMachine } from './machine.ts';
import { writeStamp } from './stamp.ts';
import { Transaction, tryTo } from './transaction.ts';
import { isOwnKey, readKey, writeKey } from './windows-registry.ts';

interface InstallRecord {
  schemaVersion: 1;
  version: string;
  /** The id that was last set up. Earlier ones stay allowed. */
  extensionId: string;
  allowedIds: string[];
  registrations: Registration[];
  hostName?: string;
  /** The launcher's file name, on Windows. */
  launcher?: string;
}

const digest = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 8);
/** A running batch file cannot be replaced, so another content gets another name. */
const batchName = (content: string): string => `tabwire-host-${digest(content)}.bat`;

function filesIn(folder: string): string[] {
  return readdirSync(folder).flatMap((name) =>
    statSync(join(folder, name)).isDirectory() ? filesIn(join(folder, name)).map((it) => join(name, it)) : name,
  );
}

export class Installation {
  readonly extension: string;
  readonly host: string;
  /** A throwaway home has a name of its own, since on Windows one registry key serves every profile. */
  readonly hostName: string;
  private readonly recordPath: string;

  constructor(readonly home: string) {
    this.extension = join(home, 'extension');
    this.host = join(home, 'host', 'host.cjs');
    this.recordPath = join(home, 'install.json');
    this.hostName =
      this.record()?.hostName ?? (process.env.TABWIRE_OWN_HOST_NAME ? `${HOST_NAME}_${digest(home)}` : HOST_NAME);
  }

  get launcher(): string {
    const name = process.platform === 'win32' ? (this.record()?.launcher ?? 'tabwire-host.bat') : 'tabwire-host';
    return join(dirname(this.host), name);
  }

  /** What to choose under Load unpacked, as the browser's system names it. */
  get loadFrom(): string {
    const onWindows = this.record()?.registrations.find(({ windowsFolder }) => windowsFolder)?.windowsFolder;
    return onWindows ? win32.join(onWindows, 'extension') : (this.pickerLink() ?? this.extension);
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

  /** If a step fails, or the new host does not start, everything is put back. */
  async install(wanted: Registration[], extensionId = this.record()?.extensionId ?? EXTENSION_ID): Promise<void> {
    const changes = new Transaction();
    try {
      this.plan(changes, wanted, extensionId);
      changes.apply();
      await tryLauncher(this.launcher);
    } catch (error) {
      changes.undo();
      throw fileError('write', (error as { dest?: string }).dest ?? this.home, error);
    }
    changes.finish();
    this.removeOutdated();
    writeStamp(this.home);
    const link = this.hostName === HOST_NAME && pickerLinkTo(this.extension, thisMachine());
    if (link) tryTo(() => symlinkSync(this.extension, link));
  }

  /** Manifests and keys that lead to another Tabwire home are left alone. `inUse` is what a running host holds open. */
  remove(alsoCheck: Registration[]): { removed: string[]; inUse: string[] } {
    const ours = [...(this.record()?.registrations ?? []), ...alsoCheck].filter((it) => this.leadsHere(it));
    for (const registration of ours)
      if (registration.registryKey && isOwnKey(registration)) writeKey(registration, undefined);
    const paths = new Set([
      ...[this.pickerLink() ?? []].flat(),
      ...ours.map(({ path, windowsFolder }) => (windowsFolder ? dirname(path) : path)),
      dirname(this.host),
      this.extension,
      this.recordPath,
    ]);
    const removed = [...paths].filter(existsSync);
    const inUse: string[] = [];
    for (const path of removed) {
      // One by one, since a file that is in use would end the removal of its folder.
      const files = lstatSync(path).isDirectory() ? filesIn(path).map((it) => join(path, it)) : [];
      for (const file of files) tryTo(() => rmSync(file));
      const held = files.filter(existsSync);
      if (held.length === 0) rmSync(path, { recursive: true, force: true });
      inUse.push(...held);
    }
    return { removed, inUse };
  }

  /** What is wrong with a registration, if anything. */
  problemOf(registration: Registration): string | undefined {
    const manifest = this.readManifest(registration);
    if (!manifest) return existsSync(registration.path) ? 'is not valid JSON' : 'is missing';
    if (!this.leadsHere(registration)) return `leads to ${manifest.path}`;
    const id = this.record()?.extensionId ?? EXTENSION_ID;
    if (!manifest.allowed_origins?.includes(`chrome-extension://${id}/`)) return `does not allow the extension ${id}`;
    if (!registration.registryKey) return undefined;
    const value = readKey(registration);
    if (value === undefined) return 'is not in the registry';
    return isOwnKey(registration, value) ? undefined : `is not the file that the registry names, which is ${value}`;
  }

  private leadsHere(registration: Registration): boolean {
    const launcher = this.readManifest(registration)?.path;
    if (typeof launcher !== 'string') return false;
    if (!registration.windowsFolder) return launcher === this.launcher;
    const batch = join(dirname(registration.path), win32.basename(launcher));
    return existsSync(batch) && readFileSync(batch, 'utf8').includes(`"${this.launcher.replaceAll('%', '%%')}"`);
  }

  private pickerLink(): string | undefined {
    const link = pickerLinkTo(this.extension, thisMachine());
    const isOurs =
      link && lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink() && readlinkSync(link) === this.extension;
    return isOurs ? link : undefined;
  }

  private readManifest({ path }: Registration): { path?: string; allowed_origins?: string[] } | undefined {
    try {
      return JSON.parse(readFileSync(path, 'utf8')) ?? undefined;
    } catch (error) {
      debugError(error);
      return undefined;
    }
  }

  private plan(changes: Transaction, wanted: Registration[], extensionId: string): void {
    const earlier = this.record();
    const allowedIds = [...new Set([...(earlier?.allowedIds ?? []), extensionId])];
    const isWanted = (old: Registration): boolean =>
      wanted.some(({ path, registryKey }) => path === old.path && registryKey === old.registryKey);
    const kept = earlier?.registrations.filter((old) => !isWanted(old) && existsSync(old.path)) ?? [];
    const registrations = [...kept, ...wanted];
    const launcher = this.copyHost(changes);
    this.copyExtension(changes, this.extension);
    const record: InstallRecord = {
      schemaVersion: 1,
      version: VERSION,
      extensionId,
      allowedIds,
      registrations,
      hostName: this.hostName === HOST_NAME ? undefined : this.hostName,
      launcher: process.platform === 'win32' ? basename(launcher) : undefined,
    };
    changes.write(this.recordPath, JSON.stringify(record, null, 2));
    for (const registration of registrations) {
      const manifest = {
        name: this.hostName,
        description: 'Tabwire native host',
        path: registration.windowsFolder ? this.copyToWindows(changes, registration, launcher) : launcher,
        type: 'stdio',
        allowed_origins: allowedIds.map((id) => `chrome-extension://${id}/`),
      };
      changes.write(registration.path, `${JSON.stringify(manifest, null, 2)}\n`);
    }
    // An update does not take back a key that another set-up has been given since.
    for (const registration of wanted.filter(({ registryKey }) => registryKey)) {
      let before: string | undefined;
      changes.add({
        apply() {
          before = readKey(registration);
          writeKey(registration, registryValueOf(registration));
        },
        undo: () => writeKey(registration, before),
      });
    }
  }

  /** A copy, so that the host outlives the package folder that npx or a Node upgrade takes away. Returns the launcher. */
  private copyHost(changes: Transaction): string {
    const folder = makePrivateFolder(this.home, 'host');
    const chunks = readdirSync(packageFile('chunks')).map((name) => join('chunks', name));
    // The code that the two programs share is in the CLI's file, which starts faster for it. The stamp goes by tabwire.cjs.
    for (const name of [...chunks, 'cli.cjs', 'tabwire.cjs', 'host.cjs'])
      changes.write(join(folder, name), readFileSync(packageFile(name)));
    if (process.platform !== 'win32') {
      changes.write(this.launcher, posixLauncher({ home: this.home, host: this.host, node: process.execPath }), 0o700);
      return this.launcher;
    }
    const node = asBatchPath(process.execPath, process.env);
    const ownNode = `node-${process.version}.exe`;
    if (!node) changes.write(join(folder, ownNode), readFileSync(process.execPath));
    const content = windowsLauncher(node ?? `%~dp0${ownNode}`);
    changes.write(join(folder, batchName(content)), content);
    return join(folder, batchName(content));
  }

  /** Over the old files and not in place of them: a loaded extension goes on using its own until it is reloaded. */
  private copyExtension(changes: Transaction, folder: string): void {
    for (const name of filesIn(packageFile('extension'))) {
      const content = readFileSync(packageFile('extension', name));
      const isNamed = name === 'manifest.json' && this.hostName !== HOST_NAME;
      changes.write(
        join(folder, name),
        isNamed ? JSON.stringify({ ...JSON.parse(content.toString()), native_host: this.hostName }) : content,
      );
    }
  }

  /** Returns the launcher that a browser on Windows starts. */
  private copyToWindows(changes: Transaction, { path, windowsFolder = '' }: Registration, launcher: string): string {
    const content = wslLauncher(win32.basename(windowsFolder), userInfo().username, launcher);
    this.copyExtension(changes, join(dirname(path), 'extension'));
    changes.write(join(dirname(path), batchName(content)), content);
    return win32.join(windowsFolder, batchName(content));
  }

  /** A running host still loads its own chunks, which are named by their content. */
  private removeOutdated(): void {
    // A sandbox may hide a host's process, but not its socket.
    if (readRegistry(this.home).some(({ pid, socket }) => isRunning(pid) || existsSync(socket))) return;
    const folder = dirname(this.host);
    const isOutdated = (name: string): boolean =>
      name.startsWith('chunks')
        ? !existsSync(packageFile(name))
        : /\.(bat|exe)$/.test(name) && name !== basename(this.launcher) && name !== `node-${process.version}.exe`;
    for (const name of filesIn(folder).filter(isOutdated)) tryTo(() => rmSync(join(folder, name)));
  }
}
