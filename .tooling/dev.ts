/** `npm run dev -- [url] [--headless]`: rebuilds on change, and keeps a throwaway browser on the latest build. */
import { execFile, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join, relative, resolve, sep } from 'node:path';
import { parseArgs, promisify } from 'node:util';
import { createServer } from 'vite';
import { hasDisplay, makeScratch } from '../cli/browser/launch.ts';
import { until } from '../cli/browser/until.ts';
import { startDemoApp } from '../cli/demo/app.ts';
import { Stage } from '../cli/demo/stage.ts';
import { isRunning, readRegistry } from '../native-host/shared/home/registry.ts';
import { messageOf } from '../native-host/shared/protocol/errors.ts';
import type { BrowserTab } from '../native-host/shared/protocol/relay.ts';
import { shellQuote } from '../native-host/shared/text/layout.ts';

const CLI = resolve('dist/tabwire.cjs');
const SOURCES = ['cli', 'extension', 'native-host', '.tooling', 'manifest.json', 'package.json'];
/** Swap files, backups and Vim's test of whether it may write. */
const EDITOR_FILE = /(^|[\\/])(\.[^\\/]*|4913)$|~$/;
/** A save or a checkout changes several files in a row. */
const DEBOUNCE_MS = 100;

/** Runs Node on this terminal, and tells whether it succeeded. */
async function runNode(args: string[], signal: AbortSignal): Promise<boolean> {
  const [code] = await once(spawn(process.execPath, args, { stdio: 'inherit', signal }), 'exit');
  return code === 0;
}

function hashOf(folder: string): string {
  const hash = createHash('sha256');
  for (const name of readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort()) {
    if (statSync(join(folder, name)).isFile()) hash.update(name).update(readFileSync(join(folder, name)));
  }
  return hash.digest('hex');
}

/** A browser whose profile and Tabwire home are in a scratch folder. */
class DevBrowser {
  private readonly scratch = makeScratch();
  readonly home = join(this.scratch, 'home');
  private readonly profile = join(this.scratch, 'profile');
  private loadedExtension?: string;
  /** Kept until they are attached again, which a build whose host or extension does not start puts off. */
  private lostTabs: BrowserTab[] = [];
  private stage?: Stage;

  async open(url: string, headless: boolean): Promise<Stage> {
    await this.install();
    const { home, profile, scratch } = this;
    const stage = await Stage.open(home, { profile, scratch, headless });
    this.stage = stage;
    this.loadedExtension = hashOf('dist/extension');
    await stage.switchOnDeveloperMode();
    // The popup's switch, so that tabs can be attached again after a reload without taking the focus from the editor.
    await stage.inWorker('chrome.storage.local.set({ settings: { version: 1, terminalMayAttach: true } })');
    await stage.openTab(url);
    const tabs = await until('the host to connect', () => this.tabs());
    await this.tabwire('extension', 'attach', '--tab', String(tabs.find(({ active }) => active)?.tab));
    return stage;
  }

  /** Returns what it did. */
  async update(stage: Stage): Promise<string> {
    await this.install();
    const runningHosts = (): number[] => readRegistry(this.home).map(({ pid }) => pid);
    let oldHosts = runningHosts();
    const extension = hashOf('dist/extension');
    const reloads = extension !== this.loadedExtension;
    if (reloads) {
      // A reload detaches every tab, and ends the host. The last build may have left no host to ask.
      this.lostTabs.push(...(await this.tabs().catch(() => [])).filter(({ id }) => id));
      // That command has upgraded the host, if it could.
      oldHosts = runningHosts();
      await stage.loadExtension(join(this.home, 'extension'));
      this.loadedExtension = extension;
    } else {
      // The extension starts a new host, and gives it the attached tabs.
      for (const pid of oldHosts) if (isRunning(pid)) process.kill(pid);
    }
    const open = await until('the new host to connect', async () => {
      return readRegistry(this.home).some(({ pid }) => !oldHosts.includes(pid)) && this.tabs();
    });
    for (const { tab, id = '' } of this.lostTabs.splice(0)) {
      if (!open.some((it) => it.tab === tab)) continue;
      // The old host holds its ids until it has gone.
      await until(`the id ${id}`, () => this.tabwire('extension', 'attach', '--tab', String(tab), '--as', id));
    }
    return reloads ? 'Reloaded the extension and restarted the host' : 'Restarted the host';
  }

  async close(): Promise<void> {
    // On Windows there is a registry key to take back.
    await this.tabwire('extension', 'remove').catch(console.error);
    await this.stage?.browser.close();
    rmSync(this.scratch, { recursive: true, force: true, maxRetries: 20 });
  }

  private async install(): Promise<void> {
    await this.tabwire('extension', 'setup', '--user-data-dir', this.profile);
  }

  private async tabs(): Promise<BrowserTab[]> {
    return JSON.parse(await this.tabwire('extension', 'tabs', '--json')).tabs;
  }

  private async tabwire(...args: string[]): Promise<string> {
    const env = {
      ...process.env,
      TABWIRE_HOME: this.home,
      TABWIRE_OWN_HOST_NAME: '1',
      TABWIRE_ID: '',
      TABWIRE_URL: '',
    };
    return (await promisify(execFile)(process.execPath, [CLI, ...args], { env })).stdout;
  }
}

/** `changed()` resolves once a source has changed since it last resolved, so an edit during a build is not lost. */
async function watchSources(signal: AbortSignal): Promise<{ changed(): Promise<void>; close(): Promise<void> }> {
  // Only for its watcher: on Linux, Node 20's own loses a file that an editor saves by renaming.
  const server = await createServer({
    configFile: false,
    server: { middlewareMode: true, ws: false },
    optimizeDeps: { noDiscovery: true },
  });
  const changes = new EventTarget();
  let dirty = false;
  let timer: NodeJS.Timeout | undefined;
  server.watcher.on('all', (_, path) => {
    if (!SOURCES.includes(relative('.', path).split(sep)[0] ?? '') || EDITOR_FILE.test(path)) return;
    clearTimeout(timer);
    timer = setTimeout(() => {
      dirty = true;
      changes.dispatchEvent(new Event('change'));
    }, DEBOUNCE_MS);
  });
  return {
    async changed() {
      if (!dirty) await once(changes, 'change', { signal });
      dirty = false;
    },
    close: () => server.close(),
  };
}

const instructions = (home: string): string => `
A throwaway browser is running, with one tab attached. In another terminal:

  export TABWIRE_HOME=${shellQuote(home)}
  node ${shellQuote(CLI)} snapshot

The host's log is ${join(home, 'logs/host.log')}
Watching for changes. Ctrl-C closes the browser and deletes its profile and that home.`;

export async function main(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({
    args,
    options: { headless: { type: 'boolean' } },
    allowPositionals: true,
  });
  const stopping = new AbortController();
  const { signal } = stopping;
  // Not `once`: npm passes on the Ctrl-C that the terminal has already sent here.
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => stopping.abort());
  const [sources, app] = await Promise.all([watchSources(signal), startDemoApp()]);
  const browser = new DevBrowser();
  // In a process of its own, so that it sees changes to the build itself.
  const build = async (): Promise<boolean> => {
    console.log('Building…');
    const built = await runNode(['.tooling/run.js', '.tooling/build.ts'], signal);
    signal.throwIfAborted();
    if (!built) console.error('The build failed. Waiting for a change.');
    return built;
  };
  const work = async (): Promise<void> => {
    while (!(await build())) await sources.changed();
    if (!(await runNode([CLI, 'chrome', 'install'], signal))) throw new Error('There is no browser to run.');
    const stage = await browser.open(positionals[0] ?? app.url, values.headless ?? !hasDisplay());
    void stage.browser.gone.then(() => stopping.abort());
    console.log(instructions(browser.home));
    for (;;) {
      await sources.changed();
      const began = Date.now();
      if (!(await build())) continue;
      await browser.update(stage).then(
        (done) => console.log(`${done} (${((Date.now() - began) / 1000).toFixed(1)} s)`),
        (error) => console.error(`The build does not run: ${messageOf(error)}\nWaiting for a change.`),
      );
    }
  };
  try {
    await Promise.race([work(), once(signal, 'abort')]);
  } catch (error) {
    if (!signal.aborted) console.error(messageOf(error));
    process.exitCode = signal.aborted ? 0 : 1;
  }
  await Promise.all([browser.close(), sources.close()]);
  // Without waiting for an update that is still polling the browser that has gone.
  process.exit();
}
