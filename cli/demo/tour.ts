import { execFile } from 'node:child_process';
import { copyFileSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { debugError } from '../../native-host/shared/protocol/debug-log.ts';
import { TabwireError } from '../../native-host/shared/protocol/errors.ts';
import { shellQuote } from '../../native-host/shared/text/layout.ts';
import { makeScratch } from '../browser/launch.ts';
import { until } from '../browser/until.ts';
import { packageFile } from '../package-files.ts';
import { ACCOUNT, ORDERS_TITLE, startDemoApp } from './app.ts';
import { Stage } from './stage.ts';

export interface Tour {
  headless: boolean;
  /** Where to keep the screenshot. */
  picture?: string;
  say(text: string): Promise<void>;
  interrupted: Promise<void>;
}

async function signIn(stage: Stage, url: string): Promise<void> {
  const tab = await stage.openTab(url);
  await tab.click('Email');
  await tab.type(ACCOUNT.email);
  await tab.click('Password');
  await tab.type(ACCOUNT.password);
  await tab.click('Sign in');
  await until('the orders', () => tab.evaluate('document.querySelector("td") !== null'));
}

/** The main job from start to end, in a scratch folder that holds the profile and the Tabwire home. */
export async function runTour({ headless, picture, say, interrupted }: Tour): Promise<void> {
  const scratch = makeScratch();
  const [home, profile] = [join(scratch, 'home'), join(scratch, 'profile')];
  const cli = packageFile('tabwire.cjs');
  const run = (...args: string[]): Promise<string> =>
    promisify(execFile)(process.execPath, [cli, ...args], {
      cwd: scratch,
      env: { ...process.env, TABWIRE_HOME: home, TABWIRE_OWN_HOST_NAME: '1', TABWIRE_ID: '', TABWIRE_URL: '' },
    }).then(
      ({ stdout, stderr }) => `${stderr}${stdout}`.trimEnd(),
      ({ stderr }) =>
        Promise.reject(new TabwireError('demo_failed', `tabwire ${args[0]} failed:\n${stderr}`, 'run it again')),
    );
  const show = async (...args: string[]): Promise<void> =>
    say(`\n$ tabwire ${args.map(shellQuote).join(' ')}\n${await run(...args)}`);

  const app = await startDemoApp();
  let stage: Stage | undefined;
  try {
    await run('extension', 'setup', '--user-data-dir', profile);
    stage = await Stage.open(home, { profile, scratch, headless });
    await say(`Opened a throwaway profile with the extension and host. Signing in to ${app.url}`);
    await signIn(stage, app.url);
    await say(`Clicked Attach in the popup. The tab is "${await stage.attach(ORDERS_TITLE)}".`);

    await show('list');
    await show('eval', '(await (await fetch("/api/me")).json()).email');
    await show('logs');
    await show('screenshot', '--out', 'orders.png');
    if (picture) copyFileSync(join(scratch, 'orders.png'), picture);
    await show('auth', 'export-state', '--out', 'state.json');
    const state = join(scratch, 'state.json');
    const names = JSON.parse(readFileSync(state, 'utf8')).cookies.map(({ name }: { name: string }) => name);
    await say(`(mode ${(statSync(state).mode & 0o777).toString(8)}, with the HttpOnly cookie "${names.join()}")`);
    if (headless)
      return await say(
        '\nDone; the profile and these files are deleted. For your own browser: tabwire extension setup',
      );

    await say(
      `\nThe browser stays open. In another terminal, try:\n\n  export TABWIRE_HOME=${shellQuote(home)}\n  node ${shellQuote(cli)} eval document.title\n\nClose the browser or press Ctrl-C to finish.`,
    );
    await Promise.race([stage.browser.gone, interrupted]);
  } finally {
    app.close();
    // The browser takes the home with it, and the registry key must go first.
    await run('extension', 'remove').catch(debugError);
    await stage?.browser.close();
    rmSync(scratch, { recursive: true, force: true });
  }
}
