import { type ChildProcess, spawn } from 'node:child_process';
import { existsSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { CdpClient } from '../../native-host/shared/cdp/client.ts';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { requireChrome } from './find.ts';
import { appArmorRestrictsNamespaces, launchFailure } from './launch-failure.ts';

export interface LaunchOptions {
  profile: string;
  /** A folder to delete when the browser has gone, even if this process is killed first. */
  scratch?: string;
  headless: boolean;
  args?: string[];
  env?: NodeJS.ProcessEnv;
}

const QUIET_FLAGS = [
  '--no-first-run',
  '--no-default-browser-check',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
];
const CLOSE_MS = 5000;

/** Waits for its stdin to close, which it does however the parent ends. By then the browser's pipe has closed too. */
const JANITOR = `
const [pid, folder] = process.argv.slice(1);
const signal = (name) => { try { return process.kill(Number(pid), name); } catch { return false; } };
process.stdin.resume().on('close', async () => {
  for (let waited = 0; waited < ${CLOSE_MS} && signal(0); waited += 50) await new Promise((go) => setTimeout(go, 50));
  signal('SIGKILL');
  if (folder) require('fs').rmSync(folder, { recursive: true, force: true, maxRetries: 20 });
});`;

/** Without these, an elevated browser, or Edge, starts itself again as another process, which lacks our pipe. */
export function platformFlags(program: string, platform: NodeJS.Platform): string[] {
  if (platform !== 'win32') return [];
  return ['--do-not-de-elevate', ...(/msedge\.exe$/i.test(program) ? ['--edge-skip-compat-layer-relaunch'] : [])];
}

export function hasDisplay(): boolean {
  return process.platform !== 'linux' || Boolean(process.env.DISPLAY || process.env.WAYLAND_DISPLAY);
}

export function makeScratch(): string {
  return mkdtempSync(join(tmpdir(), 'tabwire-'));
}

/** A browser that this process has started, and controls over a pipe. It does not outlive this process. */
export class LaunchedBrowser {
  readonly cdp: CdpClient;
  /** Resolves when the browser has gone and its scratch folder is deleted. */
  readonly gone: Promise<void>;
  private readonly child: ChildProcess;
  private errors = '';

  private constructor(
    readonly program: string,
    { profile, scratch, headless, args = [], env }: LaunchOptions,
  ) {
    const flags = [
      `--user-data-dir=${profile}`,
      '--remote-debugging-pipe',
      ...QUIET_FLAGS,
      ...platformFlags(program, process.platform),
      ...JSON.parse(process.env.TABWIRE_CHROME_ARGS || '[]'),
      ...(headless ? ['--headless', '--disable-gpu', '--window-size=1280,900'] : []),
      // Chrome's sandbox refuses to run as root.
      ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
    ];
    // In a group of its own, so that Ctrl-C reaches only this process, which then closes it in good order.
    const detached = process.platform !== 'win32';
    this.child = spawn(program, [...flags, ...args], {
      stdio: ['ignore', 'ignore', 'pipe', 'pipe', 'pipe'],
      env,
      detached,
    });
    this.cdp = CdpClient.overPipe(this.child.stdio[4] as Readable, this.child.stdio[3] as Writable);
    this.child.stderr?.on('data', (bytes) => {
      // A fatal message is followed by a long stack trace.
      this.errors = `${this.errors}${bytes}`.slice(-20_000);
    });
    const janitor = this.child.pid
      ? spawn(process.execPath, ['-e', JANITOR, String(this.child.pid), scratch ?? ''], {
          stdio: ['pipe', 'ignore', 'ignore'],
          detached: true,
        })
      : undefined;
    this.gone = new Promise<Error | undefined>((resolve) =>
      this.child.on('exit', () => resolve(undefined)).on('error', resolve),
    ).then((error) => {
      if (error) this.errors = error.message;
      this.cdp.close();
      if (scratch) rmSync(scratch, { recursive: true, force: true, maxRetries: 20 });
      janitor?.kill();
    });
  }

  static async launch(options: LaunchOptions): Promise<LaunchedBrowser> {
    const browser = new LaunchedBrowser(requireChrome(), options);
    try {
      await browser.cdp.send('Browser.getVersion', undefined, undefined, AbortSignal.timeout(60_000));
      return browser;
    } catch (error) {
      debugError(error);
      await browser.close();
      // An AppArmor profile goes by the path without links.
      const program = existsSync(browser.program) ? realpathSync(browser.program) : browser.program;
      throw launchFailure(program, browser.errors, appArmorRestrictsNamespaces());
    }
  }

  get pid(): number {
    return this.child.pid as number;
  }

  async close(): Promise<void> {
    this.cdp.send('Browser.close').catch(debugError);
    const timer = setTimeout(() => this.child.kill('SIGKILL'), CLOSE_MS);
    await this.gone;
    clearTimeout(timer);
  }
}
