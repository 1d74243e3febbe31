import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { until } from '../../cli/browser/until.ts';
import { Stage } from '../../cli/demo/stage.ts';
import { startSite } from '../site/site.js';
import { makeCli, scratch } from './cli.js';

export { until };

/** Nothing but loopback resolves. */
export const OFFLINE =
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE *.localhost, EXCLUDE localhost, EXCLUDE 127.0.0.1';

let sitePromise;
let titles = 0;

export function sharedSite() {
  sitePromise ??= startSite();
  return sitePromise;
}

/** Real Chromium with the built extension and host, and the built CLI pointed at them. */
export async function startRig({
  home = join(scratch(), 'home'),
  profile = scratch(),
  headless = true,
  env,
  args = [],
  setUp = true,
  afterSetUp,
} = {}) {
  const cli = makeCli({ TABWIRE_HOME: home, TABWIRE_CHROME_ARGS: JSON.stringify([OFFLINE]) });
  const site = await sharedSite();
  await cli.out('extension', 'setup', '--user-data-dir', setUp ? profile : scratch());
  afterSetUp?.(home);
  mkdirSync(join(profile, 'Default'), { recursive: true });
  const preferences = join(profile, 'Default/Preferences');
  // Downloads must not land in the developer's own folder.
  if (!existsSync(preferences))
    writeFileSync(preferences, JSON.stringify({ download: { default_directory: scratch() } }));
  const stage = await Stage.open(home, { profile, headless, env, args: [OFFLINE, ...args] });

  const rig = {
    home,
    profile,
    cli,
    site,
    stage,
    watchers: async () => (await cli.json('list')).watchers,
    /** Opens a tab, without attaching it. */
    open: (url) => stage.openTab(url),
    /** Clicks Attach for an open tab. The result is the CLI, with that watcher as its default. */
    async attach(surface) {
      const unique = `Tab ${++titles}`;
      const title = await surface.evaluate('document.title');
      await surface.evaluate(`document.title = ${JSON.stringify(unique)}`);
      const id = await stage.attach(unique);
      await surface.evaluate(`document.title = ${JSON.stringify(title)}`);
      return Object.assign(withPages(rig.cli.with({ TABWIRE_ID: id }), site), {
        id,
        surface,
        page: (script) => surface.evaluate(script),
      });
    },
    attached: async (url = site.page('')) => rig.attach(await rig.open(url)),
    /** Undoes what tests leave: all tabs but the browser's first, settings, site data, and the CLI's folder. */
    async reset() {
      await stage.inWorker(
        'Promise.all([chrome.storage.local.remove("settings"), chrome.storage.session.remove("unanswered")])',
      );
      await stage.inWorker('chrome.tabs.query({}).then((all) => chrome.tabs.remove(all.slice(1).map(({ id }) => id)))');
      await until('the watchers to end', async () => (await rig.watchers()).length === 0);
      const { cdp } = stage.browser;
      await cdp.send('Storage.clearCookies');
      // Only a page's session may clear an origin.
      const { sessionId } = await stage.find('the first tab', 'page', 'about:blank');
      const storageTypes = 'local_storage,indexeddb,service_workers';
      await Promise.all(
        [...site.origins].map((origin) => cdp.send('Storage.clearDataForOrigin', { origin, storageTypes }, sessionId)),
      );
      await cdp.send('Target.detachFromTarget', { sessionId });
      site.requests.length = 0;
      rig.cli = makeCli(cli.env);
    },
    /** The only attached tab, for a test that must not see the logs, requests, settings or files of another. */
    async freshTab(url) {
      await rig.reset();
      return rig.attached(url);
    },
    async close() {
      await stage.browser.close();
      if (process.platform === 'win32') await cli.run('extension', 'remove');
    },
  };
  return rig;
}

/** Adds `show(html)`, which serves a page and goes to it. */
export function withPages(cli, site) {
  return Object.assign(cli, {
    async show(html, options) {
      const url = site.page(html, options);
      await cli.out('goto', url);
      return url;
    },
  });
}

/** Logs a tab in through the identity provider, with real input and without Tabwire. */
export async function logIn(surface, site) {
  await surface.evaluate(`location.href = ${JSON.stringify(site.url('/login'))}`);
  await surface.click('Password');
  await surface.type('hunter2-secret');
  await surface.click('Sign in');
  await until('the account page', () => surface.evaluate('window.atStart !== undefined'));
}
